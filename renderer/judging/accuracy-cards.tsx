import { Download } from "lucide-react";
import { useMemo } from "react";
import { drawAccuracy } from "../../bridge/analysis/draw-accuracy.ts";
import {
  type Accuracies,
  BREAKDOWNS,
  breakdownRows,
  everyJudge,
  formatAccuracy,
  type JudgeResult,
  SUMMARY,
} from "../../bridge/protocol/judge-bench.ts";
import { Drawing } from "../experiments/drawing.tsx";
import { LinkButton } from "../kit/button.tsx";
import { Card } from "../kit/page.tsx";
import { Table } from "../kit/table.tsx";
import { MistakesCard } from "./mistakes-card.tsx";

const CAPTION =
  "The gap is the share by which the closer edit's PL is lower. Votes are a judge's answers to one pair, and a tie counts half.";

export function AccuracyCards({
  path,
  accuracies,
  repeats,
}: {
  path: string;
  accuracies: Accuracies;
  repeats: number;
}) {
  const judges = useMemo(() => everyJudge(accuracies).filter(({ pairs }) => pairs > 0), [accuracies]);
  if (judges.length === 0) return null;
  const save = (
    <LinkButton icon={Download} href={`${path}/accuracy-figure`} download>
      Save SVG
    </LinkButton>
  );
  const caption =
    repeats > 1 ? CAPTION : `${CAPTION} Ask a model with more repeats to see what more votes gain.`;
  return (
    <>
      <Card
        title="Accuracy"
        description="How often a judge picks the edit with the lower PL over all views. The input views always show that order, so pixel is always right."
        flush
      >
        <Table label="Accuracy">
          <Head first="Judge" others={SUMMARY.map(([title]) => title)} />
          <tbody>
            {judges.map((result) => (
              <tr key={`${result.kind} ${result.judge}`}>
                <td>{result.judge}</td>
                {SUMMARY.map(([title, cell]) => (
                  <td key={title} className="numeric">
                    {cell(result)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </Table>
      </Card>
      <Card title="By family, gap and votes" actions={save} flush>
        <div className="card-body">
          <Drawing
            data={judges}
            draw={drawAccuracy}
            title="Accuracy by family, gap and votes"
            caption={caption}
          />
        </div>
        <Breakdowns judges={judges} />
      </Card>
      <MistakesCard path={path} judges={judges} />
    </>
  );
}

function Breakdowns({ judges }: { judges: JudgeResult[] }) {
  return (
    <Table label="Accuracy by family, gap and votes">
      <Head first="Part" others={["Pairs", ...judges.map(({ judge }) => judge)]} />
      {BREAKDOWNS.map((breakdown) => (
        <tbody key={breakdown.title}>
          {breakdownRows(breakdown, judges).map(({ label, pairs, cells }) => (
            <tr key={label}>
              <td>
                <span className="muted">{breakdown.title}:</span> {label}
              </td>
              <td className="numeric">{pairs}</td>
              {judges.map(({ judge }, index) => (
                <td key={judge} className="numeric">
                  {formatAccuracy(cells[index])}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      ))}
    </Table>
  );
}

function Head({ first, others }: { first: string; others: string[] }) {
  return (
    <thead>
      <tr>
        <th>{first}</th>
        {others.map((title) => (
          <th key={title} className="numeric">
            {title}
          </th>
        ))}
      </tr>
    </thead>
  );
}
