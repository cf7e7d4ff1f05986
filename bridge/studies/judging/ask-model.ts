import PQueue from "p-queue";
import type { Agents, Judge } from "../../agents/agents.ts";
import { askForWholeReply } from "../../agents/ask.ts";
import { checkPriced } from "../../agents/estimate.ts";
import { AGENTS } from "../../agents/list.ts";
import { findAgent } from "../../protocol/agents.ts";
import { otherSide } from "../../protocol/control.ts";
import { RunConfig } from "../../protocol/run-config.ts";
import type { SpendingCap } from "../../runs/spending.ts";
import { verify } from "../../runs/verify.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import type { Pair } from "./pairs.ts";
import { type JudgingSet, JudgingSets, turnsOf } from "./sets.ts";

export function configOf(verifier: string, bench: JudgingSet["bench"]): RunConfig {
  return RunConfig.parse({ ...bench?.asking, task: "judging", verifier });
}

/** Throws, before any render or query, for an unknown name, a missing key, or a cap that could not be kept. */
export function openJudge(
  agents: Agents,
  name: string,
  { bench, maxCost }: Pick<JudgingSet, "bench"> & { maxCost?: number | null | undefined },
): Judge {
  const config = configOf(name, bench);
  const judge = agents.judge(config);
  const lacksScores = !bench && findAgent(AGENTS.verifiers, name)?.agent.readsScores;
  if (lacksScores || !judge.verifier(() => Promise.resolve(Number.NaN))) throw cannotJudge(name);
  if (maxCost) checkPriced(config, agents.price);
  return judge;
}

function cannotJudge(name: string): InputError {
  return new InputError(
    `${name} cannot judge a set. Use pixel, or a model such as openai/gpt-5.6-terra. People judge through their links.`,
  );
}

/** One showing of a pair. Turns count from 0, and the odd ones have the sides swapped. */
interface Showing {
  pair: Pair;
  turn: number;
}

/** What a model has not judged yet. A pair's two orders come together, so that a cap parts few of them. */
export function pendingFor(sets: JudgingSets, set: JudgingSet, model: string, repeats: number): Showing[] {
  const answers = sets.choices(set.id, { kind: "model", judge: model });
  const judged = new Set(answers.map(({ pair, turn = 0 }) => `${turn} ${pair}`));
  return set.pairs
    .flatMap((pair) => Array.from({ length: turnsOf(set, repeats) }, (_, turn) => ({ pair, turn })))
    .filter(({ pair, turn }) => !judged.has(`${turn} ${pair.id}`))
    .sort((a, b) => Math.floor(a.turn / 2) - Math.floor(b.turn / 2));
}

interface Asking {
  set: JudgingSet;
  model: string;
  judge: Judge;
  repeats: number;
  concurrency: number;
  cap: SpendingCap;
  signal: AbortSignal;
}

/** Stores each verdict as it comes. After a failure, it waits for the queries in flight, and throws. */
export async function askModel(store: Store, asking: Asking): Promise<void> {
  const { set, model, repeats, concurrency, signal } = asking;
  const failures: unknown[] = [];
  const take = (showing: Showing) => async () => {
    if (signal.aborted || failures.length > 0) return;
    // A signal of its own, because Node warns of many listeners on one.
    await askOnce(store, { ...asking, signal: AbortSignal.any([signal]) }, showing).catch((error) =>
      failures.push(error),
    );
  };
  await new PQueue({ concurrency }).addAll(pendingFor(new JudgingSets(store), set, model, repeats).map(take));
  if (failures.length > 0 && !signal.aborted) throw failures[0];
}

async function askOnce(store: Store, { set, model, judge, cap, signal }: Asking, { pair, turn }: Showing) {
  const { id, left, right, truth, ...brief } = pair;
  const verifier = judge.verifier(
    async (node) => truth?.pl[node === left.node ? "left" : "right"] ?? Number.NaN,
  );
  if (!verifier) throw cannotJudge(model);
  const swapped = turn % 2 === 1;
  // A drawn edit's script is made from the goal's, and would give that away.
  const candidate = ({ node, views }: Pair["left"]) => ({ id: node, script: "", views });
  const costs: (number | null)[] = [];
  const { winner, guessed, reason } = await verify(verifier, store.blobs, {
    brief,
    left: candidate(swapped ? right : left),
    right: candidate(swapped ? left : right),
    random: new Random(set.seed, "judge", id, turn),
    signal,
    ask: (question) =>
      askForWholeReply(question, set.bench?.asking.modelSettings?.verifier, async (asked, settings) => {
        const reply = await cap
          .gate(asked.model, judge.model(asked.model))
          .ask(asked.prompt, { signal, settings });
        costs.push(reply.cost);
        return { query: asked.key, reply };
      }),
  });
  new JudgingSets(store).record(set.id, {
    ...{ pair: id, judge: model, kind: "model", turn, swapped, reason, costs },
    side: guessed ? null : swapped ? otherSide(winner) : winner,
  });
}
