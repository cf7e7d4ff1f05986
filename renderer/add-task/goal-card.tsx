import { Copy, FileCode, Image, Type, X } from "lucide-react";
import { Button, IconButton } from "../kit/button.tsx";
import { Field, SegmentedControl, Textarea } from "../kit/form.tsx";
import { Card } from "../kit/page.tsx";
import { type ChosenFile, PathField } from "./path-field.tsx";
import { LoadTextButton, ScriptField } from "./script-field.tsx";

export interface GoalInput {
  kind: "script" | "pictures" | "text";
  script: string;
  pictures: ChosenFile[];
  description: string;
}

const KINDS = [
  { value: "script", label: "Script", icon: FileCode },
  { value: "pictures", label: "Pictures", icon: Image },
  { value: "text", label: "Words", icon: Type },
] as const;

const METRICS = {
  script: "Rendered like every candidate, and scored with every metric that fits the family.",
  pictures: "Scored with every metric of pictures. There is no goal geometry to measure against.",
  text: "No metric applies, so a model or a person has to judge the candidates.",
};

interface GoalCardProps {
  goal: GoalInput;
  startScript: string;
  cameras: string[];
  onChange(change: Partial<GoalInput>): void;
}

export function GoalCard({ goal, startScript, cameras, onChange }: GoalCardProps) {
  const { kind, script, pictures, description } = goal;
  const next = cameras[pictures.length];
  return (
    <Card
      title="Goal"
      description={METRICS[kind]}
      actions={
        <SegmentedControl
          label="Kind of goal"
          value={kind}
          options={KINDS}
          onChange={(chosen) => onChange({ kind: chosen })}
        />
      }
    >
      {kind === "script" && (
        <ScriptField label="Goal script" value={script} onChange={(text) => onChange({ script: text })}>
          <Button
            size="small"
            icon={Copy}
            disabled={!startScript}
            onClick={() => onChange({ script: startScript })}
          >
            Copy the start script
          </Button>
          <span className="muted small">Then change its values.</span>
        </ScriptField>
      )}
      {kind === "pictures" &&
        pictures.map((picture, index) => (
          <div className="row" key={`${cameras[index]} ${picture.path}`}>
            <span className="muted">{cameras[index] ?? "No camera"}</span>
            <span className="grow truncate">{picture.name}</span>
            <IconButton
              icon={X}
              label={`Remove ${picture.name}`}
              onClick={() => onChange({ pictures: pictures.filter((other) => other !== picture) })}
            />
          </div>
        ))}
      {kind === "pictures" && next && (
        <PathField
          label={`The goal as ${next} sees it${pictures.length > 0 ? " (optional)" : ""}`}
          placeholder="/data/goal.png"
          accept="image/*"
          action="Add"
          onChoose={(picture) => onChange({ pictures: [...pictures, picture] })}
        />
      )}
      <Field label={kind === "text" ? "Description" : "Description (optional)"}>
        <Textarea
          rows={2}
          placeholder="Warm evening light from the left, with long soft shadows."
          value={description}
          onChange={({ target }) => onChange({ description: target.value })}
        />
      </Field>
      <div className="row">
        <LoadTextButton
          label="Load a description"
          accept=".txt,.md"
          onText={(text) => onChange({ description: text })}
        />
      </div>
    </Card>
  );
}

export function isComplete({ kind, script, pictures, description }: GoalInput): boolean {
  return { script: script.trim(), pictures, text: description.trim() }[kind].length > 0;
}
