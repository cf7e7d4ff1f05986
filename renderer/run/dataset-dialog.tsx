import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { DatasetFormat, PairForm, Reserved } from "../../bridge/protocol/datasets.ts";
import { download } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Checkbox, Field, Input, SegmentedControl, Select } from "../kit/form.tsx";
import { NumberField } from "../setup/number-field.tsx";

const KINDS = [
  { value: "transcripts", label: "Transcripts" },
  { value: "pairs", label: "Pairs" },
] as const;
const ABOUT = {
  transcripts: "Conversations with their tool calls and pictures.",
  pairs: "The goal, two candidates and which is closer.",
  solutions: "Prompts with their goal scripts. Each task is rendered first, so many take a while.",
};
const FORMS: Record<PairForm, string> = {
  answer: "Prompt and answer, to train a judge",
  preference: "Prompt with a right and a wrong answer, for DPO",
  views: "Pictures alone, for a reward model",
};
const RESERVED: Record<Reserved, string> = {
  heldout: "Include held-out tasks",
  official: "Include official tasks",
  builtin: "Include built-in tasks",
  "evaluation-views": "Include evaluation-only views",
};

interface DatasetDialogProps {
  /** Such as `run:ID`. Without one, it exports the solutions of a selection. */
  source?: string;
  onClose: () => void;
}

export function DatasetDialog({ source, onClose }: DatasetDialogProps) {
  const [chosen, setChosen] = useState<"transcripts" | "pairs">(
    source?.startsWith("judging:") ? "pairs" : "transcripts",
  );
  const [minReward, setMinReward] = useState<number | null>(null);
  const [form, setForm] = useState("answer");
  const [selection, setSelection] = useState("train");
  const [count, setCount] = useState<number | null>(100);
  const [format, setFormat] = useState("parquet" as DatasetFormat);
  const [include, setInclude] = useState<string[]>([]);
  const kind = source ? chosen : "solutions";
  const request = { kind, sources: [source], minReward, form, selection, count, format, include };
  const save = useMutation({
    mutationFn: () => download("/api/datasets", `${kind}.zip`, request),
    onSuccess: onClose,
  });
  return (
    <Dialog
      title="Export a data set"
      description={`${ABOUT[kind]} It comes as a zip, with a card.`}
      onClose={onClose}
      onSubmit={() => save.mutate()}
      footer={
        <Button type="submit" variant="primary" busy={save.isPending}>
          Save
        </Button>
      }
    >
      {source && <SegmentedControl label="Kind" value={chosen} options={KINDS} onChange={setChosen} />}
      {kind === "transcripts" && (
        <NumberField
          label="Least reward"
          hint="1 is the goal, 0 no gain, and -1 a failure."
          placeholder="Any above 0"
          value={minReward}
          onChange={setMinReward}
        />
      )}
      {kind === "pairs" && (
        <Field label="Form">
          <Select value={form} onChange={({ target }) => setForm(target.value)}>
            {Object.entries(FORMS).map(([value, label]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </Select>
        </Field>
      )}
      {kind === "solutions" && (
        <>
          <Field label="Selection" hint="Such as train, train/lighting:easy or user.">
            <Input value={selection} onChange={({ target }) => setSelection(target.value)} />
          </Field>
          <NumberField label="Tasks" placeholder="All" value={count} onChange={setCount} />
        </>
      )}
      <Field label="Format">
        <Select value={format} onChange={({ target }) => setFormat(target.value as DatasetFormat)}>
          <option value="parquet">Parquet</option>
          <option value="jsonl">JSON Lines</option>
        </Select>
      </Field>
      {Object.entries(RESERVED)
        .filter(([name]) => name !== "builtin" || kind === "solutions")
        .map(([name, label]) => (
          <Checkbox
            key={name}
            label={label}
            checked={include.includes(name)}
            onChange={(isOn) =>
              setInclude(isOn ? [...include, name] : include.filter((other) => other !== name))
            }
          />
        ))}
    </Dialog>
  );
}
