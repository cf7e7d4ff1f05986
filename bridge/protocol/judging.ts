import { z } from "zod";
import { Side } from "./control.ts";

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
export const AskModel = z.object({ model: z.string().trim().min(1) });

export interface ModelProgress {
  model: string;
  /** Pairs that it has been shown, in a run or since. */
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
  /** For the researcher alone. */
  participants: { pseudonym: string; code: string; answered: number }[];
}

/** `GET /api/judging/:id`. */
export interface JudgingReport extends JudgingSummary {
  models: ModelProgress[];
  alignment: Alignment;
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
