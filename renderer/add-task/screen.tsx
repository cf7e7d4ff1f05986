import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  routes: [{ path: "/tasks/add", page: lazy(() => import("./add-tasks.tsx")) }],
};
