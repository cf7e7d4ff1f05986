import type { LightShare, SurfaceMap } from "../../protocol/explanation.ts";
import type { Scene } from "../scene.ts";
import { SettingLines } from "./setting-lines.ts";
import { askAfter, type TraceOptions, traceScript } from "./trace.ts";

const MAP_SETTINGS = { resolution: 256, samples: 1, denoise: false };
/** Only a few of the pixels are rendered. */
const SPOT_SETTINGS = { resolution: 128, samples: 128, denoise: false };
const LEAST_SHARE = 0.005;

/** A view of the scene that `shown` leaves, to be described with the lines of `script`. */
export interface Pictured {
  script: string;
  /** By default `script`. */
  shown?: Pick<TraceOptions, "author"> & { script: string };
  camera: string;
}

/** The object and material at each pixel of a view. */
export function findSurfaces(scene: Scene, script: string, camera: string, options: TraceOptions) {
  return askAfter(scene, { kind: "surfaces", script, camera }, { ...options, settings: MAP_SETTINGS });
}

/** As `findSurfaces`, with the lines that set each. */
export async function mapSurfaces(
  scene: Scene,
  { script, shown = { script }, camera }: Pictured,
  options: TraceOptions,
): Promise<SurfaceMap> {
  const [pixels, lines] = await Promise.all([
    findSurfaces(scene, shown.script, camera, { ...options, author: shown.author }),
    linesIn(scene, script, options),
  ]);
  const surfaces = pixels.surfaces.map(({ object, material }) => ({
    object,
    material,
    objectLines: lines.ofObject(object),
    materialLines: lines.ofMaterial(material),
  }));
  return { ...pixels, surfaces, worldLines: lines.ofWorld() };
}

/** What lights one place of a view, from the largest share. */
export async function findLightShares(
  scene: Scene,
  { script, shown = { script }, ...place }: Pictured & { x: number; y: number },
  options: TraceOptions,
): Promise<LightShare[]> {
  const job = { kind: "lightShares", script: shown.script, ...place } as const;
  const [sources, lines] = await Promise.all([
    askAfter(scene, job, { ...options, author: shown.author, settings: SPOT_SETTINGS }),
    linesIn(scene, script, options),
  ]);
  const linesOf = ({ kind, name }: (typeof sources)[number]): number[] =>
    kind === "world"
      ? lines.ofWorld()
      : [...new Set([...lines.ofMaterialsOn(name), ...lines.ofObject(name)])];
  return sources
    .filter(({ share }) => share >= LEAST_SHARE)
    .sort((a, b) => b.share - a.share)
    .map((source) => ({ ...source, lines: linesOf(source) }));
}

export async function linesIn(scene: Scene, script: string, options: TraceOptions): Promise<SettingLines> {
  return new SettingLines(await traceScript(scene, script, options), script, scene.task.startScript);
}
