import { useMutation } from "@tanstack/react-query";
import { useLocation } from "wouter";
import { DEFAULT_PERCENT, NewStudy, type StudyReport } from "../../bridge/protocol/study.ts";
import { send, url } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { RulesFields } from "../participate/rules-fields.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { ProblemList } from "../setup/problem-list.tsx";
import { listProblems, problemsOf } from "../setup/problems.ts";
import "../setup/field-row.css";

export default function NewStudyPage() {
  const [, navigate] = useLocation();
  const [design, setDesign] = useKept(["new-study"], NewStudy.parse({ name: "Human baseline" }));
  const change = (part: Partial<typeof design>) => setDesign({ ...design, ...part });
  const problems = problemsOf(NewStudy, design);
  const create = useMutation({
    mutationFn: () => send<StudyReport>("POST", "/api/studies", design),
    onSuccess: ({ study }) => {
      navigate(url`/studies/${study.id}`);
      forgetKept(["new-study"]);
    },
  });
  const number = (name: "seed" | "participants") => ({
    value: design[name],
    error: problems[name],
    onChange: (value: number | null) => change({ [name]: value ?? Number.NaN }),
  });
  return (
    <Page title="New study" parent={{ title: "Studies", href: "/studies" }} layout="narrow">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          create.mutate();
        }}
      >
        <Card title="Sample" description="The same seed draws the same tasks.">
          <Field
            label="Name"
            hint="Participants see it."
            error={problems.name && "Give a name of at most 120 characters"}
          >
            <Input value={design.name} onChange={({ target }) => change({ name: target.value })} />
          </Field>
          <Field
            label="Draw from"
            hint="all, a family such as lighting, a suite such as official, ids, or a comma-separated list."
            error={problems.selection && "Name some tasks"}
          >
            <Input value={design.selection} onChange={({ target }) => change({ selection: target.value })} />
          </Field>
          <div className="field-row">
            <NumberField
              label="Percent of each family"
              placeholder={`${DEFAULT_PERCENT}, and all that are named`}
              value={design.percent}
              error={problems.percent}
              onChange={(percent) => change({ percent })}
            />
            <NumberField label="Seed" {...number("seed")} />
          </div>
        </Card>
        <Card title="Participants" description="Each gets a pseudonym and a link. More can be added later.">
          <div className="field-row">
            <NumberField label="Participants" {...number("participants")} />
            <NumberField
              label="Tasks for each"
              placeholder="The whole sample"
              value={design.tasksEach}
              error={problems.tasksEach}
              onChange={(tasksEach) => change({ tasksEach })}
            />
          </div>
        </Card>
        <Card title="Rules" description="Results compare only with runs at the same render settings.">
          <RulesFields value={design} onChange={change} />
        </Card>
        <ProblemList problems={listProblems(NewStudy, design)} />
        <div className="row">
          <Button
            type="submit"
            variant="primary"
            busy={create.isPending}
            disabled={Object.keys(problems).length > 0}
          >
            Create study
          </Button>
        </div>
      </form>
    </Page>
  );
}
