import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useState } from "react";
import { type AgentInfo, isModel } from "../../bridge/protocol/agents.ts";
import { formatDollars } from "../../bridge/protocol/benchmark.ts";
import type { JudgingReport } from "../../bridge/protocol/judging.ts";
import { send, url } from "../client/http.ts";
import { refresh } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { plural } from "../kit/format.ts";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import { AgentPicker } from "../setup/agent-picker.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { Judged } from "./judged.tsx";
import "../setup/field-row.css";

interface ModelsProps {
  path: string;
  report: JudgingReport;
}

export function ModelsCard({ path, report }: ModelsProps) {
  const [offered, setOffered] = useState<string | null>(null);
  const stop = useMutation({
    mutationFn: (model: string) => send("DELETE", path + url`/models?model=${model}`),
    onSuccess: () => refresh(path),
  });
  const ask = (
    <Button icon={Plus} onClick={() => setOffered("pixel")}>
      Ask a model
    </Button>
  );
  const { draw, drawn, spent, maxCost } = report;
  const activity = drawn === null ? "Being asked." : `Drawing pairs: ${drawn} of ${draw?.pairs}.`;
  const description = [
    draw ? "Each sees every pair both ways round." : "Each sees the pairs as a run's verifier does.",
    (spent > 0 || maxCost) &&
      `${formatDollars(spent)}${maxCost ? ` of ${formatDollars(maxCost)}` : ""} spent.`,
  ];
  return (
    <Card title="Models" description={description.filter(Boolean).join(" ")} actions={ask} flush>
      <Table label="Models">
        <thead>
          <tr>
            <th>Model</th>
            <th>Judged</th>
            <th>State</th>
          </tr>
        </thead>
        <tbody>
          {report.models.map(({ model, wanted, judged, undecided, asking, error }) => (
            <tr key={model}>
              <td>{model}</td>
              <td>
                <Judged judge={model} done={judged} pairs={wanted} />
              </td>
              <td>
                <div className="row judging-state">
                  <span className="grow muted">
                    {error ?? (asking ? activity : judged === wanted && "Finished.")}
                    {undecided > 0 && ` It named no side in ${plural(undecided, "verdict")}.`}
                  </span>
                  {judged < wanted && (
                    <Button size="small" onClick={() => (asking ? stop.mutate(model) : setOffered(model))}>
                      {asking ? "Stop" : "Ask the rest"}
                    </Button>
                  )}
                </div>
              </td>
            </tr>
          ))}
        </tbody>
      </Table>
      {offered !== null && (
        <AskDialog path={path} report={report} offered={offered} onClose={() => setOffered(null)} />
      )}
    </Card>
  );
}

function AskDialog({
  path,
  report,
  offered,
  onClose,
}: ModelsProps & { offered: string; onClose: () => void }) {
  const { draw, pairs, models } = report;
  const [model, setModel] = useKept(["ask-model", path, offered], offered);
  const [repeats, setRepeats] = useState<number | null>(report.repeats);
  const [maxCost, setMaxCost] = useState(report.maxCost);
  const ask = useMutation({
    mutationFn: () => send("POST", `${path}/models`, { model, repeats: repeats ?? 1, maxCost }),
    onSuccess: () =>
      refresh(path)
        .then(onClose)
        .then(() => forgetKept(["ask-model", path])),
  });
  const wanted = draw ? 2 * (repeats ?? 1) * (pairs || draw.pairs) : pairs;
  const pending = Math.max(0, wanted - (models.find((row) => row.model === model)?.judged ?? 0));
  const price = isModel(model)
    ? `${plural(pending, "query", "queries")}, and up to two more for each reply that names no side.`
    : `${plural(pending, draw ? "verdict" : "pair")}, and no query.`;
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={pending === 0} busy={ask.isPending}>
        Ask
      </Button>
    </>
  );
  return (
    <Dialog title="Ask a model" footer={footer} onSubmit={() => ask.mutate()} onClose={onClose}>
      <AgentPicker job="verifier" value={model} onChange={setModel} offers={canJudge} />
      <div className="field-row">
        {draw && <RepeatsField value={repeats} onChange={setRepeats} />}
        <NumberField
          label="Spending cap ($)"
          hint="For the whole set"
          placeholder="No cap"
          value={maxCost}
          onChange={setMaxCost}
        />
      </div>
      <Notice>{pending === 0 ? "It has judged every pair." : price}</Notice>
    </Dialog>
  );
}

function canJudge({ needsPerson, readsScores, name }: AgentInfo): boolean {
  return !needsPerson && !readsScores && name !== "none";
}

export function RepeatsField(props: { value: number | null; onChange: (repeats: number | null) => void }) {
  return <NumberField label="Repeats" hint="Of each pair, each way round" {...props} />;
}
