import type { Cause } from "../../protocol/explanation.ts";
import type { Scene } from "../scene.ts";
import { cause } from "./causes.ts";
import { linesIn } from "./surfaces.ts";
import type { TraceOptions } from "./trace.ts";
import { listNames } from "./wording.ts";

/** On a stage: the parts that hang in the air, by the line that places them. */
export async function findFloating(scene: Scene, script: string, options: TraceOptions): Promise<Cause[]> {
  const names = scene.task.info.stage ? await scene.floatingParts(script, options) : [];
  if (names.length === 0) return [];
  const lines = await linesIn(scene, script, options);
  const lineOf = (name: string): number => lines.ofObject(name)[0] ?? 1;
  return [...new Set(names.map(lineOf))].map((line) =>
    cause("floating", line, { name: listNames(names.filter((name) => lineOf(name) === line)) }),
  );
}
