import { parse } from "node:path";
import { zipSync } from "fflate";
import { z } from "zod";
import { PRIORITY } from "../../blender/priority.ts";
import { shortName } from "../../protocol/endless.ts";
import type { RunNode } from "../../protocol/run-state.ts";
import { type ExportedScene, exportScene } from "../../scoring/export-scene.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { nodeNamed } from "../nodes.ts";
import { sceneOfRun, type TaskServices } from "../own-task.ts";
import { fileName } from "./file-name.ts";

export const NodeExport = z.object({
  format: z.enum(["py", "blend", "png"]),
  /** For a PNG. By default the first. */
  camera: z.string().optional(),
});
type NodeExport = z.infer<typeof NodeExport>;

export interface ExportedNode extends Partial<Pick<ExportedScene, "files" | "warnings">> {
  name: string;
  bytes: Uint8Array;
}

/** `saveAs` is the name that a .blend will have, after which its folder of files is named. */
export async function exportNode(
  deps: TaskServices,
  { run, node: id, format, camera, saveAs }: NodeExport & { run: string; node: string; saveAs?: string },
  signal?: AbortSignal,
): Promise<ExportedNode> {
  const state = deps.store.runs.state(run);
  const node = nodeNamed(state, id);
  const name = (...more: string[]) => fileName([shortName(state.task), run, id, ...more], format);
  if (format === "png") {
    const view = viewOf(node, camera);
    return { name: name(view.camera), bytes: await deps.store.blobs.read(view.image) };
  }
  if (node.script === null) throw new InputError(`Node ${id} has no script. Export another node.`);
  if (format === "py") return { name: name(), bytes: Buffer.from(node.script) };

  const scene = await sceneOfRun(deps, state, signal);
  const { timeoutSeconds } = state.config;
  const job = { script: node.script, folder: `${parse(saveAs ?? name()).name}_files` };
  const options = { signal, timeoutSeconds, priority: PRIORITY.interactive };
  const { blend, ...rest } = await exportScene(scene, job, options);
  return { name: name(), bytes: blend, ...rest };
}

/** For a download: a .blend that comes with files becomes a zip. */
export function asOneFile({ name, bytes, files = {} }: ExportedNode): ExportedNode {
  if (Object.keys(files).length === 0) return { name, bytes };
  return { name: `${parse(name).name}.zip`, bytes: zipSync({ [name]: bytes, ...files }, { level: 0 }) };
}

function viewOf({ id, rendering }: RunNode, camera: string | undefined) {
  const views = rendering?.views ?? [];
  if (views.length === 0) throw new InputError(`Node ${id} has no render. Export another node.`);
  const view = camera ? views.find((each) => each.camera === camera) : views[0];
  if (view) return view;
  const cameras = views.map((each) => each.camera).join(", ");
  throw new NotFoundError(`Node ${id} has no view from ${camera}. It has ${cameras}.`);
}
