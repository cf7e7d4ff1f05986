import { SystemSpec } from "../../bridge/protocol/benchmark.ts";
import { useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { EditableList } from "./editable-list.tsx";
import { PlanForm } from "./plan-form.tsx";
import { SystemFields } from "./system-fields.tsx";

const FORM = "new-benchmark";

export default function NewBenchmark() {
  const [systems, setSystems] = useKept([FORM, "systems"], [SystemSpec.parse({})]);
  return (
    <Page title="New benchmark" parent={{ title: "Leaderboard", href: "/benchmarks" }} layout="narrow">
      <PlanForm form={FORM} systems={systems}>
        <Card
          title="Systems"
          description="Each is a row of the table. For a program of your own, use gymbal bench --system."
        >
          <EditableList noun="system" items={systems} onChange={setSystems}>
            {(system, change) => <SystemFields value={system} onChange={change} />}
          </EditableList>
        </Card>
      </PlanForm>
    </Page>
  );
}
