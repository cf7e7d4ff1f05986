import { findAgent, isSimulated } from "../../bridge/protocol/agents.ts";
import { SystemSpec } from "../../bridge/protocol/benchmark.ts";
import { useAgents } from "../client/queries.ts";
import { Checkbox } from "../kit/form.tsx";
import { AgentPicker } from "../setup/agent-picker.tsx";
import { ModelSettingsFields, useRoles } from "../setup/agent-settings.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { PaperSystemSwitch, withGenerator } from "../setup/paper-system.tsx";
import { problemsOf } from "../setup/problems.ts";
import "../setup/field-row.css";

const TREE_FIELDS = { depth: "Depth", breadth: "Breadth", k: "k" };

interface SystemFieldsProps {
  value: SystemSpec;
  onChange: (system: SystemSpec) => void;
  /** Those of the tree that an experiment does not set by itself. */
  numbers?: (keyof typeof TREE_FIELDS)[];
}

export function SystemFields({ value, onChange, numbers = ["depth", "breadth", "k"] }: SystemFieldsProps) {
  const change = (changes: Partial<SystemSpec>) => onChange({ ...value, ...changes });
  const generators = useAgents().data?.generators ?? [];
  const takesEditor = (name: string) => findAgent(generators, name)?.agent.options.includes("editor");
  const problems = problemsOf(SystemSpec, value);
  const roles = useRoles(value);
  return (
    <>
      <PaperSystemSwitch value={value} onChange={change} />
      <div className="field-row">
        <AgentPicker
          job="generator"
          value={value.generator}
          onChange={(generator) =>
            change({ ...withGenerator(value, generator), ...(!takesEditor(generator) && { editor: null }) })
          }
        />
        {takesEditor(value.generator) && (
          <AgentPicker
            job="editor"
            value={value.editor ?? ""}
            onChange={(editor) => change({ editor: editor || null })}
          />
        )}
        <VerifierField value={value.verifier} onChange={(verifier) => change({ verifier })} />
      </div>
      <div className="field-row">
        {numbers.map((name) => (
          <NumberField
            key={name}
            label={TREE_FIELDS[name]}
            value={value[name]}
            error={problems[name]}
            onChange={(typed) => change({ [name]: typed })}
          />
        ))}
      </div>
      <ModelSettingsFields
        roles={roles}
        value={value.modelSettings}
        onChange={(modelSettings) => change({ modelSettings })}
      />
    </>
  );
}

export function VerifierField({ value, onChange }: { value: string; onChange: (verifier: string) => void }) {
  const simulated = isSimulated(value);
  const rate = Number.parseFloat(value.split("/")[1] ?? "");
  return (
    <div className="field">
      {simulated ? (
        <NumberField
          label="Error rate"
          hint="The oracle, wrong this often. From 0 to 1."
          value={rate}
          error={rate >= 0 && rate <= 1 ? undefined : "A number from 0 to 1"}
          onChange={(typed) => onChange(`simulated/${typed ?? ""}`)}
        />
      ) : (
        <AgentPicker
          job="verifier"
          offers={({ needsPerson }) => !needsPerson}
          value={value}
          onChange={onChange}
        />
      )}
      <Checkbox
        label="Simulate a verifier"
        checked={simulated}
        onChange={(on) => onChange(on ? "simulated/0.2" : "pixel")}
      />
    </div>
  );
}
