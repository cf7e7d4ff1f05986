import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { QUALITIES } from "../../../bridge/protocol/settings.ts";
import { tempFolder } from "../../support/bridge.ts";
import { inPlainBlender } from "../../support/plain-blender.ts";
import { median } from "../closeness/measure.ts";
import type { Input } from "./scenes.ts";
import { seconds } from "./timing.ts";

/** Seconds for plain Blender to run a script and render: from its start, and once it has the scene open. */
export async function plainSeconds({ blend, nextScript }: Input, cameras: string[]) {
  const { resolution, samples } = QUALITIES.standard;
  const path = join(tempFolder(), "script.py");
  writeFileSync(path, nextScript());
  const code = `import time
bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(blend)})
began = time.perf_counter()
exec(open(${JSON.stringify(path)}).read(), {})
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.render.resolution_percentage = "CYCLES", ${samples}, 100
scene.render.resolution_x = scene.render.resolution_y = ${resolution}
for name in ${JSON.stringify(cameras)}:
    scene.camera, scene.render.filepath = scene.objects[name], os.path.abspath("render.png")
    bpy.ops.render.render(write_still=True)
result = time.perf_counter() - began`;
  const open: number[] = [];
  const cold = await seconds(async () => open.push(await inPlainBlender(code)));
  return { cold, open: median(open) };
}
