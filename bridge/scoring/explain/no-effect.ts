import { editedLines } from "../../analysis/edited-lines.ts";
import { type Cause, type Change, formatValue } from "../../protocol/explanation.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import type { Scene } from "../scene.ts";
import { cause, factsOf, itemOf, mostTelling } from "./causes.ts";
import type { Difference } from "./changes.ts";
import type { Comparison } from "./comparison.ts";
import { type Edit, lineOfEdit } from "./edits.ts";
import { shown } from "./paths.ts";
import { ScriptFailure, type TraceOptions } from "./trace.ts";
import { isNumber } from "./traced-script.ts";
import { listNames } from "./wording.ts";

const GLANCE = { resolution: 48, samples: 2 };

export interface Traced {
  comparison: Comparison;
  edits: Edit[];
  differences: Difference[];
}

export interface Pictures {
  differ: boolean;
  /** What scoring put back after the later script, and not after the earlier. */
  restored: string[];
}

/** Whether any pixel of the input views differs. With `glance`, a small render may settle that some do. */
export async function comparePictures(
  scene: Scene,
  scripts: [after: string, before: string],
  { glance, ...options }: TraceOptions & { glance: boolean },
): Promise<Pictures> {
  const compareAt = async (settings: RenderSettings): Promise<Pictures> => {
    const render = async (script: string) => {
      const rendering = await scene.render(script, { ...options, settings });
      if (rendering.error) throw new ScriptFailure(rendering.error);
      return rendering;
    };
    const [after, before] = await Promise.all([render(scripts[0]), render(scripts[1])]);
    return {
      // Pictures are stored by content.
      differ: after.views.some(({ image }, at) => image !== before.views[at]?.image),
      restored: after.restored.filter((name) => !before.restored.includes(name)),
    };
  };
  const { resolution, samples } = options.settings;
  if (glance && resolution > GLANCE.resolution) {
    const small = await compareAt({ ...GLANCE, samples: Math.min(samples, GLANCE.samples), denoise: false });
    if (small.differ) return small;
  }
  return compareAt(options.settings);
}

/** Makes an explanation agree with the pictures, which have the last word. */
export function checkAgainstPictures(
  [script, against]: [after: string, before: string],
  traced: Traced,
  causes: Cause[],
  pictures: Pictures,
): { changes: Change[]; causes: Cause[] } {
  const { comparison, edits, differences } = traced;
  const changes = differences.map(({ change }) => change);
  const all = [...causes, ...edits.flatMap((edit) => putBack(comparison, edit, pictures.restored) ?? [])];
  const isAbout = ({ statement }: Edit, { line }: Cause): boolean =>
    line === statement.line || statement.tokens.some((token) => token[1] === line);

  if (pictures.differ) {
    const isVain = ({ kind }: Cause): boolean => !["clamped", "shared", "out-of-view"].includes(kind);
    const open = edits.filter((edit) => !all.some((one) => isVain(one) && isAbout(edit, one)));
    const isContradicted = open.length === 0 && !hasDeletions(comparison);
    return {
      changes: changes.length > 0 ? changes : [unnamedChange(open[0] ?? edits[0])],
      causes: isContradicted ? all.filter((one) => !isVain(one)) : all,
    };
  }
  const told = all.filter(({ kind }) => kind !== "shared");
  const open = edits.filter((edit) => !told.some((one) => isAbout(edit, one)));
  const more = open.flatMap((edit) => withoutEffect(traced, edit) ?? []);
  const isSilent = told.length + more.length === 0 && script !== against;
  return {
    changes,
    causes: [...all, ...(isSilent ? [lastResort(script, against, traced, pictures)] : more)],
  };
}

function hasDeletions({ before, earlier }: Comparison): boolean {
  return earlier.size < before.statements.length;
}

function unnamedChange(edit: Edit | undefined): Change {
  const after = "changed, by something that is no value of the scene, such as a file or a cache";
  return { path: "picture", before: "as it was", after, line: edit ? lineOfEdit(edit) : null, objects: [] };
}

/** For an edit that only sets what scoring puts back. */
function putBack({ after }: Comparison, edit: Edit, restored: string[]): Cause | null {
  const [write] = edit.own;
  const isRestored = edit.possible.every(
    (one) =>
      itemOf(after, one).kind === "scenes" &&
      restored.some((name) => `${one.path}.`.includes(`.${name.split(".").at(-1)}.`)),
  );
  return write && isRestored
    ? cause("put-back", lineOfEdit(edit, write), { name: factsOf(after, write).path })
    : null;
}

/** What is known of an edit that wrote to the scene, changed no pixel, and has none of the sure causes. */
function withoutEffect({ comparison: { after }, differences }: Traced, edit: Edit): Cause | null {
  const counting = edit.own.filter(({ fate }) => fate === null);
  const changeOf = (write: (typeof counting)[number]) =>
    differences.find(({ change }) => change.path === factsOf(after, write).path)?.change;
  const write = mostTelling(edit, counting.filter(changeOf)) ?? mostTelling(edit, counting);
  if (!write) return null;
  const [line, facts, change] = [lineOfEdit(edit, write), factsOf(after, write), changeOf(write)];
  if (write.bake) return cause("baked", line, { ...facts, name: write.bake });
  if (change) {
    const values = { was: formatValue(change.before), value: formatValue(change.after) };
    return cause(change.before === null ? "unseen-addition" : "unseen-change", line, { ...facts, ...values });
  }
  const value = itemOf(after, write).values[write.path ?? ""];
  return value === undefined
    ? cause("no-value", line, {})
    : cause("same-value", line, { ...facts, value: formatValue(shown(value)) });
}

/** For an edit that wrote nothing to the scene. */
function lastResort(script: string, against: string, traced: Traced, { restored }: Pictures): Cause {
  const { comparison, edits } = traced;
  const edit = edits.find(({ tokens }) => tokens.some(isNumber)) ?? edits[0];
  if (edit) {
    const reason = restored.length > 0 ? "put-back" : "no-value";
    return cause(reason, lineOfEdit(edit), { name: listNames(restored) });
  }
  if (!hasDeletions(comparison)) return cause("only-layout", [...editedLines(script, against)][0] ?? 1, {});
  const kept = new Set(comparison.earlier.values());
  const gone = comparison.before.statements.findIndex((statement) => !kept.has(statement));
  const { statements } = comparison.after;
  return cause("deletion", (statements[gone] ?? statements.at(-1))?.line ?? 1, {
    value: String(comparison.before.statements[gone]?.line),
  });
}
