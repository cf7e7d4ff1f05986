import type { Change } from "../../protocol/explanation.ts";
import type { Statement, Write } from "../../protocol/trace.ts";
import { type Edit, lineOfEdit } from "./edits.ts";
import { type Frame, spells, type TracedScript } from "./traced-script.ts";

type Lines = Pick<Change, "helperLine" | "editLine"> & { line: number };
type Written = Pick<Write, "stack" | "value">;

/** The line of a write that a person would edit. `edit` is the one that it comes from, if that is known. */
export function linesOf(script: TracedScript, write: Written, edit?: Edit): Lines {
  const frames = script.framesOf(write.stack);
  const editLine = edit && lineOfEdit(edit, write);
  const source = edit && script.sourcesOf(write.stack).get(edit.statement);
  let { line, statement } = frameWithValue(script, write);
  if (edit && source?.distance === 0) [line, statement] = [lineOfEdit(edit, write), edit.statement];
  // In a statement of many lines, the value is where the edited variable comes in.
  else if (source && statement.uses.some(([, at]) => at === source.entry)) line = source.entry;
  const innermost = frames.at(-1);
  return {
    line,
    ...(innermost && innermost.statement !== statement && { helperLine: innermost.line }),
    ...(editLine !== undefined && editLine !== line && { editLine }),
  };
}

/** The innermost call that does not merely pass on what it was given, at the line of the value. */
export function frameWithValue(script: TracedScript, { stack, value }: Written): Frame {
  const frames = script.framesOf(stack);
  const depth = frames.findLastIndex(
    ({ statement }, at) => !takesValuesFrom(script, statement, frames[at - 1]?.statement),
  );
  // A helper may also have values of its own.
  for (const { statement } of frames.slice(depth)) {
    const literal = statement.tokens.find((token) => spells(token, value));
    if (literal) return { line: literal[1], statement };
  }
  const frame = frames[depth];
  if (!frame) throw new Error("A trace has a write that no statement made.");
  return frame;
}

function takesValuesFrom(script: TracedScript, statement: Statement, caller?: Statement): boolean {
  const definition = script.functionOf(statement);
  if (!definition || !caller) return false;
  // A function that is handed to a library gets its arguments from there.
  if (caller.inputs.includes(definition.sets[0] ?? "")) return false;
  const feeding = new Set([statement]);
  for (const one of feeding) {
    for (const name of one.inputs) {
      if (definition.parameters.includes(name)) return true;
      for (const setter of script.settersOf(name, one))
        if (script.functionOf(setter) === definition) feeding.add(setter);
    }
  }
  return false;
}
