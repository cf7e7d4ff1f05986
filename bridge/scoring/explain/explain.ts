import { pointAtEdit } from "../../analysis/edited-lines.ts";
import type { Cause, Change, Explanation } from "../../protocol/explanation.ts";
import { InputError } from "../../support/errors.ts";
import type { Scene } from "../scene.ts";
import { findCauses } from "./causes.ts";
import { compareTraces, type Traced } from "./changes.ts";
import { lineOfEdit } from "./edits.ts";
import { findFloating } from "./floating.ts";
import { explainNoEffect, putBack } from "./no-effect.ts";
import { findOutOfView } from "./out-of-view.ts";
import { comparePictures } from "./pictures.ts";
import { nullIfScriptFails, ScriptFailure, type TraceOptions, traceScript } from "./trace.ts";
import { type Differs, tryUndoing } from "./trials.ts";

export interface ExplainRequest extends TraceOptions {
  script: string;
  /** The script before the edit. */
  against: string;
  /** Both have been rendered with these settings, so that their pictures cost nothing. */
  isRendered?: boolean;
  /** Checks the edit against the picture only as a whole, and renders it with no part undone. */
  isQuick?: boolean;
}

/**
 * What an edit changed in the scene, and why parts of it did nothing or too much, checked against the pictures.
 * It never reads the goal.
 * A script that fails comes back as `error`. If `against` fails, that is an `InputError`.
 */
export async function explain(
  scene: Scene,
  { script, against, isRendered, isQuick, ...options }: ExplainRequest,
): Promise<Explanation> {
  const scripts: [string, string] = [script, against];
  const differs: Differs = async (other) => {
    if (isQuick) return null;
    const trial = comparePictures(scene, [script, other], { ...options, glance: true });
    return (await trial.catch(nullIfScriptFails))?.differ ?? null;
  };
  // Begun first, since it takes longest. If a script fails, its trace says so.
  const pictures = comparePictures(scene, scripts, { ...options, glance: !isRendered });
  pictures.catch(() => {});
  try {
    const [after, before] = await Promise.allSettled(scripts.map((one) => traceScript(scene, one, options)));
    if (after?.status !== "fulfilled") throw after?.reason;
    if (before?.status !== "fulfilled") throw cannotCompare(before?.reason);
    const traced = compareTraces(before.value, after.value);
    const [{ differ, restored }, outOfView] = await Promise.all([
      pictures,
      findOutOfView(scene, scripts, traced, options),
    ]);
    const found = [
      ...findCauses(traced),
      ...outOfView,
      ...traced.edits.flatMap((edit) => putBack(traced.comparison, edit, restored[0]) ?? []),
    ];
    const causes = differ
      ? (await tryUndoing(scripts, traced, found, differs)).map(({ cause }) => cause)
      : explainNoEffect(
          scripts,
          traced,
          found,
          restored[0].filter((name) => !restored[1].includes(name)),
        );
    const changes = traced.differences.map(({ change }) => change);
    if (differ && changes.length === 0) changes.push(unnamedChange(traced, causes));
    const floating = await findFloating(scene, script, options);
    return { changes, causes: inOrder([...causes, ...floating]), error: null };
  } catch (error) {
    if (!(error instanceof ScriptFailure)) throw error;
    return { changes: [], causes: [], error: pointAtEdit(error.failure, script, against) };
  } finally {
    await Promise.allSettled([pictures]);
  }
}

function unnamedChange({ edits }: Traced, causes: Cause[]): Change {
  const lines = edits.map((edit) => lineOfEdit(edit));
  return {
    path: "picture",
    before: "as it was",
    after: "changed, by something that is no value of the scene, such as a file or a cache",
    line: lines.find((line) => !causes.some((cause) => cause.line === line)) ?? null,
    objects: [],
  };
}

function cannotCompare(error: unknown): unknown {
  if (!(error instanceof ScriptFailure)) return error;
  const { line, message } = error.failure;
  return new InputError(
    `The script to compare with fails${line === null ? "" : ` on line ${line}`}: ${message}\nCompare with one that runs.`,
  );
}

/** By line, and each only once: three edited numbers of a colour are one mistake. */
function inOrder(causes: Cause[]): Cause[] {
  const distinct = new Map(causes.map((one) => [`${one.line} ${one.kind}`, one]));
  return [...distinct.values()].sort((a, b) => a.line - b.line);
}
