import { counted } from "./benchmark.ts";

export interface Difference {
  what: "task" | "blender" | "device" | "script" | "score";
  message: string;
}

/** One run's result, rendered and scored again. */
export interface CheckedResult {
  run: string | null;
  task: string;
  system: string;
  /** Whether every score that could be measured came out as recorded. It may, on another Blender or device. */
  holds: boolean;
  differences: Difference[];
  /** Recorded metrics that cannot be measured here, with the reason. */
  unchecked: string[];
}

/** `gymbal runs verify`, and `POST /api/verify` with `{source}`. */
export interface Verification {
  holds: boolean;
  results: CheckedResult[];
}

export function describeVerification({ holds, results }: Verification): string {
  if (results.length === 1) return holds ? "The scores hold." : "The scores do not hold.";
  const all = counted(results.length, "run");
  const broken = results.filter((result) => !result.holds).length;
  return holds ? `The scores of all ${all} hold.` : `The scores of ${broken} of ${all} do not hold.`;
}

export function notesOn({ differences, unchecked }: CheckedResult): string[] {
  return [...differences.map(({ message }) => message), ...unchecked];
}
