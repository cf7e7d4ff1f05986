import type { RenderSettings } from "../../protocol/settings.ts";
import { findParameters, type Parameter } from "../../python/parameters.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import type { GoalPicture, Picture, ProposalRequest } from "../agent.ts";
import { lossFor } from "./loss/choose.ts";
import type { Loss } from "./loss/loss.ts";
import { Optimiser } from "./optimiser.ts";
import { Budget } from "./problem/budget.ts";
import { listChanges, scriptAt, type ValueChange } from "./problem/changes.ts";
import { type Constraints, constrain } from "./problem/constraints.ts";
import { dearness, isAffordable } from "./problem/drafts.ts";
import { Renderer } from "./problem/renderer.ts";
import { type Variable, variablesOf } from "./problem/variables.ts";
import { TARGET } from "./strategy.ts";

export interface TuneRequest
  extends Constraints,
    Pick<ProposalRequest, "render" | "signal" | "report" | "viewDistance"> {
  script: string;
  /** The script's input views at `settings`, and the goal's. */
  views: Picture[];
  goal: GoalPicture[];
  /** By default the one that suits the goal. */
  loss?: Loss;
  settings: RenderSettings;
  seed: number;
  /** What the script was edited from. Values that it lacks are taken for guesses, and tuned first. */
  start?: string;
  /** Only values on these lines are tuned: ranges from 1, inclusive. Without `start`, all of them are guesses. */
  lines?: [number, number][];
  /**
   * The search ends when either runs out. Each view counts as a render. Only a limit on renders is exact and
   * reproducible.
   */
  budget: { renders?: number; seconds?: number };
}

export interface TuneResult {
  /** Never worse on the input views at `settings` than the given script, brought within its bounds. */
  script: string;
  /** In the order of the script. */
  changes: ValueChange[];
  renders: number;
  /** Why nothing was changed. Null where there are changes. */
  reason: string | null;
}

/** After each, the best point is rendered at full quality, where that is affordable. */
const STAGES = 4;
/** Evaluations held in reserve: two to finish a calibration, and one for the final check. */
const RESERVED = 3;
/** A calibration, a finite difference and a step. */
const FEWEST = RESERVED + 3;
/** Number of evaluations with little gain after which tuning ends, however large the budget. */
const PATIENCE = 150;
/** Until a full render has been timed, up to this share of the seconds is kept back for the last check. */
const MOST_RESERVED = 0.5;

/** Sets the values of one script so that it matches the goal. It changes literals, and nothing else. */
export async function tune(request: TuneRequest): Promise<TuneResult> {
  const { script, views, goal, settings, lines } = request;
  const guess = () =>
    Math.min(budget.pace * dearness(settings), MOST_RESERVED * (request.budget.seconds ?? 0));
  const budget: Budget = budgetOf(request, () => renderer.fullSeconds ?? guess());
  const renderer = new Renderer(request, request, budget);
  const unchanged = (reason: string): TuneResult => ({
    script,
    changes: [],
    renders: budget.renders,
    reason,
  });
  if (goal.length === 0) return unchanged("Tuning needs pictures of the goal, and this goal is text alone.");
  const variables = variablesFor(request);
  if (variables.length === 0) {
    if (request.locks?.length) return unchanged("Every value that could be tuned is locked.");
    const where = lines ? "Those lines have" : "The script has";
    return unchanged(
      `${where} no values to tune. Write each as a named number, as in \`light.energy = 40.0\`.`,
    );
  }
  if ((request.budget.renders ?? Infinity) < FEWEST * goal.length) {
    return unchanged(
      `Tuning needs at least ${FEWEST * goal.length} renders, and has ${request.budget.renders}.`,
    );
  }

  if (budget.used >= 1) return unchanged("No time is left for tuning.");

  const optimiser = await Optimiser.create({
    variables,
    renderer,
    budget,
    target: TARGET.exact,
    views,
    startViews: views,
    loss: request.loss ?? lossFor(goal),
    patience: PATIENCE * goal.length,
    affordsFullRender: () => isAffordable(settings) && budget.secondsLeft > 3 * (renderer.fullSeconds ?? 0),
    jumps: 2,
    random: new Random(request.seed, "tune", script),
  });
  if (!optimiser) return unchanged("The script fails when it is rendered small, so it cannot be tuned.");
  for (let stage = 1; !optimiser.finished; stage++) await optimiser.advance(stage / STAGES);

  const point = await optimiser.confirmedBest();
  const changes = listChanges(point);
  if (changes.length > 0)
    return { script: scriptAt(script, point), changes, renders: budget.renders, reason: null };
  return unchanged(
    budget.used < 1
      ? "No other values come closer to the goal. If a difference is left, it needs other code."
      : "No closer values were found within the budget. Name fewer lines, allow more, or change the code.",
  );
}

/** `checkSeconds` is what the last check is expected to take. */
function budgetOf({ budget, goal }: TuneRequest, checkSeconds: () => number): Budget {
  const { renders = Infinity, seconds = Infinity } = budget;
  if (!(Math.min(renders, seconds) < Infinity)) {
    throw new InputError("Tuning needs a limit. Give a number of renders, or of seconds.");
  }
  const deadline = Date.now() + 1000 * seconds;
  return new Budget({
    renders: (Math.floor(renders / goal.length) - RESERVED) * goal.length,
    secondsLeft: () => (deadline - Date.now()) / 1000 - checkSeconds(),
  });
}

function variablesFor(request: TuneRequest): Variable[] {
  const { script, start, lines, viewDistance } = request;
  const identity = ({ group, label, value }: Parameter) => JSON.stringify([group, label, value]);
  const inherited = new Set(findParameters(start ?? (lines ? "" : script)).map(identity));
  const all = variablesOf(findParameters(script), [], viewDistance);
  const free = all.filter(
    ({ parameter: { line } }) => lines?.some(([first, last]) => first <= line && line <= last) ?? true,
  );
  return constrain(all, free, request).map((variable) => ({
    ...variable,
    guessed: !inherited.has(identity(variable.parameter)),
  }));
}
