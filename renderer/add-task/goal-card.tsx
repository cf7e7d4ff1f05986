import { Copy, FileCode, Image, Palette, Type, X } from "lucide-react";
import { type Box, formatBox, LEAST_SIDE, parseBox } from "../../bridge/protocol/picture-goal.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { Field, Input, SegmentedControl, Textarea } from "../kit/form.tsx";
import { Card } from "../kit/page.tsx";
import { type ChosenFile, PathField } from "./path-field.tsx";
import { PicturePreview } from "./picture-preview.tsx";
import { LoadTextButton, ScriptField } from "./script-field.tsx";

export interface GoalInput {
  kind: "script" | "pictures" | "reference" | "text";
  script: string;
  pictures: ChosenFile[];
  /** Of a reference, as typed. */
  region?: string;
  description: string;
}

const KINDS = [
  { value: "script", label: "Script", icon: FileCode },
  { value: "pictures", label: "Pictures", icon: Image },
  { value: "reference", label: "Reference", icon: Palette },
  { value: "text", label: "Words", icon: Type },
] as const;

const METRICS = {
  script: "Rendered like every candidate, and scored with every metric that fits the family.",
  pictures: "This scene, from its cameras or from near them. Scored with every metric of pictures.",
  reference: "Another subject, with the light or the material that you want. Scored by the look distance.",
  text: "No metric applies, so a model or a person has to judge the candidates.",
};

interface GoalCardProps {
  goal: GoalInput;
  startScript: string;
  cameras: string[];
  onChange(change: Partial<GoalInput>): void;
}

export function GoalCard({ goal, startScript, cameras, onChange }: GoalCardProps) {
  const { kind, script, region = "", description } = goal;
  const isReference = kind === "reference";
  const pictures = isReference ? goal.pictures.slice(0, 1) : goal.pictures;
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
      {(kind === "pictures" || isReference) &&
        pictures.map((picture, index) => (
          <div className="stack" key={`${cameras[index]} ${picture.path}`}>
            <div className="row">
              <span className="muted">{isReference ? "Reference" : (cameras[index] ?? "No camera")}</span>
              <span className="grow truncate">{picture.name}</span>
              <IconButton
                icon={X}
                label={`Remove ${picture.name}`}
                onClick={() => onChange({ pictures: pictures.filter((other) => other !== picture) })}
              />
            </div>
            <PicturePreview
              file={picture}
              {...(isReference && {
                region: parseBox(region),
                onRegion: (box: Box) => onChange({ region: formatBox(box) }),
              })}
            />
          </div>
        ))}
      {(isReference ? pictures.length === 0 : kind === "pictures" && next) && (
        <PathField
          label={
            isReference
              ? "The reference picture"
              : `The goal as ${next} sees it${pictures.length > 0 ? " (optional)" : ""}`
          }
          placeholder="/data/goal.png"
          accept="image/*"
          action="Add"
          onChoose={(picture) => onChange({ pictures: [...pictures, picture] })}
        />
      )}
      {isReference && (
        <Field
          label="The part that counts (optional)"
          hint="Drag over the picture, or type left, top, width and height, each from 0 to 1."
          error={
            hasBadRegion(goal)
              ? `Give four numbers from 0 to 1: left, top, width and height. The region must lie within the picture, and each side be at least ${LEAST_SIDE}.`
              : null
          }
        >
          <Input
            placeholder="0.25, 0.25, 0.5, 0.5"
            value={region}
            onChange={({ target }) => onChange({ region: target.value })}
          />
        </Field>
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
  return { script: script.trim(), pictures, reference: pictures, text: description.trim() }[kind].length > 0;
}

export function hasBadRegion({ kind, region }: GoalInput): boolean {
  return kind === "reference" && !!region?.trim() && !parseBox(region);
}
