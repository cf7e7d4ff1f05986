import { Scale } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Judging", href: "/judging", icon: Scale, order: 65 },
  routes: [
    { path: "/judging", page: lazy(() => import("./set-list.tsx")) },
    { path: "/judging/new", page: lazy(() => import("./new-set.tsx")) },
    { path: "/judging/bench", page: lazy(() => import("./new-bench.tsx")) },
    { path: "/judging/:id", page: lazy(() => import("./set-page.tsx")) },
    { path: "/judge/:code", page: lazy(() => import("./judge-page.tsx")), bare: true },
  ],
};
