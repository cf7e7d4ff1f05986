import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { isPython } from "../../bridge/blender/launch.ts";
import { tempFolder } from "./bridge.ts";

/** Runs `code` in a Blender that Gymbal has no hand in, and returns its global `result`. */
export async function inPlainBlender(
  code: string,
  { program = process.env.GYMBAL_BLENDER as string, cwd = tempFolder() } = {},
) {
  const folder = tempFolder();
  const [entry, answer] = [join(folder, "entry.py"), join(folder, "result.json")];
  writeFileSync(
    entry,
    `import bpy, json, os, traceback
scope = {"bpy": bpy, "os": os}
try:
    exec(${JSON.stringify(code)}, scope)
    with open(${JSON.stringify(answer)}, "w") as file: json.dump(scope.get("result"), file)
except BaseException:
    traceback.print_exc()
    os._exit(1)
os._exit(0)`,
  );
  const flags = isPython(program) ? [] : ["-b", "--factory-startup", "--python"];
  const env = { ...process.env, PATH: `${dirname(program)}:${process.env.PATH}` };
  await promisify(execFile)(program, [...flags, entry], { cwd, env, maxBuffer: 2 ** 28 });
  return JSON.parse(readFileSync(answer, "utf8"));
}

/** Python that opens a scene, gives it a square size and samples, and runs a script in it. */
export function editing(path: string, script: string, { resolution, samples }) {
  return `bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(path)})
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", ${samples}, False
scene.render.resolution_x = scene.render.resolution_y = ${resolution}
scene.render.resolution_percentage = 100
exec(${JSON.stringify(script)}, {"bpy": bpy})
`;
}

/** Saves what `code` makes, as Blender itself does, and returns the file's path. */
export async function savedByBlender(code: string, options = "") {
  const path = join(tempFolder(), "scene.blend");
  await inPlainBlender(`${code}\nbpy.ops.wm.save_as_mainfile(filepath=${JSON.stringify(path)}, ${options})`);
  return path;
}
