import { z } from "zod";
import { counted } from "./benchmark.ts";
import { Side } from "./control.ts";
import { type Accuracies, type PairDraw, Panel } from "./judge-bench.ts";

/** How often two answers to one pair agree. */
export interface Agreement {
  /** Null where there is nothing to compare. */
  rate: number | null;
  /** 95%, by a bootstrap over pairs. Null with fewer than two pairs. */
  interval: [low: number, high: number] | null;
  /** The number of comparisons between two answers, and how many of them agree. */
  comparisons: number;
  agreed: number;
  /** Pairs that gave at least one comparison. */
  pairs: number;
}

/** What `gymbal alignment --json` prints. */
export interface Alignment {
  human: number | null;
  models: Record<string, number | null>;
  details: { human: Agreement; models: Record<string, Agreement> };
  bootstrap: { resamples: number; seed: number };
}

const Headcount = z.number().int().min(0).max(500);

/** `POST /api/judging`, answered with a `JudgingReport`. */
export const NewJudgingSet = z.object({
  name: z.string().trim().min(1).max(120),
  runs: z.array(z.string()).min(1),
  participants: Headcount.default(2),
  /** Draws at most this many pairs. Null takes all. */
  limit: z.number().int().min(1).nullable().default(null),
  /** Leaves out pairs whose two candidates have the same pixels, where any answer is a guess. */
  skipIdentical: z.boolean().default(false),
  seed: z.number().int().min(0).default(0),
});

/** `POST /api/judging/:id/participants`. */
export const NewJudges = z.object({ count: Headcount.min(1) });

/** `POST /api/judging/:id/models` starts asking, and `DELETE` with `?model=` stops. */
export const AskModel = Panel.omit({ verifiers: true }).extend({ model: z.string().trim().min(1) });

export interface ModelProgress {
  model: string;
  /** One verdict for each pair, or in a benchmark one for each order and repeat. */
  wanted: number;
  /** Those that it has given, in a run or since. */
  judged: number;
  /** Of those, where no reply named a side. They count for nothing. */
  undecided: number;
  asking: boolean;
  /** Why the asking stopped short. */
  error: string | null;
}

/** A row of `GET /api/judging`, newest first. */
export interface JudgingSummary {
  id: string;
  name: string;
  createdAt: number;
  runs: string[];
  pairs: number;
  /** How the pairs of a benchmark are drawn. It has none until all are. */
  draw: PairDraw | null;
  /** For the researcher alone. */
  participants: { pseudonym: string; code: string; answered: number }[];
}

/** `GET /api/judging/:id`. */
export interface JudgingReport extends JudgingSummary {
  models: ModelProgress[];
  alignment: Alignment;
  /** Null unless it is a benchmark. */
  accuracies: Accuracies | null;
  /** The pairs so far, while they are being drawn. */
  drawn: number | null;
  /** How often a model is to see each pair of a benchmark each way round. */
  repeats: number;
  /** US dollars. */
  spent: number;
  maxCost: number | null;
}

/** `GET /api/participant/judge/:code`, and the answer to `PUT …/:place`. */
export interface JudgeProgress {
  name: string;
  pseudonym: string;
  pairs: number;
  answered: number;
}

/** `GET /api/participant/judge/:code/:place`, from 1. Pictures are `data:` URLs, one for each input view. */
export interface ShownPair {
  description: string | null;
  goal: string[];
  left: string[];
  right: string[];
  chosen: Side | null;
}

export const Answer = z.object({ side: Side });

/** Such as "subset and 2 runs". */
export function describeSources({ draw, runs }: Pick<JudgingSummary, "draw" | "runs">): string {
  return [draw?.selection, runs.length > 0 && counted(runs.length, "run")].filter(Boolean).join(" and ");
}

export function judgePath(code: string): string {
  return `/judge/${code}`;
}

export function formatAgreement({ rate, interval }: Agreement): { rate: string; interval: string } {
  return {
    rate: rate?.toFixed(3) ?? "–",
    interval: interval?.map((end) => end.toFixed(3)).join(" to ") ?? "–",
  };
}

/** People first, then the models from the best aligned down. */
export function rankJudges({ details }: Alignment): (Agreement & { label: string; human: boolean })[] {
  const models = Object.entries(details.models).map(([label, found]) => ({ ...found, label, human: false }));
  models.sort((a, b) => (b.rate ?? -1) - (a.rate ?? -1));
  return [{ ...details.human, label: "Other people", human: true }, ...models];
}
