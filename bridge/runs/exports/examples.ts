import type { ExampleRun } from "../../protocol/api.ts";
import type { Store } from "../../store/store.ts";
import { NotFoundError } from "../../support/errors.ts";
import { packagePath } from "../../support/paths.ts";
import { importRun } from "./import-run.ts";

/** Each has a `.gymbal` and a `.webp` in `examples/runs/`. The first two store their pictures from `compare` at half size. */
export const EXAMPLES: ExampleRun[] = [
  {
    name: "lighting36",
    title: "A light that the script lacks",
    summary: "The agent reads the shadows and adds a light. Its first guess is off, and fit sets the values.",
  },
  {
    name: "geometry47",
    title: "Globes on a spiral staircase",
    summary: "The agent counts the steps, writes new geometry nodes, and has fit find their sizes.",
  },
  {
    name: "telescope",
    title: "A telescope, from nothing",
    summary: "The agent measures four pictures, builds the parts, and has them fitted to the silhouettes.",
  },
];

export function examplePath(name: string, extension: "gymbal" | "webp"): string {
  if (!EXAMPLES.some((example) => example.name === name))
    throw new NotFoundError(`There is no example ${name}.`);
  return packagePath("examples", "runs", `${name}.${extension}`);
}

/** The id of its run, which is imported on first use. The tag keeps it off the leaderboard. */
export async function openExample(store: Store, name: string): Promise<string> {
  const known = store.runs.list().runs.find(({ tags }) => tags.example === name);
  return known?.id ?? importRun(store, examplePath(name, "gymbal"), { example: name });
}
