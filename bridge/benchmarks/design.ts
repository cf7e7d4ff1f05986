import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { completeConfig } from "../agents/complete-config.ts";
import { demandsOf } from "../agents/estimate.ts";
import { chooseTools } from "../agents/tools/list.ts";
import { priceOf } from "../models/prices.ts";
import { type Allocation, Plan, type PlanInput, type SystemSpec } from "../protocol/benchmark.ts";
import type { TaskRef } from "../protocol/leaderboard.ts";
import { RunConfig } from "../protocol/run-config.ts";
import { hashProgram, type ProgramServices } from "../runs/episodes/program-hash.ts";
import { InputError } from "../support/errors.ts";
import { validate } from "../support/validate.ts";
import type { Catalog } from "../tasks/catalog.ts";
import { selectTasks } from "../tasks/selection.ts";
import type { Arm, Design } from "./benchmark-store.ts";
import { forecast } from "./forecast.ts";
import { sum } from "./leaderboard/statistics.ts";

/** One run of a benchmark. */
export interface Trial {
  index: number;
  task: TaskRef;
  arm: number;
  command: string | null;
  config: RunConfig;
}

/** Expands a plan into its tasks and systems. It stores nothing, and needs neither Blender nor a key. */
export async function designFor(
  deps: ProgramServices & { tasks: Catalog },
  input: PlanInput,
): Promise<Design> {
  const { tasks: catalog, env } = deps;
  const plan = validate(Plan, input);
  checkPlan(plan);
  const tasks = (await selectTasks(catalog, plan.selection)).map(({ id, suite, family }) => ({
    id,
    suite,
    family,
  }));
  // A task that does not load fails in its turn, and does not keep the others from running.
  const loaded = await Promise.all(tasks.map(({ id }) => catalog.load(id).catch(() => null)));
  const { experiment } = plan;
  const systems = await Promise.all(
    completeSystems(plan.systems).map(async (system) =>
      system.command ? { ...system, programHash: await hashProgram(deps, system.command) } : system,
    ),
  );
  const arms =
    experiment?.kind === "allocation" ? systems.flatMap((system) => sweep(system, experiment)) : systems;
  const lengths = loaded.map((task) => task?.startScript.length ?? 0);
  return {
    version: 1,
    id: randomBytes(4).toString("hex"),
    createdAt: Date.now(),
    forecast: forecast({ plan, arms }, lengths, (model) => priceOf(model, env)),
    ...{ plan, tasks, arms },
  };
}

/** Task by task, so that a benchmark that stops early has every system on the same tasks. */
export function trialsOf({ tasks, arms, plan: { seeds, settings } }: Design): Trial[] {
  const trials = tasks.flatMap((task) =>
    seeds.flatMap((seed) =>
      arms.map(({ command, budget: _, ...system }, arm) => ({
        ...{ task, arm, command },
        config: { ...system, task: task.id, seed, settings },
      })),
    ),
  );
  return trials.map((trial, index) => ({ ...trial, index }));
}

/** A generator that has no verifier runs once, however many verifiers the plan pairs it with. */
function completeSystems(systems: SystemSpec[]): SystemSpec[] {
  const complete = systems.map((system) =>
    system.command
      ? { ...system, ...(system.tools && { tools: chooseTools(system.tools) }) }
      : completeConfig(system),
  );
  return complete.filter(
    (system, at) =>
      system.verifier !== "none" || complete.findIndex((other) => isDeepStrictEqual(other, system)) === at,
  );
}

function checkPlan({ systems, experiment }: Plan): void {
  const verifiers = [
    ...systems.map(({ verifier }) => verifier),
    ...(experiment?.kind === "scaling" ? experiment.verifiers : []),
  ];
  if (verifiers.includes("person"))
    throw new InputError("A benchmark runs unattended. Choose a verifier other than a person.");
  if (systems.some(({ command }) => /^\w+=/.test(command ?? ""))) {
    throw new InputError(
      "A benchmark stores its commands, and NAME=value may hold a secret. Set the variable in front of gymbal instead.",
    );
  }
  const programs = systems.flatMap(({ command, generator }) => (command ? generator : []));
  if (new Set(programs).size < programs.length)
    throw new InputError("Two programs have one name. Give each its own.");
  if (experiment && (systems.length > 1 || programs.length > 0)) {
    throw new InputError("An experiment takes one generator and one verifier for its searches.");
  }
  if (
    experiment &&
    [...systems.map((system) => completeConfig(system).verifier), ...verifiers].includes("none")
  ) {
    throw new InputError(
      "An experiment varies the verifier's work. Choose a generator with a tree, and a verifier.",
    );
  }
  if (experiment?.kind === "scaling" && systems.some(({ draft }) => draft)) {
    throw new InputError(
      "Verifier scaling needs every candidate's full score, so it cannot search on drafts.",
    );
  }
}

function sweep(system: SystemSpec, { ks, budgets }: Allocation): Arm[] {
  return ks.flatMap((k) =>
    budgets.map((budget) => ({ ...system, k, budget, ...treeFor(system, k, budget) })),
  );
}

/** The tree whose expected queries come near the budget: as deep as the system's, or less if a breadth of 2 needs it. */
function treeFor({ generator, depth: deepest }: SystemSpec, k: number, budget: number) {
  const oneCandidate = RunConfig.parse({ task: "any", generator, depth: 1, breadth: 1 });
  const perCandidate = Math.max(1, sum(demandsOf(oneCandidate, 0).map(({ count }) => count))) + k;
  const breadthAt = (depth: number): number => (budget / depth - (k - 1)) / perCandidate;
  let depth = deepest;
  while (depth > 1 && breadthAt(depth) < 2) depth--;
  return { depth, breadth: Math.min(64, Math.max(1, Math.round(breadthAt(depth)))) };
}
