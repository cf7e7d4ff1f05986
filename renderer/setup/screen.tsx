import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = { routes: [{ path: "/tasks/run", page: lazy(() => import("./setup.tsx")) }] };
