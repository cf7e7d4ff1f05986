import type { GoalValue, GoalVerdict, SceneValue } from "../../protocol/explanation.ts";
import type { Addition, Emission, Entry, ScriptValues, Values } from "./script-values.ts";

/** A value counts as found within this share of the distance from the start's to the goal's. */
const TOLERANCE = 0.1;
/** A colour or power that the goal leaves alone may be off by this share, as a rounded factor leaves it. */
const ROUNDING = 0.02;
/** What another name costs a pair of additions: less than one wrong value. */
const OTHER_NAME = 0.9;
const SAME_EMISSION = "Its colour times its power is the goal's, and only that product shows.";

type Judgement = Pick<GoalVerdict, "status" | "progress" | "note">;

/** Each value that the goal or a node changes or adds, with what every node made of it. */
export function judgeValues(goal: ScriptValues, nodes: [id: string, ScriptValues][]): GoalValue[] {
  const wanted = flatten(goal, goal.additions);
  const rows = new Map<string, GoalValue>();
  for (const [key, { path, start, value }] of Object.entries(wanted.entries))
    rows.set(key, { path, start, goal: value, wanted: true, nodes: {} });

  for (const [id, values] of nodes) {
    const partners = pairAdditions(goal.additions, values.additions);
    const own = flatten(values, partners);
    for (const added of values.additions.filter((one) => !partners.includes(one))) {
      const head = added.entries[""];
      if (head) own.entries[`extra ${added.family} ${head.path}`] = head;
    }
    for (const [key, entry] of Object.entries({ ...wanted.entries, ...own.entries })) {
      const row = rows.get(key) ?? {
        path: entry.path,
        start: entry.start,
        goal: entry.start,
        wanted: false,
        nodes: {},
      };
      const { value = row.start, line = null } = own.entries[key] ?? {};
      // Of something that both add, only the values that both have can be compared.
      if (entry.isDefault && !(key in wanted.entries && key in own.entries)) continue;
      row.nodes[id] = { ...judgeKey(key, wanted, own), value, line };
      rows.set(key, row);
    }
    for (const [place, { entries }] of goal.additions.entries()) {
      const [head, ...parts] = Object.keys(entries).map((key) => rows.get(keyIn(place, key))?.nodes[id]);
      if (head?.status === "found" && parts.some((part) => part && part.status !== "found"))
        Object.assign(head, { status: "missed", value: `${head.value}, with other values` });
    }
  }
  // Of the hundreds of defaults that a new item has, only those that some node got wrong are of interest.
  const isNews = (key: string, { nodes }: GoalValue): boolean =>
    !wanted.entries[key]?.isDefault ||
    Object.values(nodes).some(({ status, note }) => status !== "found" || note);
  return [...rows].flatMap(([key, row]) => (isNews(key, row) ? row : []));
}

const keyIn = (place: number, key: string): string => `added ${place} ${key}`;

/** With the values of the additions, each under the place that its partner has among the goal's. */
function flatten({ entries, emissions }: Values, additions: (Addition | undefined)[]): Values {
  const all: Values = { entries: { ...entries }, emissions: { ...emissions } };
  for (const [place, added] of additions.entries()) {
    for (const [key, entry] of Object.entries(added?.entries ?? {})) {
      const emitter = entry.emitter === undefined ? undefined : keyIn(place, entry.emitter);
      all.entries[keyIn(place, key)] = { ...entry, emitter };
    }
    for (const [key, emission] of Object.entries(added?.emissions ?? {}))
      all.emissions[keyIn(place, key)] = emission;
  }
  return all;
}

/** For each of the goal's additions, the node's that is most like it. Its name only settles a close call. */
function pairAdditions(goal: Addition[], own: Addition[]): (Addition | undefined)[] {
  const pairs = goal.flatMap((wanted, place) => {
    const set = Object.entries(wanted.entries).filter(([, { isDefault }]) => !isDefault);
    const unlikeness = (added: Addition): number =>
      set.reduce(
        (sum, [key, entry]) => {
          if (judgeKey(key, wanted, added).status === "found") return sum;
          const apart = distance(entry.value, added.entries[key]?.value ?? null);
          // Every miss counts 1, and a far one up to 1 more.
          return sum + 2 - 1 / (1 + (apart ?? Infinity));
        },
        added.entries[""]?.path === wanted.entries[""]?.path ? 0 : OTHER_NAME,
      );
    return own.flatMap((added) =>
      added.family === wanted.family ? { place, added, cost: unlikeness(added) } : [],
    );
  });
  const partners: (Addition | undefined)[] = goal.map(() => undefined);
  const taken = new Set<Addition>();
  for (const { place, added } of pairs.sort((a, b) => a.cost - b.cost)) {
    if (partners[place] || taken.has(added)) continue;
    partners[place] = added;
    taken.add(added);
  }
  return partners;
}

