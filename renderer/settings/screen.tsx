import { Settings } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Settings", href: "/settings", icon: Settings, order: 100 },
  routes: [{ path: "/settings", page: lazy(() => import("./settings.tsx")) }],
};
