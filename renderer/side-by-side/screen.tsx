import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  routes: [{ path: "/runs/side-by-side", page: lazy(() => import("./side-by-side.tsx")) }],
};
