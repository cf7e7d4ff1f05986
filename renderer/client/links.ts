import { RESULTS_ROUTE } from "../../bridge/protocol/page.ts";
import { url } from "./http.ts";
import { IS_PAGE, pageHome } from "./packs.ts";

/** The screen above a run. The page of a single run has none. */
export function parentOfRuns() {
  if (!IS_PAGE) return { title: "Runs", href: "/runs" };
  return pageHome() === RESULTS_ROUTE ? { title: "Results", href: RESULTS_ROUTE } : undefined;
}

/** A route as an address to pass on. */
export const addressOf = (route: string) => new URL(IS_PAGE ? `#${route}` : route, location.href).href;

export const setupLink = (task: string) => url`/tasks/run?task=${task}`;

export const runLink = (run: string, node?: string | null) =>
  node ? url`/runs/${run}/nodes/${node}` : url`/runs/${run}`;

/** How many runs can be watched side by side. */
export const MOST_RUNS = 4;
export const sideBySideLink = (runs: string[]) =>
  `/runs/side-by-side?${runs.map((run) => url`run=${run}`).join("&")}`;
