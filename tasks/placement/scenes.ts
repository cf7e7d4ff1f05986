import type { BaseScene } from "../instance.ts";

export const placementScenes: BaseScene[] = [];
