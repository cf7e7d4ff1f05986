import { useMutation } from "@tanstack/react-query";
import { Network } from "lucide-react";
import { useLocation } from "wouter";
import type { RunPage } from "../../bridge/protocol/api.ts";
import { type JudgingReport, NewJudgingSet } from "../../bridge/protocol/judging.ts";
import { send, url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { Checkbox, Field, Input } from "../kit/form.tsx";
import { plural } from "../kit/format.ts";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { problemsOf } from "../setup/problems.ts";
import { RunChoice } from "./run-choice.tsx";
import "./judging.css";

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
    <Page title="New set" parent={{ title: "Judging", href: "/judging" }}>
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
          {(page) => {
            const searches = page.runs.filter(({ kind, ran }) => kind === "search" && ran > 0);
            return searches.length === 0 ? (
              <Empty
                icon={Network}
                title="No run has pairs yet"
                action={<LinkButton href="/tasks">Pick a task</LinkButton>}
              >
                Run a search first. Each comparison that its verifier makes becomes a pair.
              </Empty>
            ) : (
              <RunChoice
                description="Their verifiers' answers come with the pairs."
                runs={searches}
                chosen={runs}
                onChange={(runs) => change({ runs })}
              />
            );
          }}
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
