import { QUALITIES, Quality, RenderSettings } from "../../bridge/protocol/settings.ts";
import { Checkbox, SegmentedControl } from "../kit/form.tsx";
import { NumberField } from "./number-field.tsx";
import { problemsOf } from "./problems.ts";
import "./field-row.css";

const TITLES: Record<Quality, string> = { draft: "Draft", standard: "Standard", paper: "Paper" };

export function QualityFields({
  value,
  onChange,
}: {
  value: RenderSettings;
  onChange: (settings: RenderSettings) => void;
}) {
  const { resolution, samples, denoise } = value;
  const preset = Quality.options.find((quality) => {
    const other = QUALITIES[quality];
    return other.resolution === resolution && other.samples === samples && other.denoise === denoise;
  });
  const problems = problemsOf(RenderSettings, value);
  const number = (name: "resolution" | "samples") => ({
    value: value[name],
    error: problems[name],
    onChange: (typed: number | null) => onChange({ ...value, [name]: typed ?? Number.NaN }),
  });
  return (
    <>
      <SegmentedControl
        label="Quality"
        value={preset ?? null}
        options={Quality.options.map((quality) => ({ value: quality, label: TITLES[quality] }))}
        onChange={(quality) => onChange(QUALITIES[quality])}
      />
      <div className="field-row">
        <NumberField label="Resolution" {...number("resolution")} />
        <NumberField label="Samples" {...number("samples")} />
        <Checkbox
          label="Denoise"
          checked={denoise}
          onChange={(checked) => onChange({ ...value, denoise: checked })}
        />
      </div>
      {preset === "paper" && <p className="field-hint">Without a GPU, these settings take minutes a view.</p>}
    </>
  );
}
