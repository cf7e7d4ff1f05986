import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { RenderSettings } from "../../../bridge/protocol/settings.ts";
import type { Scene } from "../../../bridge/scoring/scene.ts";
import { tempFolder } from "../../support/bridge.ts";
import { editing, inPlainBlender } from "../../support/plain-blender.ts";

const timing = (cameras: string[], sizes: RenderSettings[], repeats: number) => `
import time
scene, result = bpy.context.scene, []
scene.render.use_persistent_data = True
def render():
    began = time.perf_counter()
    for name in ${JSON.stringify(cameras)}:
        if scene.camera != scene.objects[name]:
            scene.camera = scene.objects[name]
        bpy.ops.render.render()
    return time.perf_counter() - began
for percent, samples in ${JSON.stringify(sizes.map(({ resolution, samples }) => [Math.round((100 * resolution) / sizes[0].resolution), samples]))}:
    scene.render.resolution_percentage, scene.cycles.samples = percent, samples
    render()
    result.append([render() for _ in range(${repeats})])`;

/** Seconds for Blender's own render of the input views, with persistent data and nothing changed. A list for each of `sizes`. */
export async function repeatedRenders(scene: Scene, sizes: RenderSettings[], repeats: number) {
  const { startScript, info } = scene.task;
  // Plain Blender can run neither Blender 3's names nor Infinigen, so it gets the scene that the script leaves.
  const path = join(tempFolder(), "edited.blend");
  await writeFile(path, (await scene.run({ kind: "save", script: startScript })).blend);
  const opening = editing(path, "", sizes[0]);
  return (await inPlainBlender(opening + timing(info.inputCameras, sizes, repeats))) as number[][];
}
