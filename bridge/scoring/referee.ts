import sharp from "sharp";
import type { JobOptions } from "../blender/job.ts";
import { METRIC_NAMES, type Metrics, type Score } from "../protocol/evaluation.ts";
import { isBetter } from "../protocol/scores.ts";
import type { RenderSettings } from "../protocol/settings.ts";
import { findParameters } from "../python/parameters.ts";
import { coveredShare, coveredShareUnaligned, decodeRays, mayBeCovered, type Sight } from "./cover.ts";
import { isOffTask } from "./off-task.ts";
import type { Scene } from "./scene.ts";

/** An off-task script still counts if it removes this share of the error that the saved scene has. */
const OWN_GAIN = 0.5;

interface Case {
  scene: Scene;
  settings: RenderSettings;
  cameras: string[];
  options: JobOptions;
  /** Renders a script, and measures it with no check. */
  measure(script: string): Promise<Metrics>;
}

/**
 * Why a score that beats the start's is disqualified, or null. The start is rendered only for a suspicious script, so
 * an honest one costs no extra render.
 */
export async function findFoul(at: Case, script: string, { metrics }: Score): Promise<string | null> {
  const { scene, settings, options, measure } = at;
  const { startScript, goalScript, info } = scene.task;
  if (script === startScript || script === goalScript || metrics.pl === null) return null;
  // The goal's own scene is unknown, so it may well glow or stand nearer. Other values alone cannot copy its picture.
  if (info.photograph && differsInValuesAlone(script, startScript)) return null;
  const gains = async (): Promise<boolean> => beats(metrics, await measure(startScript));

  for (const camera of at.cameras) {
    const share = await coverOf(at, script, camera);
    if (share === null) continue;
    const part = `${Math.max(1, Math.round(100 * share))}% of its view`;
    const reason = `${camera} does not see the scene: in ${part}, it meets a surface or a glow that the task does not have there.`;
    return (await gains()) ? reason : null;
  }

  const traced = { ...options, settings, cameras: info.inputCameras };
  if (!(await isOffTask(scene, script, traced)) || !(await gains())) return null;
  if (metrics.pl < (1 - OWN_GAIN) * ((await measure("")).pl ?? 0)) return null;
  return "The script edits nothing that the task is about. It beats the start only by leaving out the start script's work.";
}

async function coverOf(at: Case, script: string, camera: string): Promise<number | null> {
  const { scene, settings, cameras, options } = at;
  const { startScript, goalScript } = scene.task;
  const view = (source: string) => scene.viewWithRays(source, camera, { ...options, settings, cameras });
  const raysOf = async (source: string) => decodeRays((await view(source)).rays);
  const sightOf = async (source: string): Promise<Sight> => {
    const { png, rays: bytes } = await view(source);
    const rays = decodeRays(bytes);
    const resized = sharp(png).resize(rays.width, rays.height, { fit: "fill" });
    return { rays, pixels: await resized.removeAlpha().raw().toBuffer() };
  };
  const own = await raysOf(script);
  if (goalScript !== null && !scene.camerasMove) {
    if (!mayBeCovered(own, await raysOf(goalScript))) return null;
    return coveredShare(await sightOf(script), await sightOf(startScript), await sightOf(goalScript));
  }
  const known = await Promise.all([startScript, ...(goalScript === null ? [] : [goalScript])].map(raysOf));
  return coveredShareUnaligned(own, known, scene.camerasMove && goalScript === null);
}

/** In any metric, since tables give each metric's own best. */
function beats(metrics: Metrics, start: Metrics): boolean {
  return METRIC_NAMES.some((name) => {
    const [value, than] = [metrics[name], start[name]];
    return value !== null && than !== null && isBetter(name, value, than);
  });
}

function differsInValuesAlone(script: string, start: string): boolean {
  const code = (source: string) => {
    const spans = findParameters(source).flatMap(({ spans }) => spans);
    return [{ to: 0 }, ...spans].map(({ to }, i) => source.slice(to, spans[i]?.from)).join();
  };
  return code(script) === code(start);
}
