import { url } from "./http.ts";

export const setupLink = (task: string) => url`/tasks/run?task=${task}`;

export const runLink = (run: string, node?: string | null) =>
  node ? url`/runs/${run}/nodes/${node}` : url`/runs/${run}`;

/** How many runs can be watched side by side. */
export const MOST_RUNS = 4;
export const sideBySideLink = (runs: string[]) =>
  `/runs/side-by-side?${runs.map((run) => url`run=${run}`).join("&")}`;
