import { InputError } from "../../../support/errors.ts";
import { nameOf, titleOf } from "./changes.ts";
import { clamp, coordinateFor, quantityOf, type Variable } from "./variables.ts";

/** Values are named as results name them, such as `Key location.z`. The end of a name is enough, and `12:` before it keeps to line 12. */
export interface Constraints {
  /** The least and the most. */
  bounds?: Record<string, number[]>;
  /** These keep their values. */
  locks?: string[];
  /** The values of each list change together, and keep their ratios. */
  ties?: string[][];
}

const LISTED_NAMES = 40;
/** In a variable's coordinate: how far a bound may widen its usual range. */
const FARTHEST = 100;

/** The variables that are left to search, of those that are `free`. A tie is searched by its largest value. */
export function constrain(
  all: Variable[],
  free: Variable[],
  { bounds = {}, locks = [], ties = [] }: Constraints,
): Variable[] {
  const locked = new Set(locks.flatMap((name) => named(all, name)));
  const limits = Object.entries(bounds).flatMap(([name, [least = -Infinity, most = Infinity]]) => {
    if (least > most)
      throw new InputError(`The bounds of "${name}" are the wrong way round. Give [least, most].`);
    return numbersNamed(all, name).map((variable) => ({ variable, least, most }));
  });
  const groups = ties.reduce(
    (sofar, tie) =>
      merged(
        sofar,
        tie.flatMap((name) => numbersNamed(all, name)),
      ),
    all.map((variable) => [variable]),
  );
  const isFree = new Set(free);
  return groups
    .filter((group) => group.some((each) => isFree.has(each)) && !group.some((each) => locked.has(each)))
    .map((group) => {
      const [leader, ...others] = group.toSorted(
        (a, b) => Math.abs(b.valueAt(0)) - Math.abs(a.valueAt(0)),
      ) as [Variable];
      const followers = others.map((variable) => ({ variable, ratio: ratioOf(variable, leader) }));
      const ranges = limits.flatMap(({ variable, least, most }) =>
        group.includes(variable)
          ? [[least, most].map((end) => end / ratioOf(variable, leader)).sort((a, b) => a - b)]
          : [],
      );
      return bounded({ ...leader, ...(followers.length > 0 && { followers }) }, ranges);
    })
    .sort((a, b) => offsetOf(a) - offsetOf(b));
}

function bounded(variable: Variable, ranges: number[][]): Variable {
  if (ranges.length === 0) return variable;
  const round = variable.increment ? { up: Math.ceil, down: Math.floor } : { up: Number, down: Number };
  const least = round.up(Math.max(...ranges.map(([end = 0]) => end)));
  const most = round.down(Math.min(...ranges.map(([, end = 0]) => end)));
  // Below their usual range, these would be negative.
  const hasFloor = ["colour", "power"].includes(quantityOf(variable) ?? "");
  const wide = { ...variable, low: hasFloor ? variable.low : -FARTHEST, high: FARTHEST };
  if (least > Math.min(most, wide.valueAt(wide.high)) || most < wide.valueAt(wide.low))
    throw new InputError(
      `No value of ${nameOf(variable)} that tune can reach lies within its bounds. Widen them.`,
    );
  const [low, high] = [coordinateFor(wide, least), coordinateFor(wide, most)];
  return { ...variable, low, high, initial: clamp(0, low, high), bounds: [least, most], unscaled: false };
}

function ratioOf(follower: Variable, leader: Variable): number {
  const [own, lead] = [follower.valueAt(0), leader.valueAt(0)];
  if (own === 0 && lead !== 0)
    throw new InputError(
      `${nameOf(follower)} is 0, so it has no ratio to ${nameOf(leader)} to keep. Give it a value first.`,
    );
  return lead === 0 ? 1 : own / lead;
}

/** Joins the groups that hold any of `tied`. */
function merged(groups: Variable[][], tied: Variable[]): Variable[][] {
  const touched = groups.filter((group) => group.some((variable) => tied.includes(variable)));
  return [...groups.filter((group) => !touched.includes(group)), touched.flat()];
}

function numbersNamed(all: Variable[], name: string): Variable[] {
  const found = named(all, name).filter(({ ordered }) => ordered);
  if (found.length === 0)
    throw new InputError(`"${name}" is a choice, not a quantity, so it can only be locked.`);
  return found;
}

/** Whole names go before their ends: `width` is not also `leg_width`. */
function named(all: Variable[], name: string): Variable[] {
  const [, line, text = ""] = /^(?:(\d+):)?(.*)$/s.exec(name) ?? [];
  const words = (each: string) =>
    ` ${each
      .toLowerCase()
      .replace(/\b(data|inputs|default_value)\b/g, "")
      .match(/[\p{L}\d]+/gu)
      ?.join(" ")}`;
  const namesOf = (variable: Variable) =>
    [
      nameOf(variable),
      "parts" in variable.parameter ? "" : titleOf(variable.parameter),
      variable.parameter.group ?? "",
    ].map(words);
  const near = all.filter(({ parameter }) => !line || parameter.line === Number(line));
  const whole = near.filter((variable) => namesOf(variable).includes(words(text)));
  const found =
    whole.length > 0
      ? whole
      : near.filter((variable) => namesOf(variable).some((each) => each.endsWith(words(text))));
  if (found.length > 0) return found;
  const names = [...new Set((near.length > 0 ? near : all).map(nameOf))];
  const more =
    names.length > LISTED_NAMES ? ", and more: put a line's number and a colon first to see its own" : "";
  throw new InputError(
    `No value is named "${name}". There are: ${names.slice(0, LISTED_NAMES).join(", ")}${more}.`,
  );
}

function offsetOf({ parameter, component }: Variable): number {
  return parameter.spans[component]?.from ?? 0;
}