function judgeKey(key: string, goal: Values, own: Values): Judgement {
  const [wanted, entry] = [goal.entries[key], own.entries[key]];
  const plain: Judgement = wanted ? judge(wanted, entry) : { status: "wrong", progress: null };
  const emitter = (wanted ?? entry)?.emitter;
  const now = emitter === undefined ? undefined : own.emissions[emitter];
  if (plain.status === "found" || emitter === undefined || !now) return plain;
  const target = goal.emissions[emitter]?.now ?? now.start;
  const isAlike = target && emitsAlike(now.start, target, now.now);
  return isAlike ? { status: "found", progress: null, note: SAME_EMISSION } : plain;
}

function emitsAlike(start: Emission | null, goal: Emission, now: Emission): boolean {
  return (["color", "power"] as const).every((part) => {
    const size = Math.hypot(...[goal[part]].flat());
    const way = start ? (distance(start[part], goal[part]) ?? 0) : size;
    return (distance(now[part], goal[part]) ?? 0) <= Math.max(TOLERANCE * way, ROUNDING * size);
  });
}

function judge(goal: Entry, entry: Entry | undefined): Judgement {
  const [from, to] = [numbersOf(goal.start), numbersOf(goal.value)];
  if (!entry) return { status: "missed", progress: from && to ? 0 : null };
  const given = numbersOf(entry.value);
  if (!to || given?.length !== to.length)
    return { status: entry.meaning === goal.meaning ? "found" : "wrong", progress: null };
  const now = goal.path.endsWith("rotation_euler") ? nearestTurn(given, to) : given;
  if (from?.length === to.length) return judgeProgress(from, to, now);
  // Something new has no value to start from. A number is then measured from 0, and a vector by its length.
  if (to.length === 1 && to[0] !== 0) return judgeProgress([0], to, now);
  const size = /rotation_euler$/.test(goal.path)
    ? 1
    : Math.max(Math.hypot(...to), /location$/.test(goal.path) ? 1 : 0);
  return { status: (distance(to, now) ?? 0) <= TOLERANCE * size + 1e-6 ? "found" : "wrong", progress: null };
}

function judgeProgress(from: number[], to: number[], now: number[]): Judgement {
  const [way, gone] = [minus(to, from), minus(now, from)];
  const length = Math.hypot(...way);
  const progress = gone.reduce((sum, number, at) => sum + number * (way[at] ?? 0), 0) / length ** 2;
  const left = Math.hypot(...minus(to, now)) / length;
  if (left <= TOLERANCE) return { status: "found", progress };
  if (progress > 1 + TOLERANCE) return { status: "overshot", progress };
  // A vector can be level with the goal's along the way there, and still be far off to one side.
  return { status: left > 1 + 1e-6 ? "wrong" : "missed", progress: Math.min(progress, 1 - left) };
}

/** The same angles, less the whole turns that lie between them and the goal's. */
function nearestTurn(angles: number[], goal: number[]): number[] {
  const turns = minus(angles, goal).map((apart) => 2 * Math.PI * Math.round(apart / (2 * Math.PI)));
  return minus(angles, turns);
}

function minus(a: number[], b: number[]): number[] {
  return a.map((number, at) => number - (b[at] ?? 0));
}

/** Null unless both are numbers. */
function distance(a: SceneValue, b: SceneValue): number | null {
  const [first, second] = [numbersOf(a), numbersOf(b)];
  return first && second ? Math.hypot(...minus(first, second)) : null;
}

function numbersOf(value: SceneValue): number[] | null {
  return Array.isArray(value) ? value : typeof value === "number" ? [value] : null;
}
