import { Link } from "wouter";
import {
  type Benchmark,
  counted,
  describeProgress,
  EXPERIMENT_TITLES,
  type Plan,
} from "../../bridge/protocol/benchmark.ts";
import { url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { StatusBadge } from "../kit/badge.tsx";
import { formatDate } from "../kit/format.ts";
import { taskName } from "../kit/names.ts";
import { Card } from "../kit/page.tsx";
import { Table } from "../kit/table.tsx";
import { Words } from "../kit/words.tsx";

export const useBenchmarks = () => useApi<Benchmark[]>("/api/benchmarks", { refetchInterval: 2000 });

export function titleOf({ experiment, selection, systems }: Plan): string {
  const subject = experiment ? EXPERIMENT_TITLES[experiment.kind] : counted(systems.length, "system");
  const [first, ...others] = selection.split(",").map((term) => taskName({ id: term.trim() }));
  const tasks = others.length > 2 ? `${first} and ${others.length} more` : [first, ...others].join(", ");
  return `${subject} on ${tasks}`;
}

export function BenchmarkList({ title, benchmarks }: { title: string; benchmarks: Benchmark[] }) {
  return (
    <Card title={title} flush>
      <Table label={title}>
        <thead>
          <tr>
            {["Name", "Generators", "Status", "Progress", "Started"].map((head) => (
              <th key={head}>{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {benchmarks.map((benchmark) => {
            const { id, plan, status, createdAt } = benchmark;
            return (
              <tr key={id}>
                <td title={plan.selection}>
                  <Link href={plan.experiment ? url`/experiments/${id}` : url`/benchmarks/${id}`}>
                    {titleOf(plan)}
                  </Link>
                </td>
                <td>
                  <Words>{[...new Set(plan.systems.map(({ generator }) => generator))].join(", ")}</Words>
                </td>
                <td>
                  <StatusBadge status={status} />
                </td>
                <td className="nowrap">{describeProgress(benchmark)}</td>
                <td className="muted nowrap">{formatDate(createdAt)}</td>
              </tr>
            );
          })}
        </tbody>
      </Table>
    </Card>
  );
}
