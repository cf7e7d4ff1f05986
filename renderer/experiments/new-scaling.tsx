import { EXPERIMENT_TITLES, Scaling, SystemSpec } from "../../bridge/protocol/benchmark.ts";
import { EditableList } from "../benchmarks/editable-list.tsx";
import { numbersIn, PlanForm } from "../benchmarks/plan-form.tsx";
import { SystemFields, VerifierField } from "../benchmarks/system-fields.tsx";
import { Field, Input } from "../kit/form.tsx";
import { useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { NumberField } from "../setup/number-field.tsx";

const FORM = "new-scaling";

export default function NewScaling() {
  const [system, setSystem] = useKept([FORM, "system"], SystemSpec.parse({ depth: 4, breadth: 8 }));
  const [verifiers, setVerifiers] = useKept([FORM, "verifiers"], ["simulated/0.2"]);
  const [ks, setKs] = useKept([FORM, "ks"], Scaling.shape.ks.parse(undefined).join(", "));
  const [repeats, setRepeats] = useKept<number | null>([FORM, "repeats"], 1);
  return (
    <Page
      title={EXPERIMENT_TITLES.scaling}
      parent={{ title: "Experiments", href: "/experiments" }}
      layout="narrow"
    >
      <PlanForm
        form={FORM}
        systems={[system]}
        experiment={{ kind: "scaling", verifiers, ks: numbersIn(ks), repeats: repeats ?? 1 }}
      >
        <Card title="Verifiers to compare" description="Each is a curve of the figure.">
          <EditableList noun="verifier" items={verifiers} onChange={setVerifiers}>
            {(verifier, change) => <VerifierField value={verifier} onChange={change} />}
          </EditableList>
          <div className="field-row">
            <Field label="Values of k" hint="Shuffled tournaments in a selection">
              <Input required value={ks} onChange={({ target }) => setKs(target.value)} />
            </Field>
            <NumberField
              label="Repeats"
              hint="Selections for each point and task"
              value={repeats}
              onChange={setRepeats}
            />
          </div>
        </Card>
        <Card title="The pool" description="One search on each task makes the candidates.">
          <SystemFields value={system} onChange={setSystem} numbers={["depth", "breadth"]} />
        </Card>
      </PlanForm>
    </Page>
  );
}
