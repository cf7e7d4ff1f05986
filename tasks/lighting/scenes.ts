import type { BaseScene } from "../instance.ts";

export const lightingScenes: BaseScene[] = [];
