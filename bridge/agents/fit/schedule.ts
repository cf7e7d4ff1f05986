import { memo } from "../../support/async.ts";
import type { ProposalRequest, RunClock } from "../agent.ts";

/** Rendering and scoring candidates may take this share of the time. Beyond it, the last iterations are dropped. */
const CANDIDATES_SHARE = 0.3;

/** By the run's clock: when an iteration began, and when the last must end. */
interface Plan {
  clock: RunClock;
  began: number;
  deadline: number;
}

/** Divides a run's minutes among its iterations, and reserves the time needed to score their candidates. */
export class Schedule {
  readonly #seconds: number;
  readonly #plans = new Map<string, Omit<Plan, "clock">>();
  readonly #ends = new Map<string, number>();
  #ownClock: RunClock | null = null;
  #deadline = 0;
  #latest: ProposalRequest["place"] | null = null;

  constructor(minutes: number) {
    this.#seconds = 60 * minutes;
  }

  /** The seconds left for searching in this iteration, after reserving time to score `candidates` new scripts. */
  secondsLeft(request: ProposalRequest, candidates: number): () => number {
    const { clock, began, deadline } = this.#plan(request);
    const closing = () => candidates * clock.perCandidate();
    const end = memo(this.#ends, keyOf(request), () => {
      const left = deadline - clock.afterSearch() - began;
      const affordable = Math.floor((CANDIDATES_SHARE * left) / closing()) || 1;
      return began + left / Math.max(1, Math.min(iterationsLeft(request), affordable));
    });
    return () => end - closing() - clock.elapsed();
  }

  /** Like `secondsLeft`, for a search that continues through the later iterations and ends with one new script. */
  secondsToDeadline(request: ProposalRequest): () => number {
    const { clock, deadline } = this.#plan(request);
    return () => deadline - clock.afterSearch() - clock.perCandidate() - clock.elapsed();
  }

  #plan(request: ProposalRequest): Plan {
    this.#ownClock ??= stopwatch();
    const { place, clock = this.#ownClock } = request;
    const times = memo(this.#plans, keyOf(request), () => {
      const [began, latest] = [clock.elapsed(), this.#latest];
      // A resumed run, or a branch that someone begins, gets the time of its own iterations.
      if (latest?.lastDepth !== place.lastDepth || latest.depth + 1 !== place.depth)
        this.#deadline = (latest ? began : 0) + (this.#seconds * iterationsLeft(request)) / place.lastDepth;
      this.#latest = place;
      return { began, deadline: this.#deadline };
    });
    return { ...times, clock };
  }
}

/** Including the request's own iteration. */
export function iterationsLeft({ place }: Pick<ProposalRequest, "place">): number {
  return Math.max(1, place.lastDepth - place.depth + 1);
}

function keyOf({ parent, place }: ProposalRequest): string {
  return `${parent.id} ${place.depth} ${place.lastDepth}`;
}

function stopwatch(): RunClock {
  const began = Date.now();
  return { elapsed: () => (Date.now() - began) / 1000, perCandidate: () => 0, afterSearch: () => 0 };
}
