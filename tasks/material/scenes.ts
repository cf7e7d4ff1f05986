import type { BaseScene } from "../instance.ts";

export const materialScenes: BaseScene[] = [];
