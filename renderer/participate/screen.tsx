import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  routes: [
    { path: "/participate/:code", page: lazy(() => import("./participate.tsx")), bare: true },
    { path: "/practice", page: lazy(() => import("./practice.tsx")) },
  ],
};
