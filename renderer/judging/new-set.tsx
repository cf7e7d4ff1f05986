import { useMutation } from "@tanstack/react-query";
import { Network } from "lucide-react";
import { useState } from "react";
import { useLocation } from "wouter";
import type { RunPage } from "../../bridge/protocol/api.ts";
import { type JudgingReport, NewJudgingSet } from "../../bridge/protocol/judging.ts";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { send, url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { Checkbox, Field, Input } from "../kit/form.tsx";
import { formatDate, plural } from "../kit/format.ts";
import { forgetKept, useKept } from "../kit/kept.ts";
import { taskName } from "../kit/names.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { problemsOf } from "../setup/problems.ts";
import "./judging.css";

const MOST_SHOWN = 200;
const BLANK = {
  name: "",
  runs: [] as string[],
  participants: 2 as number | null,
  limit: null as number | null,
  skipIdentical: false,
};

export default function NewSet() {
  const [, navigate] = useLocation();
  const all = useApi<RunPage>("/api/runs");
  const [design, setDesign] = useKept(["new-set"], BLANK);
  const change = (part: Partial<typeof design>) => setDesign({ ...design, ...part });
  // A kept choice may name a run that has been deleted since.
  const runs = design.runs.filter((id) => all.data?.runs.some((run) => run.id === id));
  const problems = problemsOf(NewJudgingSet, { ...design, runs });
  const create = useMutation({
    mutationFn: () => send<JudgingReport>("POST", "/api/judging", { ...design, runs }),
    onSuccess: ({ id }) => {
      navigate(url`/judging/${id}`);
      forgetKept(["new-set"]);
    },
  });
  return (
    <Page title="New set" parent={{ title: "Judging", href: "/judging" }} layout="narrow">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          create.mutate();
        }}
      >
        <Card>
          <div className="judging-fields">
            <Field label="Name" hint="Participants see it." error={runs.length > 0 ? problems.name : null}>
              <Input value={design.name} onChange={({ target }) => change({ name: target.value })} />
            </Field>
            <NumberField
              label="Participants"
              hint="You can add more later."
              value={design.participants}
              error={problems.participants}
              onChange={(participants) => change({ participants })}
            />
            <NumberField
              label="Pairs at most"
              hint="Drawn at random."
              placeholder="All"
              value={design.limit}
              error={problems.limit}
              onChange={(limit) => change({ limit })}
            />
          </div>
          <Checkbox
            label="Leave out pairs whose candidates look identical"
            checked={design.skipIdentical}
            onChange={(skipIdentical) => change({ skipIdentical })}
          />
        </Card>
        <Loaded query={all}>
          {(page) => (
            <RunChoice
              runs={page.runs.filter(({ kind, ran }) => kind === "search" && ran > 0)}
              chosen={runs}
              onChange={(runs) => change({ runs })}
            />
          )}
        </Loaded>
        <div className="row">
          <Button
            type="submit"
            variant="primary"
            disabled={Object.keys(problems).length > 0}
            busy={create.isPending}
          >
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
