import { isModel, parseGenerator } from "../../bridge/protocol/agents.ts";
import type { RunConfig } from "../../bridge/protocol/run-config.ts";
import { useProviders } from "../client/queries.ts";
import { Switch } from "../kit/form.tsx";

type Agents = Pick<RunConfig, "generator" | "editor" | "verifier">;

function paperSystem(model: string): Agents {
  return { generator: model, editor: null, verifier: model };
}

function isPaperSystem({ generator, editor, verifier }: Agents): boolean {
  return isModel(generator) && verifier === generator && (editor ?? generator) === generator;
}

/** In the paper's system, another model for the generator is another for the verifier too. */
export function withGenerator(agents: Agents, generator: string): Partial<Agents> {
  const isBareModel = isModel(generator) && parseGenerator(generator).prefix === "";
  return isPaperSystem(agents) && isBareModel ? paperSystem(generator) : { generator };
}

export function PaperSystemSwitch({
  value,
  onChange,
}: {
  value: Agents;
  onChange: (agents: Partial<Agents>) => void;
}) {
  const providers = useProviders().data ?? [];
  const withKey = providers.find(
    ({ ready, keyVariable, models }) => ready && keyVariable && models.length > 0,
  );
  const chosen = [value.generator, value.verifier].map((name) => parseGenerator(name).base).find(isModel);
  const model = chosen ?? (withKey ?? providers[0])?.models[0];
  return (
    <div className="field">
      <Switch
        label="The paper's system"
        checked={isPaperSystem(value)}
        disabled={!model}
        onChange={(on) => onChange(on && model ? paperSystem(model) : { verifier: "pixel" })}
      />
      <p className="field-hint">One model is both generator and verifier.</p>
    </div>
  );
}
