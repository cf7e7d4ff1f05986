import type { GoalValue, SceneValue } from "../../protocol/explanation.ts";
import type { Scene } from "../scene.ts";
import { compareTraces, type Difference } from "./changes.ts";
import { withoutNumber } from "./comparison.ts";
import { type TraceOptions, traceScript } from "./trace.ts";

/** A value counts as found within this share of the distance from the start's to the goal's. */
const TOLERANCE = 0.1;

type Verdict = GoalValue["nodes"][string];

export async function differencesFromStart(
  scene: Scene,
  script: string,
  options: TraceOptions,
): Promise<Difference[]> {
  const traces = [scene.task.startScript, script].map((one) => traceScript(scene, one, options));
  const [start, after] = await Promise.all(traces);
  return start && after ? compareTraces(start, after).differences : [];
}

/** Each value that the goal or a node changes, from the differences of each to the start. */
export function judgeValues(goal: Difference[], nodes: [id: string, Difference[]][]): GoalValue[] {
  const values = new Map<string, GoalValue>();
  for (const { key, change } of goal)
    values.set(key, { path: change.path, start: change.before, goal: change.after, wanted: true, nodes: {} });
  for (const [id, differences] of nodes) {
    for (const value of values.values())
      if (value.wanted) value.nodes[id] = { ...judge(value, value.start), value: value.start, line: null };
    for (const { key, change } of differences) {
      const { path, before, after, line } = change;
      const value = values.get(key) ?? { path, start: before, goal: before, wanted: false, nodes: {} };
      value.nodes[id] = { ...judge(value, after), value: after, line };
      values.set(key, value);
    }
  }
  return [...values.values()];
}

function judge({ start, goal, wanted }: GoalValue, value: SceneValue): Pick<Verdict, "status" | "progress"> {
  if (!wanted) return { status: "wrong", progress: null };
  const [from, to, now] = [start, goal, value].map(numbersOf);
  if (!from || !to || !now || to.length !== from.length || now.length !== from.length) {
    const [was, wants, is] = [start, goal, value].map((one) => withoutNumber(JSON.stringify(one)));
    return {
      status: value === start ? "missed" : is === wants ? "found" : is === was ? "missed" : "wrong",
      progress: null,
    };
  }
  const minus = (a: number[], b: number[]): number[] => a.map((number, at) => number - (b[at] ?? 0));
  const [way, gone] = [minus(to, from), minus(now, from)];
  const length = Math.hypot(...way);
  const progress = gone.reduce((sum, number, at) => sum + number * (way[at] ?? 0), 0) / length ** 2;
  const left = Math.hypot(...minus(to, now)) / length;
  if (left <= TOLERANCE) return { status: "found", progress };
  if (progress > 1 + TOLERANCE) return { status: "overshot", progress };
  return { status: left > 1 + 1e-6 ? "wrong" : "missed", progress };
}

function numbersOf(value: SceneValue): number[] | null {
  return Array.isArray(value) ? value : typeof value === "number" ? [value] : null;
}
