import { useMutation } from "@tanstack/react-query";
import { Network } from "lucide-react";
import { useState } from "react";
import { useLocation } from "wouter";
import type { RunPage } from "../../bridge/protocol/api.ts";
import type { JudgingReport } from "../../bridge/protocol/judging.ts";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { send, url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { Checkbox, Field, Input } from "../kit/form.tsx";
import { formatDate, plural } from "../kit/format.ts";
import { taskName } from "../kit/names.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import "./judging.css";

const MOST_SHOWN = 200;

export default function NewSet() {
  const [, navigate] = useLocation();
  const all = useApi<RunPage>("/api/runs");
  const [runs, setRuns] = useState<string[]>([]);
  const [skipIdentical, setSkipIdentical] = useState(false);
  const create = useMutation({
    mutationFn: (form: FormData) =>
      send<JudgingReport>("POST", "/api/judging", {
        ...{ name: form.get("name"), runs, skipIdentical },
        participants: Number(form.get("participants")),
        limit: Number(form.get("limit")) || null,
      }),
    onSuccess: ({ id }) => navigate(url`/judging/${id}`),
  });
  return (
    <Page title="New set" parent={{ title: "Judging", href: "/judging" }} layout="narrow">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          create.mutate(new FormData(event.currentTarget));
        }}
      >
        <Card>
          <div className="judging-fields">
            <Field label="Name" hint="Participants see it.">
              <Input name="name" required maxLength={120} />
            </Field>
            <Field label="Participants" hint="You can add more later.">
              <Input name="participants" type="number" required min={0} max={500} defaultValue={2} />
            </Field>
            <Field label="Pairs at most" hint="Drawn at random.">
              <Input name="limit" type="number" min={1} placeholder="All" />
            </Field>
          </div>
          <Checkbox
            label="Leave out pairs whose candidates look identical"
            checked={skipIdentical}
            onChange={setSkipIdentical}
          />
        </Card>
        <Loaded query={all}>
          {(page) => (
            <RunChoice
              runs={page.runs.filter(({ kind, ran }) => kind === "search" && ran > 0)}
              chosen={runs}
              onChange={setRuns}
            />
          )}
        </Loaded>
        <div className="row">
          <Button type="submit" variant="primary" disabled={runs.length === 0} busy={create.isPending}>
            Make the set
          </Button>
          <span className="muted">{plural(runs.length, "run")} chosen</span>
        </div>
      </form>
    </Page>
  );
}

function RunChoice({
  runs,
  chosen,
  onChange,
}: {
  runs: RunSummary[];
  chosen: string[];
  onChange: (runs: string[]) => void;
}) {
  const [filter, setFilter] = useState("");
  if (runs.length === 0) {
    return (
      <Empty
        icon={Network}
        title="No run has pairs yet"
        action={<LinkButton href="/tasks">Pick a task</LinkButton>}
      >
        Run a search first. Each comparison that its verifier makes becomes a pair.
      </Empty>
    );
  }
  const words = filter.toLowerCase().split(/\s+/);
  const shown = runs.filter(({ id, task, config }) =>
    words.every((word) =>
      `${id} ${task.id} ${config.generator} ${config.verifier}`.toLowerCase().includes(word),
    ),
  );
  const search = (
    <Input
      className="judging-filter"
      type="search"
      aria-label="Filter runs"
      placeholder="Filter"
      value={filter}
      onChange={({ target }) => setFilter(target.value)}
    />
  );
  const more = shown.length > MOST_SHOWN ? ` The newest ${MOST_SHOWN} are listed: filter for others.` : "";
  return (
    <Card
      title="Runs"
      description={`Their verifiers' answers come with the pairs.${more}`}
      actions={search}
      flush
    >
      <div className="judging-runs">
        <Table label="Runs">
          <thead>
            <tr>
              <th>Task</th>
              <th>Generator</th>
              <th>Verifier</th>
              <th>Started</th>
            </tr>
          </thead>
          <tbody>
            {shown.slice(0, MOST_SHOWN).map(({ id, task, config, createdAt }) => (
              <tr key={id}>
                <td>
                  <Checkbox
                    label={taskName(task)}
                    checked={chosen.includes(id)}
                    onChange={(on) => onChange(on ? [...chosen, id] : chosen.filter((other) => other !== id))}
                  />
                </td>
                <td>{config.generator}</td>
                <td>{config.verifier}</td>
                <td className="muted">{formatDate(createdAt)}</td>
              </tr>
            ))}
          </tbody>
        </Table>
      </div>
    </Card>
  );
}
