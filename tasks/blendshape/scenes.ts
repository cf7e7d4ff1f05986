import type { BaseScene } from "../instance.ts";

export const blendshapeScenes: BaseScene[] = [];
