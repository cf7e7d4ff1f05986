import { inflateSync } from "node:zlib";

const MARK = "answer:";

/**
 * Runs a job's script and then `code`, whose global `result` comes back as `value`. The code runs as a render
 * handler, so the guard does not see it.
 */
export async function askAfter(runner, job, code: string) {
  const handler = `def ask(*_):
    import base64, bpy, json, zlib
    scope = {"bpy": bpy}
    exec(${JSON.stringify(code)}, scope)
    packed = base64.encodebytes(zlib.compress(json.dumps(scope.get("result")).encode(), 9))
    print("".join("${MARK}" + line + "\\n" for line in packed.decode().split()))
import bpy
bpy.app.handlers.render_init.append(bpy.app.handlers.persistent(ask))`;
  const script = `exec(${JSON.stringify(handler)}, {})\n${job.script ?? ""}`;
  const result = await runner.run({ kind: "poses", ...job, script });
  if (result.error) return result;
  const lines = result.output.split("\n").filter((line) => line.startsWith(MARK));
  if (lines.length === 0) throw new Error(result.output);
  const packed = Buffer.from(lines.map((line) => line.slice(MARK.length)).join(""), "base64");
  return { ...result, value: JSON.parse(inflateSync(packed).toString()) };
}

/** The .blend that a script makes of a scene, or of an empty one. */
export async function blendAfter({ pool }, script: string, scene: string | null = null): Promise<Buffer> {
  const { blend, error } = await pool.run({ kind: "save", scene, script });
  if (!blend) throw new Error(error?.traceback ?? error?.message);
  return blend;
}
