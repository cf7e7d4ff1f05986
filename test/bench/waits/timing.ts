import { setTimeout } from "node:timers/promises";
import type { Locator } from "playwright-core";
import { median } from "../closeness/measure.ts";
import { sizeOption } from "../episodes/measures.ts";

export const TRIES = sizeOption("GYMBAL_BENCH_TRIES", 3);
/** Whoever reads a result takes at least this long, and work in the background ends meanwhile. */
export const PAUSE_SECONDS = 1;

export async function once(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** Playwright's own wait looks only twice a second after a while. */
export async function shown(locator: Locator): Promise<void> {
  for (const giveUp = Date.now() + 600_000; (await locator.count()) === 0; await setTimeout(50))
    if (Date.now() > giveUp) throw new Error(`The page never showed ${locator}.`);
}

/** The median. `prepare` is not timed. */
export async function seconds<Given>(
  work: (given: Given) => Promise<unknown>,
  prepare?: () => Given | Promise<Given>,
): Promise<number> {
  const times = [];
  while (times.length < TRIES) {
    const given = (await prepare?.()) as Given;
    await setTimeout(1000 * PAUSE_SECONDS);
    times.push(await once(() => work(given)));
  }
  return median(times);
}
