import { exportRoutes } from "../../exports/routes.ts";
import type { Workbench } from "../../workbench.ts";
import type { Feature } from "../feature.ts";

export function desktopFeature(workbench: Workbench): Feature {
  return { routes: exportRoutes(workbench) };
}
