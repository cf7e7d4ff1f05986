import { z } from "zod";
import type { RunStatus } from "./events.ts";
import { RunConfig } from "./run-config.ts";
import type { Environment } from "./settings.ts";

export const distinct = <Item extends z.ZodType>(item: Item) =>
  z
    .array(item)
    .min(1, "Give at least one")
    .max(64)
    .refine(
      (items) => new Set(items.map((one) => JSON.stringify(one))).size === items.length,
      "Give each once",
    );

/** With a `command`, an outside program does the task, and `generator` is its name. */
export const SystemSpec = RunConfig.omit({ task: true, seed: true, settings: true, maxCost: true }).extend({
  command: z.string().trim().min(1).nullable().default(null),
});
export type SystemSpec = z.infer<typeof SystemSpec>;

/** The paper's 4.3. The plan's one system makes each task's pool. */
export const Scaling = z.object({
  kind: z.literal("scaling"),
  verifiers: distinct(z.string().min(1)),
  ks: distinct(RunConfig.shape.k.unwrap()).default([1, 2, 4, 8, 16, 32, 64]),
  /** Selections from each pool, with other shuffles. */
  repeats: z.number().int().min(1).max(1000).default(1),
});
export type Scaling = z.infer<typeof Scaling>;

/** The paper's 4.4. The plan's one system searches at each k, with a tree that is sized to each budget. */
export const Allocation = z.object({
  kind: z.literal("allocation"),
  ks: distinct(RunConfig.shape.k.unwrap()).default([1, 3, 5]),
  /** Queries for one task. */
  budgets: distinct(z.number().int().min(2).max(10_000)).default([24, 48, 96, 192]),
});
export type Allocation = z.infer<typeof Allocation>;

/** Every system runs on every task with every seed. */
export const Plan = z.object({
  selection: z.string().trim().min(1, "Name some tasks"),
  systems: distinct(SystemSpec),
  seeds: distinct(z.number().int().min(0)).default([0]),
  settings: RunConfig.shape.settings,
  experiment: z.discriminatedUnion("kind", [Scaling, Allocation]).nullable().default(null),
});
export type Plan = z.infer<typeof Plan>;
export type PlanInput = z.input<typeof Plan>;

/** `POST /api/benchmarks/:id/resume`. Each resume may change them. */
export const Limits = z.object({
  /** US dollars, resumes included. Null lifts the cap, and leaving it out keeps the last one. */
  maxCost: z.number().positive().nullable().optional(),
  /** Runs at once. */
  parallel: z.number().int().min(1).max(64).optional(),
});
export type Limits = z.infer<typeof Limits>;

/** `POST /api/benchmarks`, answered with `{id}`. */
export const StartBenchmark = Limits.extend({ plan: Plan });

/** `POST /api/benchmarks/estimate`, which takes a plan, and `POST /api/runs/estimate`, which takes a config. */
export interface Forecast {
  tasks: number;
  runs: number;
  queries: { generation: number; verification: number };
  /** US dollars, over the models whose price is known. */
  cost: number;
  unpriced: string[];
}

export interface BenchmarkProgress {
  status: Exclude<RunStatus, "paused">;
  message: string | null;
  /** Runs that have ended, the failed ones among them. */
  done: number;
  failed: number;
  /** When the last run should end, at the pace since the last start or resume. */
  endsAt: number | null;
  active: { run: string; task: string; system: string }[];
  /** US dollars. */
  spent: number;
  queries: number;
  maxCost: number | null;
  environment: Environment | null;
}

/** `GET /api/benchmarks/:id`. `GET /api/benchmarks` lists them, newest first. */
export interface Benchmark extends BenchmarkProgress {
  id: string;
  createdAt: number;
  plan: Plan;
  forecast: Forecast;
}

export const EXPERIMENT_TITLES = { scaling: "Verifier scaling", allocation: "Compute allocation" };

export function formatDollars(dollars: number): string {
  return `$${dollars > 0 && dollars < 0.1 ? Number(dollars.toPrecision(2)) : dollars.toFixed(2)}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function describeForecast(forecast: Forecast): string {
  return `${counted(forecast.runs, "run")} on ${counted(forecast.tasks, "task")}. ${describeQueries(forecast)}`;
}

export function describeQueries({ queries, cost, unpriced }: Omit<Forecast, "tasks" | "runs">): string {
  if (queries.generation + queries.verification === 0) return "Gymbal asks no model.";
  const [generation, verification] = Object.values(queries).map((count) => count.toLocaleString("en"));
  const price =
    unpriced.length > 0
      ? `. No price is known for ${unpriced.join(", ")}`
      : `, for about ${formatDollars(cost)}`;
  return `About ${generation} generation and ${verification} verification queries${price}.`;
}

export function describeProgress({
  done,
  failed,
  forecast,
  status,
  endsAt,
  spent,
  maxCost,
}: Benchmark): string {
  const minutes = Math.max(1, Math.round(((endsAt ?? 0) - Date.now()) / 60_000));
  const left = minutes < 100 ? `${minutes} min` : `${(minutes / 60).toFixed(1)} h`;
  return [
    `${done} of ${counted(forecast.runs, "run")}`,
    failed > 0 && `${failed} failed`,
    (spent > 0 || maxCost) &&
      `${formatDollars(spent)}${maxCost ? ` of ${formatDollars(maxCost)}` : ""} spent`,
    status === "running" && endsAt && `about ${left} left`,
  ]
    .filter(Boolean)
    .join(", ");
}
