import { align } from "../../../analysis/align.ts";
import {
  type Change,
  findParameters,
  type NumericParameter,
  setParameters,
} from "../../../python/parameters.ts";
import type { Random } from "../../../support/random.ts";
import type { Task } from "../../../tasks/task.ts";

/** The nearest edit leaves about this share of the way from the start to the goal. */
const NEAREST = 0.25;
/** The chance that an edit has found one of the goal's values. */
const FOUND = 0.3;
/** The chance that an edit beside the way goes past one of the goal's values. */
const OVERSHOT = 0.3;
/** How far a value strays, as a share of its slider's range. */
const STRAY = 0.15;
/** Where the goal needs new code, the share of edits that have that code. */
const HAS_GOAL_CODE = 0.75;

/** A number of the script that is edited, with its value in the start script and in the goal script. */
interface Way {
  parameter: NumericParameter;
  start: number[];
  goal: number[];
}

/**
 * Draws scripts such as an agent might write for a task, by changing numbers in the task's own. Half lie between
 * the start and the goal. The others lie beside that way: they overshoot, and change values that were right.
 */
export function editsOf({ startScript, goalScript }: Task): (random: Random) => string {
  const target = goalScript ?? startScript;
  const [starts, goals] = [numbersOf(startScript), numbersOf(target)];
  const partners = align(starts, goals, [
    ({ group, label, kind, value }) => JSON.stringify([group, label, kind, value.length]),
  ]);
  const [startOf, goalOf] = [new Map(partners), new Map(partners.map(([goal, start]) => [start, goal]))];
  const inStart = starts.map((own) => wayOf(own, own, goalOf.get(own) ?? own));
  const inGoal = goals.map((own) => wayOf(own, startOf.get(own) ?? own, own));
  const newNumbers = inGoal.filter(({ parameter }) => !startOf.has(parameter));

  return (random) => {
    if (!random.chance(HAS_GOAL_CODE)) return setParameters(startScript, drawChanges(inStart, [], random));
    return setParameters(target, drawChanges(inGoal, newNumbers, random));
  };
}

function wayOf(parameter: NumericParameter, start: NumericParameter, goal: NumericParameter): Way {
  return { parameter, start: start.value, goal: goal.value };
}

/** A seed has no order, and a higher subdivision level may take minutes to render. */
function numbersOf(script: string): NumericParameter[] {
  return findParameters(script).flatMap((parameter) =>
    "quantity" in parameter && !["seed", "level"].includes(parameter.quantity) ? parameter : [],
  );
}

/** `newNumbers` are in code that the start lacks. An agent has to guess them, so they stray first. */
function drawChanges(ways: Way[], newNumbers: Way[], random: Random): Change[] {
  const distance = NEAREST ** random.uniform();
  const differing = ways.filter(({ start, goal }) => start.some((value, at) => value !== goal[at]));
  const isBeside = differing.length === 0 || random.chance(0.5);
  const values = new Map<NumericParameter, number[]>();
  for (const [place, { parameter, start, goal }] of random.shuffled(differing).entries()) {
    // The first is never found, so that the edit is not the goal itself.
    const missing = place > 0 && random.chance(FOUND) ? 0 : Math.min(1, distance * random.uniform(0.5, 1.5));
    const share = isBeside && random.chance(OVERSHOT) ? -missing : missing;
    values.set(
      parameter,
      goal.map((value, at) => value + share * ((start[at] ?? value) - value)),
    );
  }
  const strays = [
    ...random.shuffled(newNumbers).slice(0, random.integer(1, 3)),
    ...(isBeside ? random.shuffled(ways).slice(0, random.integer(1, 2)) : []),
  ];
  for (const { parameter } of strays) {
    const step = STRAY * distance * (parameter.range[1] - parameter.range[0]);
    const before = values.get(parameter) ?? parameter.value;
    values.set(
      parameter,
      before.map((value) => value + step * random.normal()),
    );
  }
  return ways.flatMap((way) => {
    const value = values.get(way.parameter);
    return value ? { parameter: way.parameter, value: withinRange(value, way) } : [];
  });
}

function withinRange(values: number[], { parameter: { range }, start, goal }: Way): number[] {
  const known = [...range, ...start, ...goal];
  return values.map((value) => Math.min(Math.max(value, Math.min(...known)), Math.max(...known)));
}
