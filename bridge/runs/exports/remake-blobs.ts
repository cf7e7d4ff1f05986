import { PRIORITY } from "../../blender/priority.ts";
import type { BlobRef, Rendering } from "../../protocol/evaluation.ts";
import { searchSettings } from "../../protocol/run-config.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import { goalViews } from "../../scoring/goal.ts";
import { messageOf } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import { sceneOfRun, type TaskServices } from "../own-task.ts";
import { isImported } from "./import-run.ts";
import { blobsOf } from "./run-format.ts";

/** A render that a run recorded. The goal's has no node. */
interface Recorded extends Pick<Rendering, "views" | "geometry"> {
  node: string | null;
  settings: RenderSettings;
}

/** Each try may cost a render, and many runs share a start or a goal. */
const MOST_RUNS_TRIED = 3;

/** A blob's bytes. One that is damaged or gone is first rendered again, if a run records how. */
export async function readOrRemake(deps: TaskServices, ref: BlobRef): Promise<Buffer> {
  const { blobs, runs } = deps.store;
  if (!blobs.has(ref)) {
    for (const id of runs.mentioning(ref, MOST_RUNS_TRIED)) await remakeBlobs(deps, id, [ref]);
  }
  return blobs.read(ref);
}

/**
 * Renders a run's damaged or missing pictures and meshes again. A blob is named after its content, so only identical
 * bytes repair it. Any other stays as it is, and reading it fails.
 */
export async function remakeBlobs(deps: TaskServices, id: string, only?: BlobRef[]): Promise<void> {
  const { blobs, runs } = deps.store;
  const events = runs.events(id);
  const lost = new Set((only ?? blobsOf(events)).filter((ref) => !blobs.has(ref)));
  if (lost.size === 0) return;
  const state = runs.state(id);
  const searched = searchSettings(state.config);
  const renders = events.flatMap(({ event }): Recorded[] => {
    if (event.type === "run.prepared") return [{ ...event.goal, node: null, settings: searched }];
    if (event.type === "node.rendered") return [{ ...event.rendering, node: event.node, settings: searched }];
    if (event.type !== "run.rescored") return [];
    return [{ views: event.views, geometry: null, node: event.node, settings: state.config.settings }];
  });
  const isLost = (ref: BlobRef | null) => ref !== null && lost.has(ref) && !blobs.has(ref);
  try {
    for (const { node, settings, views, geometry } of renders) {
      const cameras = views.filter(({ image }) => isLost(image)).map(({ camera }) => camera);
      if (cameras.length === 0 && !isLost(geometry)) continue;
      const scene = await sceneOfRun(deps, state);
      const { timeoutSeconds } = state.config;
      const request = {
        settings,
        cameras,
        geometry: isLost(geometry),
        timeoutSeconds,
        priority: PRIORITY.interactive,
      };
      if (node === null) await goalViews(deps, scene, request);
      // Looking at a run from someone else's file must not execute its scripts.
      else if (!isImported(deps.store, id)) await scene.render(state.nodes.get(node)?.script ?? "", request);
    }
  } catch (error) {
    warn(`Cannot render the damaged files of run ${id} again. ${messageOf(error)}`);
  }
}
