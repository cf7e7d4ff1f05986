import type { Follow } from "../protocol/desktop.ts";
import { shortName } from "../protocol/endless.ts";
import { type FailureKind, formatMetric, METRIC_NAMES, METRIC_TITLES } from "../protocol/evaluation.ts";
import { START_NODE } from "../protocol/events.ts";
import type { RunState } from "../protocol/run-state.ts";
import { metricValue } from "../protocol/scores.ts";

/** What desktop Blenders are told to show, without the scene itself. */
export type Display =
  | {
      type: "show";
      run: string;
      node: string;
      title: string;
      facts: string[];
      script: string;
      failed: boolean;
      /** An imported run's record cannot be trusted, so Blender asks separately before it runs that run's scripts. */
      imported: boolean;
    }
  | { type: "nothing"; message: string };

/** Failures that end only the script. Any other kind would hang or crash the user's Blender, as it did the worker. */
const HARMLESS: FailureKind[] = ["syntax", "api", "exception"];

/** A script goes to a user's Blender only after a worker has run it with no harm. */
export function displayOf(state: RunState, follow: Follow, imported: boolean): Display {
  const id = follow.node ?? state.selected ?? START_NODE;
  const node = state.nodes.get(id);
  const nothing = (why: string): Display => ({ type: "nothing", message: `Node ${id} ${why}` });
  if (node?.script === null && node.error) return nothing("has no script to show.");
  if (!node?.rendering || node.script === null) return nothing("is not rendered yet.");
  if (node.error && !HARMLESS.includes(node.error.kind))
    return nothing(`is not run here. ${node.error.message}`);
  const [attempt] = node.rendering.blocked;
  if (attempt) return nothing(`is not run here, because a worker had to block it: ${attempt}`);

  const metrics = METRIC_NAMES.flatMap((name) => {
    const value = metricValue(node.score?.metrics, name);
    return value === null ? [] : `${METRIC_TITLES[name]} ${formatMetric(value)}`;
  });
  return {
    type: "show",
    run: follow.run,
    node: id,
    title: `${shortName(state.task)}, node ${id}`,
    facts: [
      follow.node === null ? "The current winner" : "Selected in the app",
      ...metrics,
      ...(node.score?.disqualified ? ["This score does not count"] : []),
    ],
    script: node.script,
    failed: node.error !== null,
    imported,
  };
}
