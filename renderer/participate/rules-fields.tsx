import { Rules } from "../../bridge/protocol/study.ts";
import { Checkbox } from "../kit/form.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { problemsOf } from "../setup/problems.ts";
import { QualityFields } from "../setup/quality-fields.tsx";

export function RulesFields({ value, onChange }: { value: Rules; onChange(change: Partial<Rules>): void }) {
  return (
    <>
      <NumberField
        label="Minutes for a task"
        hint="The paper gave 8."
        value={value.minutes}
        error={problemsOf(Rules, value).minutes}
        onChange={(minutes) => onChange({ minutes: minutes ?? Number.NaN })}
      />
      <Checkbox
        label="Show the task's description"
        checked={value.useDescription}
        onChange={(useDescription) => onChange({ useDescription })}
      />
      <QualityFields value={value.settings} onChange={(settings) => onChange({ settings })} />
    </>
  );
}
