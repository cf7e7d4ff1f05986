import PQueue from "p-queue";
import { GAP_BANDS, type PairDraw } from "../../../protocol/judge-bench.ts";
import type { Scoring } from "../../../scoring/scoring.ts";
import type { Store } from "../../../store/store.ts";
import { KeyedMutex, memo } from "../../../support/async.ts";
import { InputError } from "../../../support/errors.ts";
import { warn } from "../../../support/warn.ts";
import type { Catalog } from "../../../tasks/catalog.ts";
import { TaskDraws } from "../../../tasks/task-draws.ts";
import type { Pair } from "../pairs.ts";
import { Pairing } from "./pairing.ts";
import { runSource, type Source, taskSource } from "./sources.ts";

const DRAWS_AT_ONCE = 4;
const DRAWS_IN_A_ROUND = 64;
/** Endless tasks never run out. After so many in a row without a pair, the fault is not in single tasks. */
const MOST_BARREN = 20;
const NO_FAIR_PAIR = "Its candidates look alike, or the input views do not show their true order.";

export interface DrawServices {
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
}

interface Options {
  signal?: AbortSignal;
  onDrawn?: (pairs: number) => void;
}

/**
 * Draws pairs whose true order is known, with no model. Tasks take turns, and so do the bands of gaps. The result
 * depends on `draw` and the renders alone, and a larger draw begins with the pairs of a smaller one.
 */
export async function drawPairs(
  services: DrawServices,
  draw: PairDraw,
  { signal = new AbortController().signal, onDrawn }: Options = {},
): Promise<Pair[]> {
  const { size, sourceFor } = await openSources(services, draw, signal);
  const pairings = new Map<string, Promise<Pairing>>();
  /** Why each source that has no more pairs has none. */
  const spent = new Map<string, string>();
  let [found, barren] = [0, 0];

  async function drawOne(number: number, { id, open }: ReturnType<typeof sourceFor>): Promise<Pair | null> {
    signal.throwIfAborted();
    if (spent.has(id)) return null;
    try {
      const begin = async () => new Pairing(await open(), services.store.blobs, draw.seed);
      const pair = await (await memo(pairings, id, begin)).next(number % GAP_BANDS.length);
      if (pair) {
        barren = 0;
        onDrawn?.(++found);
        return pair;
      }
      spent.set(id, NO_FAIR_PAIR);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      spent.set(id, error.message);
    }
    barren++;
    return null;
  }

  const [queue, turns] = [new PQueue({ concurrency: DRAWS_AT_ONCE }), new KeyedMutex()];
  const pairs: Pair[] = [];
  let next = 0;
  while (pairs.length < draw.pairs && (size === null ? barren < MOST_BARREN : spent.size < size)) {
    const round = Array.from({ length: Math.min(draw.pairs - pairs.length, DRAWS_IN_A_ROUND) }, () => {
      const [number, source] = [next, sourceFor(next++)];
      return turns.run(source.id, () => queue.add(() => drawOne(number, source)));
    });
    // Nothing may still be at work when an error is thrown, since the store may then be closed.
    await Promise.allSettled(round);
    pairs.push(...(await Promise.all(round)).filter((pair) => pair !== null));
  }
  const reasons = [...spent].map(([id, reason]) => `${id} gives no more pairs. ${reason}`);
  if (pairs.length === 0)
    throw new InputError(`No pair could be drawn. ${reasons[0]} Name other tasks or runs.`);
  for (const reason of reasons) warn(reason);
  if (pairs.length < draw.pairs) warn(`Only ${pairs.length} of ${draw.pairs} pairs could be drawn.`);
  return pairs;
}

/** Throws, with nothing rendered, for a selection or a run that cannot be used. */
export async function openSources(
  services: DrawServices,
  { selection, runs, seed, settings, timeoutSeconds }: PairDraw,
  signal = new AbortController().signal,
) {
  const { store, tasks } = services;
  const stored = [...new Set(runs)].map((id) => runSource(id, store.runs.state(id), seed));
  const draws = selection === null ? null : await TaskDraws.open(tasks, selection, seed);
  const options = { seed, settings, timeoutSeconds, signal };
  const isMixed = draws !== null && stored.length > 0;
  return {
    /** Null where there is no end of them. */
    size: draws?.size === null ? null : (draws?.size ?? 0) + stored.length,
    /** Where there are both tasks and runs, each gives every other draw. */
    sourceFor(number: number): { id: string; open(): Promise<Source> } {
      const turn = isMixed ? Math.floor(number / 2) : number;
      const run = isMixed && number % 2 === 0 ? undefined : stored[turn % stored.length];
      if (run) return { id: run.id, open: async () => run };
      const id = draws?.first(turn) ?? "";
      return { id, open: async () => taskSource(services, await tasks.load(id), options) };
    },
  };
}
