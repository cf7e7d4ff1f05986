import { z } from "zod";
import { PRIORITY } from "../../blender/priority.ts";
import { shortName } from "../../protocol/endless.ts";
import type { RunNode } from "../../protocol/run-state.ts";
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

export async function exportNode(
  deps: TaskServices,
  { run, node: id, format, camera }: NodeExport & { run: string; node: string },
  signal?: AbortSignal,
): Promise<{ name: string; bytes: Uint8Array }> {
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
  const job = { kind: "save", script: node.script, pack: true } as const;
  const { blend, error } = await scene.run(job, { signal, timeoutSeconds, priority: PRIORITY.interactive });
  if (!blend)
    throw new InputError(`The script of node ${id} fails, so it leaves no scene. ${error?.message}`);
  return { name: name(), bytes: blend };
}

function viewOf({ id, rendering }: RunNode, camera: string | undefined) {
  const views = rendering?.views ?? [];
  if (views.length === 0) throw new InputError(`Node ${id} has no render. Export another node.`);
  const view = camera ? views.find((each) => each.camera === camera) : views[0];
  if (view) return view;
  const cameras = views.map((each) => each.camera).join(", ");
  throw new NotFoundError(`Node ${id} has no view from ${camera}. It has ${cameras}.`);
}
