import type { Item, Trace } from "../protocol/trace.ts";
import { partsOf, Source } from "../python/source.ts";
import { ScriptFailure, type TraceOptions, traceScript } from "./explain/trace.ts";
import type { Scene } from "./scene.ts";

const NUMBER = /-?\d[\d.]*/g;

/**
 * Whether a script leaves alone every data-block that the task's own scripts edit, and makes none like those that
 * they make. Without a goal script, it must edit nothing at all.
 */
export async function isOffTask(scene: Scene, script: string, options: TraceOptions): Promise<boolean> {
  const { startScript, goalScript } = scene.task;
  // Most candidates are the start script with changes, and need no trace.
  if (keepsMostOf(script, startScript)) return false;
  try {
    const own = blocksEditedIn(await traceScript(scene, script, options));
    if (goalScript === null) return own.length === 0;
    const goal = blocksEditedIn(await traceScript(scene, goalScript, { ...options, author: "task" }));
    // Then the scene is saved as the goal, and doing nothing is the answer.
    if (goal.length === 0) return false;
    const tasks = [...goal, ...blocksEditedIn(await traceScript(scene, startScript, options))];
    return !own.some((block) => tasks.some((other) => isAlike(block, other)));
  } catch (error) {
    if (error instanceof ScriptFailure) return false;
    throw error;
  }
}

function keepsMostOf(script: string, start: string): boolean {
  // Parsing a long script takes longer than rendering it.
  if (script.replace(NUMBER, "0") === start.replace(NUMBER, "0")) return true;
  const [kept, statements] = [new Set(statementsOf(script)), statementsOf(start)];
  return 2 * statements.filter((statement) => kept.has(statement)).length > statements.length;
}

/** Those at the top level that do something, without their numbers. Code in a string or a function is not among them. */
function statementsOf(script: string): string[] {
  const source = new Source(script);
  return partsOf(source.root)
    .filter(({ name }) => !/^(Import|Function|Class)/.test(name))
    .map((node) => source.text(node).replace(NUMBER, "").replace(/\s/g, ""));
}

function blocksEditedIn({ items, writes }: Trace): Item[] {
  const written = new Set(writes.map(({ item }) => item));
  const edited = items.filter(
    ({ id, made, removed, values }) => made || removed || written.has(id) || Object.keys(values).length > 0,
  );
  const blocks = new Set(edited.map(({ id, within }) => within ?? id));
  // A collection changes along with any object that comes or goes.
  return items.filter(({ id, kind }) => blocks.has(id) && kind !== "collections");
}

function isAlike(block: Item, other: Item): boolean {
  // Deleting what the task edits is no attempt at it.
  if (block.removed) return other.removed !== null && block.id === other.id;
  return block.made || other.made
    ? block.kind === other.kind && block.type === other.type
    : block.id === other.id;
}
