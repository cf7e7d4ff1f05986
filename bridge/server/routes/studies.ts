import type { Workbench } from "../../workbench.ts";
import type { Feature } from "../feature.ts";

export function studiesFeature(_workbench: Workbench): Feature {
  return {};
}
