import { Allocation, EXPERIMENT_TITLES, SystemSpec } from "../../bridge/protocol/benchmark.ts";
import { numbersIn, PlanForm } from "../benchmarks/plan-form.tsx";
import { SystemFields } from "../benchmarks/system-fields.tsx";
import { Field, Input } from "../kit/form.tsx";
import { useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";

const DEFAULTS = Allocation.parse({ kind: "allocation" });

const FORM = "new-allocation";

export default function NewAllocation() {
  const [system, setSystem] = useKept([FORM, "system"], SystemSpec.parse({ verifier: "simulated/0.2" }));
  const [ks, setKs] = useKept([FORM, "ks"], DEFAULTS.ks.join(", "));
  const [budgets, setBudgets] = useKept([FORM, "budgets"], DEFAULTS.budgets.join(", "));
  return (
    <Page
      title={EXPERIMENT_TITLES.allocation}
      parent={{ title: "Experiments", href: "/experiments" }}
      layout="narrow"
    >
      <PlanForm
        form={FORM}
        systems={[system]}
        experiment={{ kind: "allocation", ks: numbersIn(ks), budgets: numbersIn(budgets) }}
      >
        <Card
          title="The system"
          description="Its breadth is sized to each budget. A small budget lowers its depth too."
        >
          <SystemFields value={system} onChange={setSystem} numbers={["depth"]} />
          <div className="field-row">
            <Field label="Values of k" hint="Each is a curve of the figure">
              <Input required value={ks} onChange={({ target }) => setKs(target.value)} />
            </Field>
            <Field label="Budgets" hint="Queries for one task">
              <Input required value={budgets} onChange={({ target }) => setBudgets(target.value)} />
            </Field>
          </div>
        </Card>
      </PlanForm>
    </Page>
  );
}
