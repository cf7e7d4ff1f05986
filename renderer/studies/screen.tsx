import { Users } from "lucide-react";
import { lazy } from "react";
import type { Screen } from "../shell/screens.ts";

export const screen: Screen = {
  navigation: { title: "Studies", href: "/studies", icon: Users, order: 60 },
  routes: [
    { path: "/studies", page: lazy(() => import("./study-list.tsx")) },
    { path: "/studies/new", page: lazy(() => import("./new-study.tsx")) },
    { path: "/studies/:id", page: lazy(() => import("./study-page.tsx")) },
  ],
};
