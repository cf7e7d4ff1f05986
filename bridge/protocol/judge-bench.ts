import { z } from "zod";
import { counted, describeQueries, distinct, type Forecast, formatDollars, Limits } from "./benchmark.ts";
import type { Side } from "./control.ts";
import type { View } from "./evaluation.ts";
import { RunConfig } from "./run-config.ts";
import { FAMILY_TITLES, type Family } from "./task.ts";

/** What decides the pairs of a benchmark of judges. */
export const PairDraw = RunConfig.pick({ seed: true, settings: true, timeoutSeconds: true })
  .extend({
    /** The tasks whose edits are drawn. */
    selection: z.string().trim().min(1).nullable().default(null),
    /** Runs whose scored candidates are used as they were rendered. */
    runs: z.array(z.string()).default([]),
    pairs: z.number().int().min(1).max(100_000).default(100),
  })
  .refine(({ selection, runs }) => selection !== null || runs.length > 0, {
    path: ["selection"],
    error: "Name some tasks, or runs",
  });
export type PairDraw = z.infer<typeof PairDraw>;

/** How every model is asked about one set. */
export const AskingSettings = RunConfig.pick({ prompts: true, modelSettings: true });
export type AskingSettings = z.infer<typeof AskingSettings>;

/** Who is to judge a set. */
export const Panel = Limits.pick({ maxCost: true }).extend({
  verifiers: distinct(z.string().trim().min(1)),
  /** How often a judge sees each pair each way round. Leaving it out keeps the set's last number. */
  repeats: z.number().int().min(1).max(16).optional(),
  /** One model's queries in flight at once. */
  concurrency: RunConfig.shape.concurrency.unwrap().optional(),
});
export type Panel = z.infer<typeof Panel>;

/** `POST /api/judging/bench`, answered with `{id}`, and `…/bench/estimate`, answered with a `JudgeForecast`. */
export const JudgeBench = Panel.extend({ draw: PairDraw, asking: AskingSettings.prefault({}) });
export type JudgeBench = z.infer<typeof JudgeBench>;

export interface JudgeForecast extends Omit<Forecast, "tasks" | "runs"> {
  pairs: number;
  verdicts: number;
}

export function describeJudgeForecast(forecast: JudgeForecast): string {
  const { verdicts, pairs } = forecast;
  return `${counted(verdicts, "verdict")} on ${counted(pairs, "pair")}. ${describeQueries(forecast)}`;
}

/** What no judge is shown of a pair. */
export interface Truth {
  task: string;
  /** Over every view. The lower is the closer. */
  pl: Record<Side, number>;
}

export function closerOf({ pl }: Truth): Side {
  return pl.left < pl.right ? "left" : "right";
}

/** The share by which the closer candidate's PL is below the other's. */
export function gapOf({ left, right }: Truth["pl"]): number {
  return left === right ? 0 : Math.abs(left - right) / Math.max(left, right);
}

/** A smaller gap is too near a tie to call either answer wrong. */
export const LEAST_GAP = 0.05;
const EDGES = [LEAST_GAP, 0.25, 0.5, 0.75];
export const GAP_BANDS = EDGES.map((from, band) => `${100 * from}–${100 * (EDGES[band + 1] ?? 1)}%`);

/** An index of `GAP_BANDS`. */
export function bandOf(gap: number): number {
  return EDGES.findLastIndex((from) => gap >= from);
}

/** The share of answers that name the closer candidate. One that names no side counts half, as a coin would. */
export interface Accuracy {
  /** Null, like the interval, while there is no answer. */
  accuracy: number | null;
  /** 95%. */
  interval: [low: number, high: number] | null;
  pairs: number;
}

export interface JudgeResult extends Accuracy {
  judge: string;
  kind: "model" | "human";
  answers: number;
  wrong: number;
  undecided: number;
  /** Of the answers that name a side, the share that name the one shown on the left. */
  leftShare: number | null;
  /** How often the two orders of a pair give the same candidate. Null for people, who see one order each. */
  orderAgreement: number | null;
  queries: number;
  /** US dollars. Null where the price is not known. */
  cost: number | null;
  byFamily: (Accuracy & { family: Family })[];
  byGap: (Accuracy & { gap: string })[];
  /** Of the majority among so many of a pair's answers. */
  byVotes: (Accuracy & { votes: number })[];
}

/** How the judges of a benchmark have done so far. */
export interface Accuracies {
  judges: JudgeResult[];
  /** All participants as one judge. Null until one has answered. */
  people: JudgeResult | null;
}

export function everyJudge({ judges, people }: Accuracies): JudgeResult[] {
  return [...judges, ...(people ? [people] : [])];
}

/** `GET /api/judging/:id/mistakes?judge=&kind=`. The sides are those on which the judge saw the candidates. */
export interface Mistake extends Truth, Record<Side | "goal", View[]> {
  id: string;
  judge: string;
  chosen: Side;
  /** A model's own words. */
  reason: string | null;
}

/** The columns of the table of judges, in the terminal and the app alike. */
export const SUMMARY: [title: string, cell: (judge: JudgeResult) => string][] = [
  ["Accuracy (95% interval)", formatAccuracy],
  ["Pairs", ({ pairs }) => String(pairs)],
  ["Said left", ({ leftShare }) => formatShare(leftShare)],
  ["Orders agree", ({ orderAgreement }) => formatShare(orderAgreement)],
  ["No side", ({ undecided }) => String(undecided)],
  ["Queries", ({ queries }) => String(queries)],
  ["Cost", ({ cost }) => (cost === null ? "unknown" : formatDollars(cost))],
];

/** The ways in which accuracy is broken down. */
export const BREAKDOWNS: { title: string; parts(judge: JudgeResult): (Accuracy & { label: string })[] }[] = [
  {
    title: "Family",
    parts: ({ byFamily }) => byFamily.map((one) => ({ ...one, label: FAMILY_TITLES[one.family] })),
  },
  { title: "Gap in PL", parts: ({ byGap }) => byGap.map((one) => ({ ...one, label: one.gap })) },
  { title: "Votes", parts: ({ byVotes }) => byVotes.map((one) => ({ ...one, label: String(one.votes) })) },
];

/** A row for each part of a breakdown, with a cell for each judge. */
export function breakdownRows({ parts }: (typeof BREAKDOWNS)[number], judges: JudgeResult[]) {
  const all = judges.map(parts);
  // Only counts of votes differ between judges. Other labels are no numbers, and keep their order.
  const labels = [...new Set(all.flat().map(({ label }) => label))].sort(
    (a, b) => Number(a) - Number(b) || 0,
  );
  return labels.map((label) => {
    const cells = all.map((own) => own.find((part) => part.label === label && part.pairs > 0));
    return { label, pairs: Math.max(...cells.map((cell) => cell?.pairs ?? 0)), cells };
  });
}

function formatShare(share: number | null): string {
  return share === null ? "–" : `${(100 * share).toFixed(1)}%`;
}

/** Such as "81.0% (72–88)". */
export function formatAccuracy(found: Accuracy | undefined): string {
  const ends = found?.interval?.map((end) => Math.round(100 * end));
  return formatShare(found?.accuracy ?? null) + (ends ? ` (${ends.join("–")})` : "");
}
