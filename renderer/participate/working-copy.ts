import type { Knob } from "../../bridge/protocol/knob.ts";

/** A script with its controls. After typing they are null, until the bridge has read it again. */
export interface WorkingCopy {
  script: string;
  knobs: Knob[] | null;
}

/** Rewrites the literals of one knob and nothing else, and moves the spans that follow. */
export function setKnob(copy: WorkingCopy, index: number, value: Knob["value"]): WorkingCopy {
  const knob = copy.knobs?.[index];
  if (!copy.knobs || !knob) return copy;
  const edits = knob.spans.map((span, part) => {
    const old = copy.script.slice(span.from, span.to);
    const text = literal(knob, value, part, old);
    return { ...span, text, growth: text.length - old.length };
  });
  const moved = (offset: number): number =>
    edits.reduce((sum, { to, growth }) => (to <= offset ? sum + growth : sum), offset);
  return {
    script: edits.reduceRight(
      (script, { from, to, text }) => script.slice(0, from) + text + script.slice(to),
      copy.script,
    ),
    knobs: copy.knobs.map((each) => ({
      ...(each === knob ? ({ ...each, value } as Knob) : each),
      spans: each.spans.map(({ from, to }) => ({ from: moved(from), to: moved(to) })),
    })),
  };
}

function literal(knob: Knob, value: Knob["value"], part: number, old: string): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "string") return `${old[0]}${value}${old[0]}`;
  const number = value[part] ?? 0;
  if (Array.isArray(knob.value) && knob.value[part] === number) return old;
  if (knob.kind === "count") return String(Math.round(number));
  // A whole number keeps its decimal point, or it would be read back as a count.
  return /[.e]/i.test(old) ? pythonFloat(number) : String(rounded(number));
}

export function pythonFloat(number: number): string {
  return String(rounded(number)).replace(/^-?\d+$/, "$&.0");
}

export function rounded(number: number): number {
  return Number(number.toPrecision(6));
}
