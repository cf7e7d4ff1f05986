import { InputError } from "../../support/errors.ts";
import type { ToolContext } from "../tools/tool.ts";
import { type Part, readParts } from "./parts.ts";
import { type Target, targetsOf } from "./targets.ts";

/** The meshes that one job may bring back, in characters of base64. */
const JOB_SIZE = 32_000_000;
/** The scripts of one job share a time limit. */
const JOB_MS = 5000;

/** A script's parts on a stage, beside the goal's silhouettes. */
export interface Shape {
  parts: Part[];
  targets: Target[];
  /** Runs variants of the script, in as few jobs as fit. One that fails has null. */
  vary(scripts: string[]): AsyncGenerator<Part[] | null>;
}

export async function shapeOf(script: string, context: ToolContext): Promise<Shape> {
  const run = async ([first = "", ...others]: string[]) =>
    (await context.inBlender(first, { kind: "shapes", views: context.cameras, others })).value;
  const began = Date.now();
  const { cameras, shapes } = await run([script]);
  const own = shapes[0];
  if (!own) throw new InputError("The script fails when it is run again. Make it do the same each time.");
  const targets = await targetsOf(await context.largeGoal(), cameras);
  if (!targets)
    throw new InputError("The goal's background is not plain, so it has no silhouette. Compare its pixels.");
  // 3DCodeBench's cameras step back from a larger object, so that to them it keeps its size.
  const read = ({ geometry, distance }: typeof own) =>
    readParts(Buffer.from(geometry, "base64"), own.distance / distance || 1);
  let perJob = Math.ceil(JOB_MS / (Date.now() - began));
  return {
    parts: read(own),
    targets,
    async *vary(scripts) {
      for (let done = 0; done < scripts.length; ) {
        const batch = scripts.slice(done, done + Math.min(perJob, Math.ceil(JOB_SIZE / own.geometry.length)));
        const start = Date.now();
        const { shapes } = await run(batch);
        perJob = Math.ceil((JOB_MS * batch.length) / (Date.now() - start));
        done += batch.length;
        for (const shape of shapes) yield shape && read(shape);
      }
    },
  };
}
