import { useQuery } from "@tanstack/react-query";
import { FlaskConical, Square } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import { regression } from "../../bridge/analysis/diagnosis.ts";
import { applyHunks, type Hunk } from "../../bridge/analysis/hunks.ts";
import { type Evaluation, formatMetric, METRIC_TITLES, type View } from "../../bridge/protocol/evaluation.ts";
import type { RunNode } from "../../bridge/protocol/run-state.ts";
import { presentMetrics } from "../../bridge/protocol/scores.ts";
import { queryClient } from "../client/queries.ts";
import { Badge, type Tone } from "../kit/badge.tsx";
import { Button } from "../kit/button.tsx";
import { Switch } from "../kit/form.tsx";
import { plural } from "../kit/format.ts";
import { Spinner } from "../kit/progress.tsx";
import { toastError } from "../kit/toast.tsx";
import { trialQuery } from "./trial-query.ts";
import "./hunk-list.css";

interface HunkListProps {
  runId: string;
  node: RunNode;
  original: string;
  hunks: Hunk[];
  off: ReadonlySet<number>;
  /** Why the switches cannot be used now, if so. */
  locked: string | null;
  onSwitch(index: number, on: boolean): void;
  onReveal(index: number): void;
}

export function HunkList({ runId, node, original, hunks, off, locked, onSwitch, onReveal }: HunkListProps) {
  const [testing, setTesting] = useState(false);
  const without = useMemo(
    () => hunks.map((_, index) => applyHunks(original, hunks, new Set([index])).script),
    [original, hunks],
  );

  // One after another, so that a long list does not hold up a search that shares the workers.
  useEffect(() => {
    if (!testing) return;
    let wanted = true;
    const testEach = async () => {
      for (const script of without) if (wanted) await queryClient.fetchQuery(trialQuery(runId, script));
    };
    testEach()
      .catch((error) => wanted && toastError(error))
      .finally(() => wanted && setTesting(false));
    return () => {
      wanted = false;
    };
  }, [testing, runId, without]);

  return (
    <section className="hunks" aria-label="Hunks">
      <header className="trials-heading">
        <h3>{plural(hunks.length, "hunk")}</h3>
        <span className="muted truncate grow">{locked ?? "Switch one off to render without it"}</span>
        <Button
          size="small"
          icon={testing ? Square : FlaskConical}
          disabled={!testing && locked !== null}
          onClick={() => setTesting(!testing)}
        >
          {testing ? "Stop" : "Test each"}
        </Button>
      </header>
      <ol>
        {hunks.map((hunk, index) => {
          const title = hunk.instructions.join(" · ");
          const code = (hunk.added.length > 0 ? hunk.added : hunk.removed).join(" ").trim();
          return (
            <li key={`${hunk.originalLine} ${hunk.line}`} data-off={off.has(index)}>
              <Switch
                label={<span className="visually-hidden">Hunk {index + 1}</span>}
                checked={!off.has(index)}
                disabled={locked !== null}
                onChange={(on) => onSwitch(index, on)}
              />
              <button type="button" title={title || code} onClick={() => onReveal(index)}>
                <code className="muted">{hunk.line}</code>
                {title ? (
                  <span className="truncate">{title}</span>
                ) : (
                  <code className="truncate">{code || "Blank line"}</code>
                )}
              </button>
              <Effect runId={runId} node={node} script={without[index] ?? null} />
            </li>
          );
        })}
      </ol>
    </section>
  );
}

/** What a hunk does, once the script has been tried without it. */
function Effect({ runId, node, script }: { runId: string; node: RunNode; script: string | null }) {
  const { data, isFetching } = useQuery({ ...trialQuery(runId, script), enabled: false });
  if (!data) return isFetching && <Spinner size={13} />;
  const [effect, tone] = judge(node, data);
  const [metric] = presentMetrics([data.score.metrics]);
  return (
    <>
      {metric && (
        <span className="muted numeric">
          {METRIC_TITLES[metric]} {formatMetric(data.score.metrics[metric])} without
        </span>
      )}
      <Badge tone={tone}>{effect}</Badge>
    </>
  );
}

function judge(node: RunNode, without: Evaluation): [string, Tone] {
  if (without.rendering.error) return [node.error ? "Still fails without" : "Fails without", "neutral"];
  if (node.error) return ["Breaks it", "danger"];
  const images = (views: View[] = []) => views.map(({ image }) => image).join();
  if (images(without.rendering.views) === images(node.rendering?.views)) return ["No effect", "neutral"];
  if (without.score.disqualified) return ["Does not count without", "neutral"];
  if (node.score?.disqualified) return ["Disqualifies it", "danger"];
  if (regression(without, node)) return ["Hurts", "danger"];
  if (regression(node, without)) return ["Helps", "success"];
  const scored = presentMetrics([node.score?.metrics]).length > 0;
  return [scored ? "Little effect" : "Runs without", "neutral"];
}
