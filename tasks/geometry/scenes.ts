import type { BaseScene } from "../instance.ts";

export const geometryScenes: BaseScene[] = [];
