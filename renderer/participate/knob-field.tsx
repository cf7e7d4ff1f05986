import { memo, useId, useState } from "react";
import type { Knob, NumberKnob } from "../../bridge/protocol/knob.ts";
import { Input, Select, Slider, Switch } from "../kit/form.tsx";
import { fromHex, toHex } from "./colour.ts";
import type { Editing } from "./editing.ts";
import { rounded } from "./working-copy.ts";

interface KnobFieldProps {
  knob: Knob;
  index: number;
  editing: Editing;
}

/** A drag moves the spans of every later knob, which changes nothing that they show. */
export const KnobField = memo(
  Control,
  (a, b) => a.knob.value === b.knob.value && a.knob.label === b.knob.label && a.index === b.index,
);

function Control({ knob, index, editing }: KnobFieldProps) {
  const id = useId();
  if (knob.kind === "boolean")
    return (
      <Switch label={knob.label} checked={knob.value} onChange={(on) => editing.turn(index, on, null)} />
    );
  const turn = (value: number[]) => editing.turn(index, value, id);
  const label = <label htmlFor={id}>{knob.label}</label>;
  if (knob.kind === "choice") {
    return (
      <div className="knob">
        {label}
        <Select
          id={id}
          className="knob-wide"
          value={knob.value}
          onChange={({ target }) => editing.turn(index, target.value, null)}
        >
          {knob.options.map((option) => (
            <option key={option} value={option}>
              {option.replaceAll("_", " ").replace(/(?<=^.).*/, (rest) => rest.toLowerCase())}
            </option>
          ))}
        </Select>
      </div>
    );
  }
  if (knob.kind === "colour") {
    const hex = toHex(knob.value);
    return (
      <div className="knob">
        {label}
        <input
          id={id}
          type="color"
          value={hex}
          onChange={({ target }) => turn(fromHex(target.value, knob.value))}
        />
        <Typed
          label={`${knob.label} in hex`}
          shown={hex}
          onText={(text) =>
            /^#?[0-9a-f]{6}$/i.test(text) && turn(fromHex(text.replace(/^#?/, "#"), knob.value))
          }
        />
      </div>
    );
  }
  return knob.value.map((_, part) => (
    <NumberRow
      key={"XYZW"[part]}
      knob={knob}
      part={part}
      onChange={(number) => turn(knob.value.with(part, number))}
    />
  ));
}

function NumberRow({
  knob,
  part,
  onChange,
}: {
  knob: NumberKnob;
  part: number;
  onChange(value: number): void;
}) {
  const id = useId();
  const scale = knob.kind === "radians" ? 180 / Math.PI : 1;
  const isAngle = knob.kind === "radians" || knob.kind === "degrees";
  const value = (knob.value[part] ?? 0) * scale;
  const [low = 0, high = 1] = knob.range.map((end) => rounded(end * scale));
  const step = knob.kind === "count" || isAngle ? 1 : 10 ** Math.floor(Math.log10((high - low || 1) / 100));
  const label = knob.value.length > 1 ? `${knob.label} ${"XYZW"[part]}` : knob.label;
  const change = (number: number) =>
    onChange(knob.kind === "count" ? Math.round(number) : rounded(number / scale));
  return (
    <div className="knob">
      <label htmlFor={id}>
        {label}
        {isAngle && <span className="muted"> °</span>}
      </label>
      <Slider
        id={id}
        min={rounded(Math.floor(low / step) * step)}
        max={high}
        step={step}
        value={value}
        onChange={change}
      />
      <Typed
        label={`${label} as a number`}
        shown={String(Number(value.toPrecision(4)))}
        onText={(text) => {
          const number = Number(text.replace(",", "."));
          if (text !== "" && Number.isFinite(number)) change(number);
        }}
      />
    </div>
  );
}

/** Keeps what is half typed, such as "0.", until the focus leaves. */
function Typed({ label, shown, onText }: { label: string; shown: string; onText(text: string): void }) {
  const [text, setText] = useState<string | null>(null);
  return (
    <Input
      className="numeric"
      aria-label={label}
      value={text ?? shown}
      onChange={({ target }) => {
        setText(target.value);
        onText(target.value.trim());
      }}
      onFocus={({ target }) => target.select()}
      onBlur={() => setText(null)}
      onKeyUp={({ key, ctrlKey, metaKey }) => (key === "Enter" || ctrlKey || metaKey) && setText(null)}
    />
  );
}
