import { Trophy } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Bench", href: "/benchmarks", icon: Trophy, order: 30 },
  routes: [
    { path: "/benchmarks", page: lazy(() => import("./overview.tsx")) },
    { path: "/benchmarks/new", page: lazy(() => import("./new-benchmark.tsx")) },
    { path: "/benchmarks/:id", page: lazy(() => import("./benchmark-page.tsx")) },
  ],
};
