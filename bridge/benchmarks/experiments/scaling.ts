import { setImmediate } from "node:timers/promises";
import PQueue from "p-queue";
import type { Question } from "../../agents/agent.ts";
import type { Agents } from "../../agents/agents.ts";
import { askForWholeReply } from "../../agents/ask.ts";
import type { Scaling } from "../../protocol/benchmark.ts";
import { type Metrics, NO_METRICS } from "../../protocol/evaluation.ts";
import { bestMetrics, countedIn, meanMetrics } from "../../protocol/scores.ts";
import { briefOf, candidateOf } from "../../runs/agent-inputs.ts";
import { scaledSelect } from "../../runs/search/tournament.ts";
import type { SpendingCap } from "../../runs/spending.ts";
import { verify } from "../../runs/verify.ts";
import type { Store } from "../../store/store.ts";
import { memo } from "../../support/async.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { BenchmarkStore, type PoolResult } from "../benchmark-store.ts";
import { sum } from "../leaderboard/statistics.ts";

interface Dependencies {
  store: Store;
  agents: Agents;
}

interface Place {
  benchmark: string;
  /** The run whose candidates are the pool. */
  run: string;
  spending: SpendingCap;
  signal: AbortSignal;
}

/** Decides one pair. `match` names it, the same again after a resume. */
type Judge = (match: string, left: string, right: string) => Promise<{ winner: string; queries: number }>;

/** The paper's 4.3 on one task: each verifier selects from the same candidates, at each k. */
export async function selectFromPool(
  deps: Dependencies,
  { verifiers, ks, repeats }: Scaling,
  place: Place,
): Promise<PoolResult> {
  const { scores, seed, judgeFor } = await openPool(deps, place);
  const entrants = [...scores.keys()];
  if (entrants.length < 2)
    throw new InputError("Fewer than two candidates ran, so there is nothing to select from.");
  const selections: PoolResult["selections"] = [];
  for (const verifier of verifiers) {
    const judge = judgeFor(verifier);
    for (const k of ks.toSorted((a, b) => a - b)) {
      const picks: Awaited<ReturnType<typeof select>>[] = [];
      for (let repeat = 0; repeat < repeats; repeat++) {
        picks.push(await select(judge, entrants, k, [...seed, repeat]));
        // Yield, so that a verifier that never waits cannot block the app or Ctrl-C.
        await setImmediate();
      }
      const metrics = meanMetrics(picks.map(({ winner }) => scores.get(winner) ?? NO_METRICS));
      selections.push({ verifier, k, queries: sum(picks.map(({ queries }) => queries)) / repeats, metrics });
    }
  }
  const all = [...scores.values()];
  return { oracle: bestMetrics(all), random: meanMetrics(all), selections };
}

/** Every k shares its knock-outs with the smaller ones. They are asked once, and counted for each. */
async function select(judge: Judge, pool: string[], k: number, seed: (string | number)[]) {
  let queries = 0;
  const winner = await scaledSelect({
    // A pool is in order of creation. With k = 1 that order would favour late candidates, so it is shuffled.
    entrants: k === 1 ? new Random(...seed, "order", 0).shuffled(pool) : pool,
    k,
    seed,
    async play({ round, level, index, left, right }) {
      const stage = round === k ? `final${k}` : round;
      const verdict = await judge(`${seed.at(-1)}:${stage}.${level}.${index}:${left}~${right}`, left, right);
      queries += verdict.queries;
      return verdict.winner;
    },
  });
  return { winner, queries };
}

async function openPool({ store, agents }: Dependencies, { benchmark, run, spending, signal }: Place) {
  const state = store.runs.state(run);
  const { config, task, nodes } = state;
  const { replies } = new BenchmarkStore(store);
  const scores = new Map<string, Metrics>();
  for (const { id, origin } of nodes.values()) {
    const metrics = origin === "generator" && countedIn(nodes, id);
    if (metrics) scores.set(id, metrics);
  }
  const trueLoss = async (id: string): Promise<number> => {
    const pl = scores.get(id)?.pl ?? null;
    if (pl === null) throw new InputError("This verifier reads PL, and the goal has no picture.");
    return pl;
  };
  // Thousands of comparisons show the same few pictures.
  const pictures = new Map<string, Promise<Buffer>>();
  const blobs = { read: (ref: string) => memo(pictures, ref, () => store.blobs.read(ref)) };
  const seed = [config.seed, task.id];
  const queue = new PQueue({ concurrency: config.concurrency });

  function judgeFor(name: string): Judge {
    const system = agents.judge({ ...config, verifier: name });
    const verifier = system.verifier(trueLoss);
    if (!verifier) throw new InputError("A person cannot be the verifier here.");
    const verdicts = new Map<string, ReturnType<Judge>>();
    const decide: Judge = async (match, left, right) => {
      signal.throwIfAborted();
      let asked = 0;
      const ask = (question: Question) =>
        askForWholeReply(
          question,
          config.modelSettings?.verifier,
          async ({ key, model, prompt }, settings) => {
            asked++;
            const id = `${benchmark}/${run}/${name}/${match}/${key}`;
            const stored = replies.get(id);
            const reply =
              stored ?? (await spending.gate(model, system.model(model)).ask(prompt, { signal, settings }));
            if (!stored) replies.put(id, { ...reply, id });
            return { query: id, reply };
          },
        );
      const random = new Random(...seed, name, match);
      const { winner } = await verify(verifier, blobs, {
        brief: briefOf(state),
        left: candidateOf(state, left),
        right: candidateOf(state, right),
        random,
        signal,
        ask,
      });
      return { winner: winner === "left" ? left : right, queries: Math.max(1, asked) };
    };
    // The pixel verifier always gives a pair the same answer, and reading the pictures is slow.
    return (match, left, right) =>
      memo(verdicts, name === "pixel" ? [left, right].sort().join() : match, () =>
        queue.add(() =>
          decide(match, left, right).catch((error) => {
            // The selection has failed, so drop the queued queries before they cost money.
            queue.clear();
            throw error;
          }),
        ),
      );
  }

  return { scores, seed, judgeFor };
}
