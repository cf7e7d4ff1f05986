import { InputError } from "../../support/errors.ts";
import { hashOf } from "../../support/hash.ts";
import { Random } from "../../support/random.ts";
import type { Generator, ProposalRequest } from "../agent.ts";
import type { GeneratorDefinition } from "../definition.ts";
import { Iteration, type IterationOptions, type Stage } from "./iteration.ts";
import { Budget } from "./problem/budget.ts";
import { isAffordable } from "./problem/drafts.ts";
import { iterationsLeft, Schedule } from "./schedule.ts";
import { TARGET } from "./strategy.ts";

export interface FitOptions {
  /**
   * Time limit of the whole run. Null gives each iteration a fixed number of renders, so that a seed reproduces a run.
   */
  minutes: number | null;
  seed?: number;
  /** The part of an iteration's renders that one search gets. */
  share?: number;
  /** Without `minutes`, the search ends at this share of the start's error. */
  target?: number;
}

/** Render budget of an iteration. It falls from the first to the last, since later drafts cost more. */
const RENDERS = { first: 300, last: 180, fewestForASibling: 25 };
/** A timed search makes an optional full render only if that takes less than this share of the remaining time. */
const FULL_RENDER_SHARE = 0.3;
/** Stages of a timed search are made long enough that scoring their candidates takes at most this share of the time. */
const STAGES_SHARE = 0.15;

export const fit: GeneratorDefinition = {
  name: "fit",
  label: "Numeric fit",
  summary: "Searches the script's numbers against the goal's pictures. Needs no key.",
  options: ["verifier", "depth", "breadth", "k", "variant", "minutes"],
  needsPictures: true,
  create: ({ config }) => createFit({ minutes: config.minutes, seed: config.seed }),
};

/** Searches the script's own values against the goal's input views, with no model. */
export function createFit({ minutes, seed = 0, share = 1, target = TARGET.visible }: FitOptions): Generator {
  const open = new Map<string, { iteration: Iteration; waiting: number }>();
  const schedule = minutes === null ? null : new Schedule(minutes);
  let latest: Iteration | null = null;

  function begin(request: ProposalRequest): Iteration {
    const { place, settings, parent, clock } = request;
    const random = new Random(seed, "fit", place.depth, parent.script);
    if (!schedule) {
      const planned = RENDERS.first + (RENDERS.last - RENDERS.first) * progressOf(place);
      return new Iteration(request, {
        budget: new Budget({ renders: Math.max(planned * share, RENDERS.fewestForASibling * place.breadth) }),
        target,
        affordsFullRender: () => false,
        stageEnd: () => 1,
        isLast: ({ place }) => place.slot + 1 === place.breadth,
        random,
      });
    }
    // One search gets all of the time. Several short ones would each measure a Jacobian, and none could afford a
    // restart.
    const budget = new Budget({ secondsLeft: schedule.secondsToDeadline(request) });
    const candidatesIn = (part: number) => (part * budget.secondsLeft) / (clock?.perCandidate() ?? 0);
    const stagesLeft = (stage: Stage) => iterationsLeft(stage) * place.breadth - stage.place.slot;
    const options: IterationOptions = {
      budget,
      target: TARGET.exact,
      affordsFullRender: () => (clock ? candidatesIn(FULL_RENDER_SHARE) > 1 : isAffordable(settings)),
      stageEnd: (stage) =>
        budget.used +
        (1 - budget.used) / Math.max(1, Math.min(stagesLeft(stage), candidatesIn(STAGES_SHARE) || 1)),
      isLast: (stage) => stagesLeft(stage) === 1,
      random,
    };
    latest = new Iteration(request, options, latest);
    return latest;
  }

  return {
    async propose(request) {
      const { brief, parent, place, mode, settings } = request;
      if (brief.goal.length === 0) {
        throw new InputError(
          "fit needs pictures of the goal, and this goal is text alone. Choose a model as the generator.",
        );
      }
      await request.enter("fit");
      const key = hashOf(
        parent.id,
        parent.script,
        place.depth,
        place.lastDepth,
        place.breadth,
        mode,
        settings,
      );
      const shared = open.get(key) ?? { iteration: begin(request), waiting: 0 };
      open.set(key, shared);
      shared.waiting++;
      try {
        return await shared.iteration.stage(place.slot, request);
      } catch (error) {
        latest = null;
        throw error;
      } finally {
        // Drop the iteration once no sibling waits for it: its Jacobian is large, and a failure must not be cached.
        if (--shared.waiting === 0) open.delete(key);
      }
    },
  };
}

/** From 0 in the first iteration to 1 in the last. */
function progressOf({ depth, lastDepth }: ProposalRequest["place"]): number {
  return lastDepth > 1 ? Math.min(1, (depth - 1) / (lastDepth - 1)) : 0;
}
