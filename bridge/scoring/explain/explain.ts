import { pointAtEdit } from "../../analysis/edited-lines.ts";
import type { Cause, Explanation } from "../../protocol/explanation.ts";
import type { Trace } from "../../protocol/trace.ts";
import { InputError } from "../../support/errors.ts";
import type { Scene } from "../scene.ts";
import { findCauses } from "./causes.ts";
import { findDifferences } from "./changes.ts";
import { Comparison } from "./comparison.ts";
import { findEdits } from "./edits.ts";
import { findOutOfView } from "./out-of-view.ts";
import { checkAgainstPictures, comparePictures, type Traced } from "./pixels.ts";
import { ScriptFailure, type TraceOptions, traceScript } from "./trace.ts";

export interface ExplainRequest extends Omit<TraceOptions, "author"> {
  script: string;
  /** The script before the edit. */
  against: string;
  /** Both have been rendered with these settings, so that their pictures cost nothing. */
  isRendered?: boolean;
}

/**
 * What an edit changed in the scene, and why parts of it did nothing or too much, checked against the pictures.
 * It never reads the goal.
 * A script that fails comes back as `error`. If `against` fails, that is an `InputError`.
 */
export async function explain(
  scene: Scene,
  { script, against, isRendered, ...options }: ExplainRequest,
): Promise<Explanation> {
  try {
    const [after, before] = await Promise.allSettled(
      [script, against].map((one) => traceScript(scene, one, options)),
    );
    if (after?.status !== "fulfilled") throw after?.reason;
    if (before?.status !== "fulfilled") throw cannotCompare(before?.reason);
    const found = compare(before.value, after.value);
    const { comparison, edits, differences } = found;
    const [pictures, outOfView] = await Promise.all([
      comparePictures(scene, [script, against], { ...options, glance: !isRendered }),
      findOutOfView(scene, [script, against], found, options),
    ]);
    const known = [...findCauses(comparison, edits, differences), ...outOfView];
    const { changes, causes } = checkAgainstPictures([script, against], found, known, pictures);
    return { changes, causes: inOrder(causes), error: null };
  } catch (error) {
    if (!(error instanceof ScriptFailure)) throw error;
    return { changes: [], causes: [], error: pointAtEdit(error.failure, script, against) };
  }
}

export function compare(before: Trace, after: Trace): Traced {
  const comparison = new Comparison(before, after);
  const edits = findEdits(comparison);
  return { comparison, edits, differences: findDifferences(comparison, edits) };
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
