import { type AgentInfo, findAgent, isModel } from "../../bridge/protocol/agents.ts";
import { collectSettings, type SettingsByRole } from "../../bridge/protocol/model-settings.ts";
import { ModelSettings, type Role } from "../../bridge/protocol/query.ts";
import type { RunConfig } from "../../bridge/protocol/run-config.ts";
import { useAgents } from "../client/queries.ts";
import { Field, Select } from "../kit/form.tsx";
import { NumberField } from "./number-field.tsx";
import { problemsOf } from "./problems.ts";
import "./agent-settings.css";
import "./field-row.css";

const ROLE_TITLES: Record<Role, string> = {
  brainstormer: "Brainstormer",
  editor: "Code editor",
  verifier: "Verifier",
  agent: "Agent",
};
const EFFORTS = ModelSettings.shape.effort.unwrap().unwrap().options;

type System = Pick<RunConfig, "generator" | "verifier" | "modelSettings">;

/** The roles in which a system asks a model. */
export function useRoles(system: System): Role[] {
  return rolesOf(useAgents().data?.generators ?? [], system);
}

/** The settings of a role that the system does not have are not shown, and so have no say. */
export function shownSettings(generators: AgentInfo[], system: System): SettingsByRole {
  const roles = rolesOf(generators, system);
  return collectSettings((role) => (roles.includes(role) ? system.modelSettings?.[role] : undefined));
}

function rolesOf(generators: AgentInfo[], { generator, verifier }: System): Role[] {
  const agent = findAgent(generators, generator)?.agent;
  const generating: Role[] = agent?.options.includes("editor") ? ["brainstormer", "editor"] : ["agent"];
  const isJudged = isModel(verifier) && agent?.options.includes("verifier");
  return [...(agent?.argument === "MODEL" ? generating : []), ...(isJudged ? (["verifier"] as const) : [])];
}

interface ModelSettingsFieldsProps {
  roles: Role[];
  value: SettingsByRole;
  onChange: (value: SettingsByRole) => void;
}

export function ModelSettingsFields({ roles, value, onChange }: ModelSettingsFieldsProps) {
  if (roles.length === 0) return null;
  const setCount = roles.flatMap((role) => Object.keys(value?.[role] ?? {})).length;
  return (
    <details className="agent-settings">
      <summary>Model settings{setCount > 0 && ` (${setCount} set)`}</summary>
      <div className="stack">
        {roles.map((role) => (
          <RoleFields
            key={role}
            title={ROLE_TITLES[role]}
            value={value?.[role] ?? {}}
            onChange={(own) => onChange(collectSettings((other) => (other === role ? own : value?.[other])))}
          />
        ))}
        <p className="field-hint">What is empty is left to the service. Thinking counts towards the limit.</p>
      </div>
    </details>
  );
}

interface RoleFieldsProps {
  title: string;
  value: ModelSettings;
  onChange: (value: ModelSettings) => void;
}

function RoleFields({ title, value, onChange }: RoleFieldsProps) {
  const problems = problemsOf(ModelSettings, value);
  const number = (name: "temperature" | "maxTokens") => ({
    placeholder: "Default",
    value: value[name] ?? null,
    error: problems[name],
    onChange: (typed: number | null) => onChange({ ...value, [name]: typed }),
  });
  return (
    <fieldset>
      <legend>{title}</legend>
      <div className="field-row">
        <NumberField label="Temperature" {...number("temperature")} />
        <Field label="Effort">
          <Select
            value={value.effort ?? ""}
            onChange={({ target }) =>
              onChange({ ...value, effort: EFFORTS.find((one) => one === target.value) })
            }
          >
            <option value="">Default</option>
            {EFFORTS.map((effort) => (
              <option key={effort}>{effort}</option>
            ))}
          </Select>
        </Field>
        <NumberField label="Output limit" {...number("maxTokens")} />
      </div>
    </fieldset>
  );
}
