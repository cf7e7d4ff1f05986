import { searchSettings } from "../../bridge/protocol/run-config.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import type { LiveRun } from "../client/run-feed.ts";
import type { Moment } from "./course.ts";

/** One of the runs that are watched together. */
export interface Lane {
  id: string;
  /** A, B, C or D: two runs may be of one system. */
  letter: string;
  color: string;
  run: RunState;
  draft: LiveRun["draft"];
  streamedTokens: LiveRun["streamedTokens"];
  course: Moment[];
}

/** What keeps these runs' errors from being compared like for like. */
export function differencesOf(runs: RunState[]): string[] {
  const differ = (read: (run: RunState) => unknown) =>
    new Set(runs.flatMap((run) => JSON.stringify(read(run)) ?? [])).size > 1;
  const facts: [string, (run: RunState) => unknown][] = [
    ["the task's content", ({ task }) => task.hash],
    ["render settings", ({ config }) => [config.settings, searchSettings(config)]],
    ["Blender", ({ environment }) => environment?.blender],
    ["device", ({ environment }) => environment?.device],
    ["input views", ({ task, goal }) => (goal ? task.inputCameras : undefined)],
  ];
  return facts.flatMap(([name, read]) => (differ(read) ? name : []));
}
