import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { drawFigure } from "../../bridge/analysis/draw-figure.ts";
import { measuredMetrics } from "../../bridge/analysis/figure.ts";
import { EXPERIMENT_TITLES } from "../../bridge/protocol/benchmark.ts";
import { formatMetric, METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { Figure } from "../../bridge/protocol/figure.ts";
import { metricValue } from "../../bridge/protocol/scores.ts";
import { ResultsMenu } from "../benchmarks/results-menu.tsx";
import { download, url } from "../client/http.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useApi } from "../client/queries.ts";
import { Badge } from "../kit/badge.tsx";
import { Button } from "../kit/button.tsx";
import { Card } from "../kit/page.tsx";
import { Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import { Drawing } from "./drawing.tsx";

export function FigureCards({ id }: { id: string }) {
  const path = url`/api/benchmarks/${id}/figure`;
  const query = useApi<Figure>(path);
  const save = useMutation({
    mutationFn: (format: string) => download(`${path}/export?format=${format}`, `figure.${format}`),
  });
  const actions = ["svg", "csv"].map((format) => (
    <Button key={format} icon={Download} onClick={() => save.mutate(format)}>
      Save {format.toUpperCase()}
    </Button>
  ));
  return (
    <Loaded query={query}>
      {(figure) =>
        figure.tasks === 0 ? (
          <p className="muted">The figure appears once a task has all of its results.</p>
        ) : (
          <>
            <Card
              title={EXPERIMENT_TITLES[figure.kind]}
              actions={
                !IS_PAGE && (
                  <>
                    {actions}
                    <ResultsMenu benchmark={id} />
                  </>
                )
              }
            >
              <Drawing
                data={figure}
                draw={drawFigure}
                title={EXPERIMENT_TITLES[figure.kind]}
                caption={figure.caption}
              />
            </Card>
            <Card title={figure.kind === "scaling" ? "Points" : "Ranks within each budget"} flush>
              <Points figure={figure} />
            </Card>
          </>
        )
      }
    </Loaded>
  );
}

function Points({ figure }: { figure: Figure }) {
  const names = measuredMetrics(figure);
  const points = figure.curves.flatMap(({ label, points }) => points.map((point) => ({ label, ...point })));
  const heads = [
    figure.kind === "scaling" ? "k" : "Budget",
    figure.xLabel,
    ...names.map((name) => METRIC_TITLES[name]),
  ];
  return (
    <Table label="Points">
      <thead>
        <tr>
          <th>Curve</th>
          {heads.map((head) => (
            <th key={head} className="numeric">
              {head}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {points
          .toSorted((a, b) => (a.budget ?? 0) - (b.budget ?? 0))
          .map(({ label, k, budget, queries, metrics, ranks }) => (
            <tr key={`${label} ${k} ${budget}`}>
              <td>{label}</td>
              <td className="numeric">{budget ?? k}</td>
              <td className="numeric">{queries.toFixed(1)}</td>
              {names.map((name) => (
                <td key={name} className="numeric">
                  {formatMetric(metricValue({ pl: metrics.pl?.mean, [name]: metrics[name]?.mean }, name))}{" "}
                  {ranks && (
                    <Badge tone={ranks[name] === 1 ? "success" : "neutral"}>rank {ranks[name]}</Badge>
                  )}
                </td>
              ))}
            </tr>
          ))}
      </tbody>
    </Table>
  );
}
