import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { type JudgingReport, judgePath } from "../../bridge/protocol/judging.ts";
import { send } from "../client/http.ts";
import { refresh } from "../client/queries.ts";
import { CopyButton } from "../debug/copy-button.tsx";
import { Button } from "../kit/button.tsx";
import { Card } from "../kit/page.tsx";
import { Table } from "../kit/table.tsx";
import { Judged } from "./judged.tsx";

export function ParticipantsCard({ path, report }: { path: string; report: JudgingReport }) {
  const add = useMutation({
    mutationFn: () => send("POST", `${path}/participants`, { count: 1 }),
    onSuccess: () => refresh(path),
  });
  const linkOf = (code: string) => `${location.origin}${judgePath(code)}`;
  const everyone = report.participants.map(({ pseudonym, code }) => `${pseudonym}\t${linkOf(code)}`);
  const actions = (
    <div className="row">
      {everyone.length > 1 && <CopyButton label="Copy all links" text={everyone.join("\n")} />}
      <Button icon={Plus} busy={add.isPending} onClick={() => add.mutate()}>
        Add a participant
      </Button>
    </div>
  );
  return (
    <Card
      title="Participants"
      description="Open a link in a private window, or through an SSH tunnel: this browser profile can see the results."
      actions={actions}
      flush
    >
      <Table label="Participants">
        <thead>
          <tr>
            <th>Pseudonym</th>
            <th>Judged</th>
            <th>Link</th>
          </tr>
        </thead>
        <tbody>
          {report.participants.map(({ pseudonym, code, answered }) => (
            <tr key={pseudonym}>
              <td>{pseudonym}</td>
              <td>
                <Judged judge={pseudonym} done={answered} pairs={report.pairs} />
              </td>
              <td>
                <div className="row">
                  <code className="muted grow">{linkOf(code)}</code>
                  <CopyButton label={`Copy the link of ${pseudonym}`} text={linkOf(code)} />
                </div>
              </td>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}
