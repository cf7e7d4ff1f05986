import { METRICS, type MetricName } from "../../../bridge/protocol/evaluation.ts";

/** Beyond this ratio between the ends of the lines, a linear axis would flatten the end of the search. */
const LOG_FROM_RATIO = 30;
const MOST_LOG_TICKS = 4;

export interface Scale {
  type: "linear" | "log";
  domain: [number, number];
  ticks?: number[];
  tickFormat: (value: number) => string;
}

/**
 * The y axis for a metric's `lines` and candidates' `dots`. Values beyond it are to be clamped to its edge: one
 * wrecked candidate must not flatten the lines. On a log axis, the lowest tick stands for 0 if a value is 0.
 */
export function scaleFor(metric: MetricName, lines: number[], dots: number[]): Scale {
  const all = [...lines, ...dots];
  if (METRICS[metric].better === "higher") {
    const [low, high] = [Math.min(...lines), Math.max(...all)];
    const margin = (high - low) / 2 || Math.abs(high) / 100 || 1;
    return linear(Math.max(low - margin, Math.min(...all) - (high === low ? margin : 0)), high);
  }
  const top = Math.min(2 * Math.max(...lines), Math.max(...all)) || 1;
  const least = Math.min(top, ...all.filter((value) => value > 0));
  if (top / least < LOG_FROM_RATIO) return linear(0, top);

  const hasZero = all.includes(0);
  const highest = Math.ceil(Math.log10(top));
  const lowest = Math.floor(Math.log10(least)) - (hasZero ? 1 : 0);
  const step = Math.ceil((highest - lowest) / (MOST_LOG_TICKS - 1));
  const ticks = Array.from({ length: Math.floor((highest - lowest) / step) + 1 }, (_, index) =>
    Number(`1e${lowest + index * step}`),
  );
  const [bottom = least] = ticks;
  return {
    type: "log",
    domain: [bottom, 10 ** highest],
    ticks,
    tickFormat: (value) => (hasZero && value === bottom ? "0" : shortNumber(value, value)),
  };
}

function linear(low: number, high: number): Scale {
  return { type: "linear", domain: [low, high], tickFormat: (value) => shortNumber(value, high) };
}

function shortNumber(value: number, size: number): string {
  // Ticks of a narrow domain carry the noise of binary fractions.
  const rounded = Number(value.toPrecision(6));
  return Math.abs(size) < 0.002 && value !== 0 ? rounded.toExponential() : String(rounded);
}
