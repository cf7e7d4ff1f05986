import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isActive, type RunSummary } from "../protocol/run-summary.ts";
import { SetupError } from "../support/errors.ts";
import { writeAtomically } from "../support/files.ts";
import type { BridgeClient } from "./bridge-client.ts";

export const DEFAULT_SCREENSHOT = "gymbal-self-test.png";

/** Electron's window, or a browser's page. */
export interface Host {
  open(url: string): Promise<unknown>;
  evaluate(expression: string): Promise<unknown>;
  /** A PNG. */
  screenshot(): Promise<Uint8Array>;
}

/** The first search may have to install Blender and compile kernels. */
const SEARCH_MINUTES = 30;
const PAGE_MINUTES = 1;
const POLL_MS = 250;

const SHOWS_FINISHED_RUN = `(() => {
  const renders = [...document.querySelectorAll('img[src*="/api/blobs/"]')];
  return document.querySelector('[aria-label="Run status"]')?.textContent.includes("Finished")
    && renders.some((image) => image.naturalWidth > 0)
    && renders.every((image) => !image.complete || image.naturalWidth > 0)
    && !document.querySelector(".state-error, .state-loading");
})()`;

/** Runs a tiny search with its page open, and saves a screenshot. Rejects, saying why, unless all went well. */
export async function selfTest(bridge: BridgeClient, host: Host, screenshot: string): Promise<void> {
  await host.open(bridge.link);
  const id = await bridge.startRun({
    ...{ task: "lighting1", depth: 1, breadth: 2, settings: { resolution: 32, samples: 2, denoise: false } },
    // With a fixed seed, a second test would find every render in the cache.
    seed: randomInt(2 ** 31),
  });
  try {
    await host.open(`${bridge.origin}/runs/${id}`);
    await waitUntil(
      "The search did not end",
      SEARCH_MINUTES,
      async () => !isActive((await bridge.run(id)).status),
    );
    checkSearch(await bridge.run(id));
    await waitUntil("The page did not show the finished run", PAGE_MINUTES, () =>
      host.evaluate(SHOWS_FINISHED_RUN),
    );
  } finally {
    // Take the screenshot even after a failure, where it helps most.
    await host
      .screenshot()
      .then((png) => save(screenshot, png))
      .finally(() => bridge.deleteRun(id));
  }
}

function checkSearch({ status, message, ran, selected }: RunSummary): void {
  if (status !== "finished") throw new SetupError(`The search is ${status}. ${message ?? ""}`);
  if (ran === 0 || selected.pl === null) throw new SetupError("The search rendered and scored no candidate.");
}

async function save(path: string, png: Uint8Array): Promise<void> {
  if (png.length === 0) throw new SetupError("The screenshot is empty.");
  await writeAtomically(path, png);
}

async function waitUntil(failure: string, minutes: number, isDone: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + minutes * 60_000;
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new SetupError(`${failure} within ${minutes} min.`);
    await sleep(POLL_MS);
  }
}
