import type { PriceOf } from "../../agents/estimate.ts";
import { TOOLS } from "../../agents/tools/list.ts";
import { specOf } from "../../agents/tools/native-calls.ts";
import { openQueries } from "../../protocol/activity.ts";
import { parseGenerator } from "../../protocol/agents.ts";
import { counted, formatDollars } from "../../protocol/benchmark.ts";
import { LimitName, type LimitOffer } from "../../protocol/control.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { CHARACTERS_A_TOKEN, estimateTurns, tokensOf } from "../../protocol/tokens.ts";
import { isConversation, replyOf } from "../../protocol/transcript.ts";
import { InputError } from "../../support/errors.ts";
import { budgetLeft } from "../episodes/limits.ts";
import { capOf } from "../queries.ts";

/** Room for the sentences that Gymbal puts around a person's words. */
const FRAMING_TOKENS = 100;
const MOST_STEPS = 10_000;

/** A run's limits leave no query for what a person asks of it. Nothing was recorded. */
export class LimitReached extends InputError {
  readonly offer: LimitOffer;

  constructor(offer: LimitOffer) {
    super(`${offer.reason} Raise it to go on.`);
    this.offer = offer;
  }
}

/** Throws `LimitReached` unless the run, as `state` has it, can ask one more query. */
export function checkQueryLeft(state: RunState, price: PriceOf): void {
  const spent = LimitName.options.filter((limit) => isSpent(state, limit, price));
  if (spent.length === 0) return;
  const setting = (limit: LimitName): number => state.config[limit] ?? 0;
  const doubled = (limit: LimitName) =>
    Math.min(2 * setting(limit), limit === "maxSteps" ? MOST_STEPS : Infinity);
  throw new LimitReached({
    reason: spent.map((limit) => REASONS[limit](setting(limit))).join(" "),
    limits: Object.fromEntries(spent.map((limit) => [limit, doubled(limit)])),
  });
}

const REASONS: Record<LimitName, (value: number) => string> = {
  maxSteps: (steps) => `The limit of ${counted(steps, "step")} is reached.`,
  minutes: (minutes) => `The limit of ${minutes} min is reached.`,
  maxQueries: (queries) => `The budget of ${queries} ${queries === 1 ? "query" : "queries"} is spent.`,
  maxCost: (dollars) => `The cap of ${formatDollars(dollars)} does not cover another query.`,
};

function isSpent(state: RunState, limit: LimitName, price: PriceOf): boolean {
  const { config, usage } = state;
  if (!config[limit]) return false;
  if (limit === "maxCost") return !capCoversQuery(state, price);
  if (limit === "maxQueries")
    return usage.generation + usage.verification + openQueries(state).length >= (config.maxQueries ?? 0);
  // A tree search's minutes begin anew when it is taken up again.
  if (!isConversation(state)) return false;
  const { steps, seconds } = budgetLeft(state);
  return limit === "minutes" ? seconds <= 0 : steps <= callsToCome(state);
}

/** Those that come before the agent's next query. A reply that is being written is taken to make one. */
function callsToCome(state: RunState): number {
  const turn = state.turns.get(state.head ?? "");
  if (!turn) return 0;
  const reply = replyOf(state, turn);
  if (!reply) return openQueries(state).some(({ subject }) => subject === turn.id) ? 1 : 0;
  return (reply.calls?.length ?? 0) - turn.calls.filter((id) => state.calls.get(id)?.result).length;
}

function capCoversQuery(state: RunState, price: PriceOf): boolean {
  const { config, queries, interventions, head } = state;
  const cap = capOf({ state }, price);
  const hints = interventions.flatMap((each) => (each.kind === "hint" ? each.text : []));
  const words = FRAMING_TOKENS + hints.join("").length / CHARACTERS_A_TOKEN;
  if (isConversation(state)) {
    const { input = 0, output = 0, results = 0 } = [...estimateTurns(state, head).values()].at(-1) ?? {};
    const tools = TOOLS.filter(({ name }) => config.tools?.includes(name)).map(specOf);
    const tokens = input + output + results + words + JSON.stringify(tools).length / CHARACTERS_A_TOKEN;
    // With no turn yet, the size of the opening is only known from an earlier beginning.
    const opening = tokensOf([...queries.values()][0]?.prompt ?? []);
    if (queries.size === 0 && state.limit === "maxCost") return false;
    const { base } = parseGenerator(config.generator);
    return cap.covers(base, tokens + (head === null ? opening : 0), config.modelSettings?.agent);
  }
  // The query that the cap refused left no record. The next ones are taken to be like those before.
  if (state.limit === "maxCost") return false;
  return [...queries.values()].every(({ model, prompt, role }) =>
    cap.covers(model, tokensOf(prompt) + words, config.modelSettings?.[role]),
  );
}
