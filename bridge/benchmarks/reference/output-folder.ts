import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { z } from "zod";
import type { Side } from "../../protocol/control.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Mode } from "../../protocol/run-config.ts";
import { InputError } from "../../support/errors.ts";
import { readScript } from "../../support/text.ts";
import { ancestorsOf, lastName, locate, readJson } from "./files.ts";

const ITERATIONS = "thought_process";
/** From a folder of all runs: `outputs_<time>/<instance>/instance0/<variant>`. */
const DEEPEST = 4;

const Text = z.string().nullish();
const Paths = z.array(z.string().nullable()).nullish();
const Phases = z.array(
  z.object({
    phase: Text,
    choices_code: Paths,
    choices_image: Paths,
    thought_strings: z.array(z.unknown()).nullish(),
    winner_code: Text,
    // These name the candidates by their pictures.
    decision_process: z
      .array(
        z.object({
          left: z.string(),
          right: z.string(),
          winner: z.string(),
          thought_string: z.unknown().optional(),
        }),
      )
      .nullish(),
  }),
);
type Phase = z.infer<typeof Phases>[number];

/** Null where the file is gone. */
export interface TreeNode {
  id: string;
  script: string | null;
  image: string | null;
  note: string;
}

export interface TreeIteration {
  mode: Mode;
  parent: string;
  candidates: TreeNode[];
  matches: { left: string; right: string; winner: Side; reason: string }[];
  /** Null where the search broke off. */
  winner: string | null;
}

export interface OutputTree {
  folder: string;
  /** The name of the folder that holds the instance's trees. */
  instance: string;
  start: TreeNode;
  /** The goal's pictures, in the order of their cameras, as far as they can be found. */
  goal: string[];
  iterations: TreeIteration[];
}

/** The trees in or under a folder that BlenderGym's code or BlenderAlchemy wrote. */
export async function findTrees(path: string): Promise<string[]> {
  const folder = resolve(path);
  if (!existsSync(folder)) throw new InputError(`There is no folder ${folder}.`);
  const trees = await treesUnder(basename(folder) === ITERATIONS ? dirname(folder) : folder, DEEPEST);
  if (trees.length > 0) return trees;
  throw new InputError(
    `${folder} holds no ${ITERATIONS}/iteration_0.json. Name an output folder, such as outputs/lighting1.`,
  );
}

async function treesUnder(folder: string, depth: number): Promise<string[]> {
  if (existsSync(join(folder, ITERATIONS, "iteration_0.json"))) return [folder];
  const entries = depth === 0 ? [] : await readdir(folder, { withFileTypes: true }).catch(() => []);
  const names = entries
    .flatMap((entry) => (entry.isDirectory() ? entry.name : []))
    .sort(new Intl.Collator("en", { numeric: true }).compare);
  return (await Promise.all(names.map((name) => treesUnder(join(folder, name), depth - 1)))).flat();
}

export async function readTree(folder: string): Promise<OutputTree> {
  const files: { path: string; phases: Phase[] }[] = [];
  for (;;) {
    const path = join(folder, ITERATIONS, `iteration_${files.length}.json`);
    if (!existsSync(path)) break;
    files.push({ path, phases: await readJson(path, Phases, "an iteration file") });
  }
  // The recorded paths are valid only on the original machine, so candidates are identified by file name.
  const ids = new Map<string, string>();
  const idOf = (path: string): string => ids.get(lastName(path)) ?? START_NODE;
  const iterations: TreeIteration[] = [];
  for (const { path, phases } of files) {
    const made = phases.find(({ phase }) => phase?.startsWith("explode_options"));
    if (!made?.choices_code) throw new InputError(`${path} has no explode_options phase with choices_code.`);
    const candidates: TreeNode[] = [];
    for (const [slot, code] of made.choices_code.entries()) {
      if (!code) continue;
      const id = `${iterations.length + 1}.${slot + 1}`;
      const picture = made.choices_image?.[slot];
      for (const file of [code, picture ?? code]) ids.set(lastName(file), id);
      const image = picture ? existing(folder, "renders", lastName(picture)) : null;
      candidates.push({
        id,
        script: await scriptAt(existing(folder, "scripts", lastName(code))),
        image,
        note: textOf(made.thought_strings?.[slot]),
      });
    }
    const selection = phases.findLast(({ phase }) => phase === "selection");
    iterations.push({
      mode: made.phase?.endsWith("LEAP") ? "leap" : "tune",
      parent: iterations.at(-1)?.winner ?? iterations.at(-1)?.parent ?? START_NODE,
      candidates,
      matches: (selection?.decision_process ?? []).map(({ left, right, winner, thought_string }) => ({
        ...{ left: idOf(left), right: idOf(right) },
        ...{ winner: winner === left ? "left" : "right", reason: textOf(thought_string) },
      })),
      winner: selection?.winner_code ? idOf(selection.winner_code) : null,
    });
  }
  // The start script enters the first tournament last.
  const written = files[0]?.phases.find(({ phase }) => phase === "selection")?.choices_code?.at(-1);
  const startPath = written && idOf(written) === START_NODE ? locate(written, ancestorsOf(folder)) : null;
  const start = {
    id: START_NODE,
    script: await scriptAt(startPath),
    image: existing(folder, "init_render.png"),
    note: "",
  };
  const isNested = /^instance\d+$/.test(basename(dirname(folder)));
  return {
    folder,
    instance: basename(isNested ? dirname(dirname(folder)) : folder),
    start,
    goal: goalPictures(folder, startPath),
    iterations,
  };
}

/** The instance's own, or else the one that BlenderAlchemy had drawn from a text. */
function goalPictures(folder: string, startPath: string | null): string[] {
  const views = startPath
    ? [1, 2].flatMap((view) => existing(dirname(startPath), "renders", "goal", `render${view}.png`) ?? [])
    : [];
  const drawn = existing(folder, "..", "..", `target_${basename(dirname(folder))}.png`);
  return views.length > 0 || !drawn ? views : [drawn];
}

function existing(...parts: string[]): string | null {
  return existsSync(join(...parts)) ? join(...parts) : null;
}

async function scriptAt(path: string | null): Promise<string | null> {
  return path?.endsWith(".py") ? readScript(path) : null;
}

function textOf(thought: unknown): string {
  return typeof thought === "string" ? thought : thought ? JSON.stringify(thought) : "";
}
