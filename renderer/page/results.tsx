import { describeProgress } from "../../bridge/protocol/benchmark.ts";
import type { PageResults } from "../../bridge/protocol/page.ts";
import { titleOf } from "../benchmarks/benchmark-list.tsx";
import { Boards } from "../benchmarks/boards.tsx";
import { EntryTable } from "../benchmarks/entry-table.tsx";
import { useApi } from "../client/queries.ts";
import { FigureCards } from "../experiments/figure-cards.tsx";
import { StatusBadge } from "../kit/badge.tsx";
import { Card, Page } from "../kit/page.tsx";

/** The first screen of an exported benchmark or leaderboard. */
export function Results() {
  const { data } = useApi<PageResults>("/api/results");
  if (!data) return null;
  const { benchmark, failures } = data;
  const detail = benchmark && (
    <>
      <StatusBadge status={benchmark.status} /> {describeProgress(benchmark)}
    </>
  );
  return (
    <Page title={benchmark ? titleOf(benchmark.plan) : "Leaderboard"} detail={detail}>
      {benchmark?.plan.experiment && <FigureCards id={benchmark.id} />}
      <Boards benchmark={benchmark?.id} empty={null} />
      {failures.length > 0 && (
        <Card title="Failed runs" flush>
          <EntryTable entries={failures} choice="selected" />
        </Card>
      )}
      <Card title="Check these results" description="Click a figure in a table to see its runs.">
        <p>
          With Gymbal and <a href="results.json">results.json</a>,{" "}
          <code>gymbal runs verify results.json</code> renders every selected script again and compares the
          scores.
        </p>
        {benchmark && (
          <p>
            <code>gymbal benchmarks rerun results.json</code> runs the whole benchmark again.
          </p>
        )}
        <p>
          The tables are also in <a href="table.csv">table.csv</a>.
        </p>
      </Card>
    </Page>
  );
}
