import type { Workbench } from "../../workbench.ts";
import type { Feature } from "../feature.ts";

export function benchmarksFeature(_workbench: Workbench): Feature {
  return {};
}
