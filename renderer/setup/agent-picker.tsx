import { useId } from "react";
import { Link } from "wouter";
import { parseGenerator } from "../../bridge/protocol/run-config.ts";
import { useProviders } from "../client/queries.ts";
import { Field, Input, Select } from "../kit/form.tsx";

const BUILT_IN: Record<
  "generator" | "editor" | "verifier",
  Record<string, [title: string, hint?: string]>
> = {
  generator: {
    fit: ["Numeric fit", "Searches the script's numbers against the goal's pictures. Needs no key."],
  },
  editor: { "": ["The generator's model"] },
  verifier: {
    pixel: ["Pixel difference", "Prefers the lower PL on the input views. Needs no key."],
    person: ["You", "The run waits for your answer to each comparison."],
    oracle: ["Oracle", "Reads the true scores, which no agent may see. For analysis only."],
  },
};

/** By the prefix of the generator's name. */
const SYSTEMS = {
  "": "The paper's system",
  "repair:": "Repair: a failed script goes back once",
  "hybrid:": "Hybrid: fit sets the model's values",
  "hybrid:repair:": "Hybrid, with repair",
};

const LABELS = { generator: "Generator", editor: "Code editor", verifier: "Verifier" };

interface AgentPickerProps {
  job: keyof typeof BUILT_IN;
  /** A built-in agent or `provider/model`. For the editor, "" means the generator's model. */
  value: string;
  onChange: (value: string) => void;
  /** Built-in agents to leave out. */
  without?: string[];
}

export function AgentPicker({ job, value: full, onChange: report, without = [] }: AgentPickerProps) {
  const { base: value, hybrid, repair } = parseGenerator(full);
  const prefix = `${hybrid ? "hybrid:" : ""}${repair ? "repair:" : ""}`;
  const onChange = (next: string): void => report(next.includes("/") ? prefix + next : next);
  const providers = useProviders().data ?? [];
  const suggestions = useId();
  const [source = "", ...name] = value.split("/");
  const provider = providers.find(({ id }) => id === source);
  const hint =
    provider && !provider.ready ? (
      <>
        {provider.keyVariable} is not set. <Link href="/settings">Add a key</Link>
      </>
    ) : (
      BUILT_IN[job][value]?.[1]
    );

  function chooseSource(id: string): void {
    const chosen = providers.find((other) => other.id === id);
    onChange(chosen ? (chosen.models[0] ?? `${id}/`) : id);
  }

  return (
    <div className="field">
      <Field label={LABELS[job]} hint={hint}>
        <Select value={source} onChange={({ target }) => chooseSource(target.value)}>
          {Object.entries(BUILT_IN[job])
            .filter(([id]) => !without.includes(id))
            .map(([id, [title]]) => (
              <option key={id} value={id}>
                {title}
              </option>
            ))}
          <optgroup label="Models">
            {providers.map(({ id, title, ready, keyVariable }) => (
              <option key={id} value={id}>
                {title}
                {keyVariable && (ready ? " (ready)" : " (no key)")}
              </option>
            ))}
          </optgroup>
        </Select>
      </Field>
      {provider && (
        <>
          <Input
            className="mono"
            aria-label={`${LABELS[job]} model`}
            placeholder="Model name"
            required
            list={suggestions}
            value={name.join("/")}
            onChange={({ target }) => onChange(`${source}/${target.value.trim()}`)}
          />
          <datalist id={suggestions}>
            {provider.models.map((model) => (
              <option key={model} value={model.slice(source.length + 1)} />
            ))}
          </datalist>
          {job === "generator" && (
            <Select
              aria-label="System"
              value={prefix}
              onChange={({ target }) => report(target.value + value)}
            >
              {Object.entries(SYSTEMS).map(([id, title]) => (
                <option key={id} value={id}>
                  {title}
                </option>
              ))}
            </Select>
          )}
        </>
      )}
    </div>
  );
}
