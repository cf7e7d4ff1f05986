import { Plus, Scale, Target } from "lucide-react";
import { Link } from "wouter";
import { describeSources, type JudgingSummary } from "../../bridge/protocol/judging.ts";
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
    <>
      <LinkButton icon={Plus} href="/judging/new">
        New set
      </LinkButton>
      <LinkButton variant="primary" icon={Target} href="/judging/bench">
        Measure judges
      </LinkButton>
    </>
  );
  return (
    <Page title="Judging" actions={create}>
      <Loaded query={sets}>
        {(found) =>
          found.length === 0 ? (
            <Empty icon={Scale} title="No sets yet">
              Measure how often verifiers and people pick the closer of two edits. Or make a set of the pairs
              that a verifier compared in your runs, and see how often others agree.
            </Empty>
          ) : (
            <Card flush>
              <Table label="Sets">
                <thead>
                  <tr>
                    <th>Set</th>
                    <th>Pairs from</th>
                    <th className="numeric">Pairs</th>
                    <th className="numeric">Participants finished</th>
                    <th>Made</th>
                  </tr>
                </thead>
                <tbody>
                  {found.map(({ id, name, runs, draw, pairs, participants, createdAt }) => (
                    <tr key={id}>
                      <td>
                        <Link href={url`/judging/${id}`}>{name}</Link>
                      </td>
                      <td>{describeSources({ runs, draw })}</td>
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
