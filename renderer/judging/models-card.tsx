import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useState } from "react";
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
import { Judged } from "./judged.tsx";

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
  return (
    <Card title="Models" description="Each sees the pairs as a run's verifier does." actions={ask} flush>
      <Table label="Models">
        <thead>
          <tr>
            <th>Model</th>
            <th>Judged</th>
            <th>State</th>
          </tr>
        </thead>
        <tbody>
          {report.models.map(({ model, judged, undecided, asking, error }) => (
            <tr key={model}>
              <td>{model}</td>
              <td>
                <Judged judge={model} done={judged} pairs={report.pairs} />
              </td>
              <td>
                <div className="row judging-state">
                  <span className="grow muted">
                    {error ?? (asking ? "Being asked." : judged === report.pairs && "Finished.")}
                    {undecided > 0 && ` It named no side in ${plural(undecided, "pair")}.`}
                  </span>
                  {judged < report.pairs && (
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
  const [model, setModel] = useKept(["ask-model", path, offered], offered);
  const ask = useMutation({
    mutationFn: () => send("POST", `${path}/models`, { model }),
    onSuccess: () =>
      refresh(path)
        .then(onClose)
        .then(() => forgetKept(["ask-model", path])),
  });
  const pending = report.pairs - (report.models.find((row) => row.model === model)?.judged ?? 0);
  const price = model.includes("/")
    ? `${plural(pending, "query", "queries")}, and up to two more for each reply that names no side.`
    : `${plural(pending, "pair")}, and no query.`;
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
      <AgentPicker
        job="verifier"
        value={model}
        onChange={setModel}
        offers={({ needsPerson, readsScores }) => !needsPerson && !readsScores}
      />
      <Notice>{pending === 0 ? "It has judged every pair." : price}</Notice>
    </Dialog>
  );
}
