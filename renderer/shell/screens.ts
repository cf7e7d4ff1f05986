import type { LucideIcon } from "lucide-react";
import type { ComponentType } from "react";

/**
 * What `renderer/<folder>/screen.tsx` exports as `screen`. Keep that file small, and load pages lazily.
 *
 *     export const screen: Screen = {
 *       navigation: { title: "Runs", href: "/runs", icon: History, order: 20 },
 *       routes: [{ path: "/runs", page: lazy(() => import("./run-list.tsx")) }],
 *     };
 */
export interface Screen {
  /** Entries with an order of 100 or more sit at the foot of the rail. */
  navigation?: { title: string; href: string; icon: LucideIcon; order: number };
  /** A page reads its parameters with wouter's `useParams`. A `bare` one has no shell, and so makes no request. */
  routes: { path: string; page: ComponentType; bare?: boolean }[];
}

const screens = Object.values(import.meta.glob<Screen>("../*/screen.tsx", { eager: true, import: "screen" }));

const parameters = (path: string) => path.split(":").length;

/** Fixed paths come first, so that /studies/new is not taken for /studies/:id. */
export const ROUTES = screens
  .flatMap(({ routes }) => routes)
  .sort((a, b) => parameters(a.path) - parameters(b.path));

export const NAVIGATION = screens
  .flatMap(({ navigation }) => navigation ?? [])
  .sort((a, b) => a.order - b.order);
