import { Plus, Users } from "lucide-react";
import { Link } from "wouter";
import type { StudySummary } from "../../bridge/protocol/study.ts";
import { url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { LinkButton } from "../kit/button.tsx";
import { formatDate } from "../kit/format.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";

export default function StudyList() {
  const studies = useApi<StudySummary[]>("/api/studies", { refetchInterval: 5000 });
  const create = (
    <LinkButton variant="primary" icon={Plus} href="/studies/new">
      New study
    </LinkButton>
  );
  return (
    <Page title="Studies" actions={create}>
      <Loaded query={studies}>
        {(rows) =>
          rows.length === 0 ? (
            <Empty icon={Users} title="No studies yet">
              A study gives a sample of tasks to people, blind and against a clock. Their results are the
              Human row of the leaderboard.
            </Empty>
          ) : (
            <Card flush>
              <Table label="Studies">
                <thead>
                  <tr>
                    <th>Study</th>
                    <th className="numeric">Tasks</th>
                    <th className="numeric">Participants</th>
                    <th className="numeric">Submitted</th>
                    <th>Created</th>
                  </tr>
                </thead>
                <tbody>
                  {rows.map(({ study, participants, submitted, assigned }) => (
                    <tr key={study.id}>
                      <td>
                        <Link href={url`/studies/${study.id}`}>{study.name}</Link>
                      </td>
                      <td className="numeric">{study.tasks.length}</td>
                      <td className="numeric">{participants}</td>
                      <td className="numeric">
                        {submitted} of {assigned}
                      </td>
                      <td className="muted">{formatDate(study.createdAt)}</td>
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
