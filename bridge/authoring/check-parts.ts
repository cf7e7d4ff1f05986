import type { JobOptions, JobResult } from "../blender/job.ts";
import { decodeGeometry } from "../protocol/geometry.ts";
import type { RenderSettings } from "../protocol/settings.ts";
import { brokenTask } from "../scoring/open-scene.ts";
import type { Scene } from "../scoring/scene.ts";
import { hashOf } from "../support/hash.ts";
import { changedShare } from "./check-pictures.ts";

type Described = JobResult<"parts"> & { error: null };

/** An object counts together with its children. */
export interface Part {
  kind: "object" | "light" | "material";
  name: string;
}

/** A scene after one of its task's scripts. */
export interface State {
  views: Buffer[];
  /** Equal digests mean that the part is the same. */
  parts: (Part & { digest: string; inUse: boolean })[];
  /** The input views again, with one part hidden. */
  without(part: Part): Promise<Buffer[]>;
}

export async function inspect(
  scene: Scene,
  { script, what }: { script: string; what: string },
  options: JobOptions & { settings: RenderSettings },
): Promise<State> {
  // A denoiser would smear a change over pixels that it does not touch.
  const settings = { ...options.settings, denoise: false };
  const run = async (wanted: { geometry?: boolean; without?: Part }): Promise<Described> => {
    const cameras = scene.task.info.inputCameras;
    const result = await scene.run({ kind: "parts", script, settings, cameras, ...wanted }, options);
    if (result.error) throw brokenTask(what, result.error);
    return result;
  };
  const pictures = ({ images }: JobResult): Buffer[] => images.map(({ png }) => png);
  const whole = await run({ geometry: true });
  return {
    views: pictures(whole),
    parts: listParts(whole),
    without: async ({ kind, name }) => pictures(await run({ without: { kind, name } })),
  };
}

/** Every part that differs between the two, with the share of an input view in which it shows. */
export async function measureChangedParts(start: State, goal: State): Promise<(Part & { share: number })[]> {
  const find = (state: State, { kind, name }: Part) =>
    state.parts.find((part) => part.kind === kind && part.name === name);
  const shareIn = async (state: State, part: Part): Promise<number> =>
    changedShare(state.views, await state.without(part));

  const changed = goal.parts.filter((part) => part.inUse && find(start, part)?.digest !== part.digest);
  // A material that has gone shows as a change in the objects that had it.
  const removed = start.parts.filter((part) => part.kind !== "material" && !find(goal, part));
  return Promise.all(
    [...changed, ...removed].map(async (part) => {
      let share = await shareIn(removed.includes(part) ? start : goal, part);
      // A light that the goal turns off shows by what it lit at the start.
      if (share === 0 && part.kind === "light" && find(start, part)) share = await shareIn(start, part);
      return { kind: part.kind, name: part.name, share };
    }),
  );
}

function listParts({ value, geometry }: Described): State["parts"] {
  const { lights, materials, usedMaterials, slots } = value;
  const { meshes = [], instances = [] } = geometry ? decodeGeometry(geometry) : {};
  const pieces = new Map<string, string[]>();
  for (const { name, root, mesh, matrix } of instances) {
    const placement = matrix.map((entry) => Math.round(entry * 1e4));
    if (!pieces.has(root)) pieces.set(root, []);
    pieces.get(root)?.push(hashOf(meshes[mesh]?.hash, placement, slots[name]));
  }
  const objects = [...pieces].map(([name, digests]) => [name, hashOf(digests.sort())] as const);
  const list = (kind: Part["kind"], digests: (readonly [string, string])[]): State["parts"] =>
    digests.map(([name, digest]) => ({
      kind,
      name,
      digest,
      inUse: kind !== "material" || usedMaterials.includes(name),
    }));
  return [
    ...list("object", objects),
    ...list("light", Object.entries(lights)),
    ...list("material", Object.entries(materials)),
  ];
}
