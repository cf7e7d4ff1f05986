import type { SurfaceMap } from "../../protocol/explanation.ts";
import type { Item, Statement } from "../../protocol/trace.ts";
import type { Scene } from "../scene.ts";
import { frameWithValue } from "./lines.ts";
import { askAfter, type TraceOptions, traceScript } from "./trace.ts";
import { TracedScript } from "./traced-script.ts";

const MAP_SETTINGS = { resolution: 256, samples: 1, denoise: false };

/** The object and material at each pixel of a view. */
export function findSurfaces(scene: Scene, script: string, camera: string, options: TraceOptions) {
  return askAfter(scene, { kind: "surfaces", script, camera }, { ...options, settings: MAP_SETTINGS });
}

/** As `findSurfaces`, with the lines that set each. */
export async function mapSurfaces(
  scene: Scene,
  script: string,
  camera: string,
  options: TraceOptions,
): Promise<SurfaceMap> {
  const [pixels, trace] = await Promise.all([
    findSurfaces(scene, script, camera, options),
    traceScript(scene, script, options),
  ]);
  const traced = new TracedScript(trace);
  const settings = trace.writes.flatMap((write) => {
    const item = traced.items.get(write.item);
    if (!item || write.fate || item.removed) return [];
    const { line, statement } = frameWithValue(traced, write);
    return {
      block: traced.blockOf(item),
      objects: traced.objectsOf(item),
      lines: [line, ...constantsFor(traced, statement)],
    };
  });
  const linesFor = (sets: (block: Item, objects: string[]) => boolean): number[] => {
    const lines = settings.flatMap(({ block, objects, lines }) => (sets(block, objects) ? lines : []));
    return [...new Set(lines)].sort((a, b) => a - b);
  };
  const surfaces = pixels.surfaces.map(({ object, material }) => ({
    object,
    material,
    objectLines: linesFor(({ users }, objects) => users?.materials.length === 0 && objects.includes(object)),
    materialLines: linesFor(({ users }) => material !== null && !!users?.materials.includes(material)),
  }));
  return { ...pixels, surfaces, worldLines: linesFor(({ kind }) => kind === "worlds") };
}

/** The lines of the constants that a statement uses, such as `color = (1, 0, 0)`. */
function constantsFor(script: TracedScript, statement: Statement): number[] {
  return statement.inputs
    .flatMap((name) => script.settersOf(name, statement))
    .filter(({ kind, uses, ran }) => kind === "assignment" && uses.length === 0 && ran)
    .map(({ line }) => line);
}
