import type { Write } from "../../protocol/trace.ts";
import type { Scene } from "../scene.ts";
import { cause, type EditCause, itemOf, mostTelling } from "./causes.ts";
import type { Difference, Traced } from "./changes.ts";
import type { Comparison } from "./comparison.ts";
import { type Edit, lineOfEdit } from "./edits.ts";
import { pathOf } from "./paths.ts";
import { findSurfaces } from "./surfaces.ts";
import { askAfter, type TraceOptions } from "./trace.ts";
import { listNames } from "./wording.ts";

/** In levels of 255, for the mean of a small square: less than this is no shadow or reflection that one could see. */
const FAINT = 3;
const NOTHING = 1;
/** Each group of objects costs a render of every input view. */
const MOST_GROUPS = 8;

interface Suspect {
  edit: Edit;
  /** The write that the message names. */
  write: Write;
  changed: { objects: string[]; materials: string[] }[];
  /** By their names in either script. */
  objects: string[];
  /** What depended on a removed item is not known. */
  removes: boolean;
}

/**
 * Edits whose objects no input camera shows, before or after. Such an object may still cast a shadow or be
 * reflected, so small renders with and without it decide.
 */
export async function findOutOfView(
  scene: Scene,
  scripts: [after: string, before: string],
  { comparison, edits, differences }: Traced,
  options: TraceOptions,
): Promise<EditCause[]> {
  let suspects = edits.flatMap((edit) => suspect(comparison, edit, differences) ?? []);
  for (const camera of options.cameras) {
    // The earlier script's maps are likelier to be cached.
    for (const script of scripts.toReversed()) {
      if (suspects.length === 0) return [];
      const { surfaces } = await findSurfaces(scene, script, camera, options);
      const isSeen = ({ objects, materials }: Suspect["changed"][number]): boolean =>
        surfaces.some(
          ({ object, material }) =>
            objects.includes(object) && (materials.length === 0 || materials.includes(material ?? "")),
        );
      suspects = suspects.filter(({ changed }) => !changed.some(isSeen));
    }
  }
  if (suspects.length === 0 || options.cameras.length === 0) return [];

  const groups = [...new Set(suspects.map(({ objects }) => JSON.stringify(objects)))].slice(0, MOST_GROUPS);
  const measures = await Promise.all(
    scripts.map((script) => measureInfluence(scene, script, groups, options)),
  );
  const [after = [], before = []] = measures.map(({ picture }) => picture);
  const change = after.reduce((most, level, at) => Math.max(most, Math.abs(level - (before[at] ?? 0))), 0);
  const isFaint = ({ objects, removes }: Suspect): boolean =>
    !removes &&
    measures.every(({ influence }) => (influence[groups.indexOf(JSON.stringify(objects))] ?? FAINT) < FAINT);
  return suspects
    .filter((one) => change < NOTHING || isFaint(one))
    .map(({ edit, write }) => {
      const item = itemOf(comparison.after, write);
      const facts = {
        path: pathOf(comparison.after, item, write.path),
        name: listNames(comparison.after.objectsOf(item)),
      };
      return { edit, cause: cause("out-of-view", lineOfEdit(edit, write), facts) };
    });
}

function suspect(comparison: Comparison, edit: Edit, differences: Difference[]): Suspect | null {
  const { before, after } = comparison;
  const counting = edit.possible.filter(({ fate }) => fate === null);
  const hasChanged = (write: Write): boolean =>
    write.fate === null && differences.some(({ block }) => block === after.blockOf(itemOf(after, write)).id);
  const write = mostTelling(edit, edit.own.filter(hasChanged));
  const items = [...new Set(counting.map((one) => itemOf(after, one)))];
  const isLocal = items.every(
    (item) => !after.blockOf(item).users?.isGlobal && after.objectsOf(item).length > 0,
  );
  if (!write || !isLocal || counting.some(({ isRead }) => isRead)) return null;
  const changed = items.map((item) => {
    const [block, old] = [after.blockOf(item), before.items.get(comparison.sharedId(item.id))];
    const firstName = block.kind === "objects" && block.made === null ? [block.firstName] : [];
    return {
      objects: [...after.objectsOf(item), ...(old ? before.objectsOf(old) : []), ...firstName],
      materials: block.users?.materials ?? [],
    };
  });
  const objects = [...new Set(changed.flatMap((one) => one.objects))].sort();
  return {
    edit,
    write,
    changed,
    objects,
    removes: items.some(({ removed, helper }) => removed !== null && !helper),
  };
}

function measureInfluence(scene: Scene, script: string, groups: string[], options: TraceOptions) {
  const within = (value: number, low: number, high: number): number =>
    Math.min(Math.max(Math.round(value), low), high);
  const { resolution, samples } = options.settings;
  const settings = {
    resolution: within(resolution / 4, 48, 128),
    samples: within(samples, 16, 64),
    denoise: false,
  };
  const parsed: string[][] = groups.map((group) => JSON.parse(group));
  return askAfter(
    scene,
    { kind: "influence", script, views: options.cameras, groups: parsed },
    { ...options, settings },
  );
}
