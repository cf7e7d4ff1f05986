import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  // One route, so that selecting a node keeps the page and its socket.
  routes: [{ path: "/runs/:id/:nodes?/:node?", page: lazy(() => import("./run-page.tsx")) }],
};
