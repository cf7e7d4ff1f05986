import { FlaskConical } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Experiments", href: "/experiments", icon: FlaskConical, order: 35 },
  routes: [
    { path: "/experiments", page: lazy(() => import("./overview.tsx")) },
    { path: "/experiments/scaling", page: lazy(() => import("./new-scaling.tsx")) },
    { path: "/experiments/allocation", page: lazy(() => import("./new-allocation.tsx")) },
    { path: "/experiments/:id", page: lazy(() => import("./experiment-page.tsx")) },
  ],
};
