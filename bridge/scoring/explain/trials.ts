import { applyHunks, codeOf, findHunks } from "../../analysis/hunks.ts";
import type { EditCause } from "./causes.ts";
import type { Traced } from "./changes.ts";
import { type Edit, lineOfEdit } from "./edits.ts";
import { changesOf, withoutEffect } from "./no-effect.ts";

/** Each trial costs a render. */
const MOST_TRIALS = 8;

/** Whether a script gives other pixels than the edited one. Null where that is not known. */
export type Differs = (script: string) => Promise<boolean | null>;

const isVain = ({ cause }: EditCause): boolean => !["clamped", "shared", "out-of-view"].includes(cause.kind);

/**
 * For a script that changed the picture: renders it with parts of the edit undone. That drops a cause which the
 * picture contradicts, and finds a part that has no effect for a reason which no trace shows.
 */
export async function tryUndoing(
  [script, against]: [after: string, before: string],
  traced: Traced,
  found: EditCause[],
  differs: Differs,
): Promise<EditCause[]> {
  const hunks = findHunks(against, script);
  const parts = hunks.flatMap(({ line, added, removed }, index) => {
    const isInside = (edit: Edit): boolean =>
      lineOfEdit(edit) >= line && lineOfEdit(edit) < line + added.length;
    const edits = traced.edits.filter(isInside);
    const causes = found.filter(({ edit }) => edits.includes(edit));
    const accused = new Set(causes.filter(isVain).map(({ edit }) => edit));
    const isAccused = accused.size > 0 && edits.every((edit) => accused.has(edit) || edit.own.length === 0);
    return codeOf(added) === codeOf(removed) ? [] : { index, edits, causes, isAccused };
  });
  type Part = (typeof parts)[number];
  const matter = (undone: Part[]) =>
    undone.length === parts.length
      ? true
      : differs(applyHunks(against, hunks, new Set(undone.map(({ index }) => index))).script);
  const those = async (some: Part[], answer: boolean): Promise<Part[]> => {
    const answers = await Promise.all(some.slice(0, MOST_TRIALS).map((part) => matter([part])));
    return some.filter((_, at) => answers[at] === answer);
  };

  const accused = parts.filter(({ isAccused }) => isAccused);
  const cleared = accused.length > 0 && (await matter(accused)) ? await those(accused, true) : [];

  const counting = parts.length - accused.length + cleared.length;
  const open = parts.filter(
    ({ edits, causes }) => causes.length === 0 && edits.some((edit) => changesOf(traced, edit).length > 0),
  );
  const suspects = open.length <= MOST_TRIALS ? open : open.filter(({ edits }) => edits.some(feedsBake));
  // If only one part is left, the changed pixels are its doing.
  const idle = counting > 1 ? await those(suspects, false) : [];

  return [
    ...found.filter((one) => !(isVain(one) && cleared.some(({ causes }) => causes.includes(one)))),
    ...idle.flatMap(({ edits }) => edits.flatMap((edit) => withoutEffect(traced, edit) ?? [])),
  ];
}

function feedsBake({ own }: Edit): boolean {
  return own.some(({ bake }) => bake !== null);
}
