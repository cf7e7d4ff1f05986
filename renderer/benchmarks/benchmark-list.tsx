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
import { Card } from "../kit/page.tsx";
import { Table } from "../kit/table.tsx";

export const useBenchmarks = () => useApi<Benchmark[]>("/api/benchmarks", { refetchInterval: 2000 });

export function titleOf({ experiment, selection, systems }: Plan): string {
  const subject = experiment ? EXPERIMENT_TITLES[experiment.kind] : counted(systems.length, "system");
  return `${subject} on ${selection}`;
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
                <td>
                  <Link href={plan.experiment ? url`/experiments/${id}` : url`/benchmarks/${id}`}>
                    {titleOf(plan)}
                  </Link>
                </td>
                <td>{[...new Set(plan.systems.map(({ generator }) => generator))].join(", ")}</td>
                <td>
                  <StatusBadge status={status} />
                </td>
                <td>{describeProgress(benchmark)}</td>
                <td className="muted">{formatDate(createdAt)}</td>
              </tr>
            );
          })}
        </tbody>
      </Table>
    </Card>
  );
}
