import { Plus, Scale } from "lucide-react";
import { Link } from "wouter";
import type { JudgingSummary } from "../../bridge/protocol/judging.ts";
import { url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { LinkButton } from "../kit/button.tsx";
import { formatDate } from "../kit/format.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";

export default function SetList() {
  const sets = useApi<JudgingSummary[]>("/api/judging", { refetchInterval: 5000 });
  const create = (
    <LinkButton variant="primary" icon={Plus} href="/judging/new">
      New set
    </LinkButton>
  );
  return (
    <Page title="Judging" actions={create}>
      <Loaded query={sets}>
        {(found) =>
          found.length === 0 ? (
            <Empty icon={Scale} title="No sets yet">
              A set holds the pairs that a verifier compared in your runs. Have people and other models judge
              them, and see how often they agree.
            </Empty>
          ) : (
            <Card flush>
              <Table label="Sets">
                <thead>
                  <tr>
                    <th>Set</th>
                    <th className="numeric">Runs</th>
                    <th className="numeric">Pairs</th>
                    <th className="numeric">Participants finished</th>
                    <th>Made</th>
                  </tr>
                </thead>
                <tbody>
                  {found.map(({ id, name, runs, pairs, participants, createdAt }) => (
                    <tr key={id}>
                      <td>
                        <Link href={url`/judging/${id}`}>{name}</Link>
                      </td>
                      <td className="numeric">{runs.length}</td>
                      <td className="numeric">{pairs}</td>
                      <td className="numeric">
                        {participants.filter(({ answered }) => answered === pairs).length} of{" "}
                        {participants.length}
                      </td>
                      <td className="muted">{formatDate(createdAt)}</td>
                    </tr>
                  ))}
                </tbody>
              </Table>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
