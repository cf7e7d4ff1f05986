import { LayoutGrid } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Tasks", href: "/tasks", icon: LayoutGrid, order: 10 },
  routes: [{ path: "/tasks", page: lazy(() => import("./gallery.tsx")) }],
};
