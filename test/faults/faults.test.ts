import { type ChildProcess, execFileSync, fork } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Store } from "../../bridge/store/store.ts";
import { Random } from "../../bridge/support/random.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { type Answer, RATE_LIMIT, startModelServer } from "../support/model-server.ts";
import { descendantsOf, isRunning } from "../support/processes.ts";
import { writeTinyTask } from "../support/tiny-task.ts";
import { agents, answer, configFor } from "./system.ts";

const FAULTS = Number(process.env.GYMBAL_TEST_FAULTS ?? 16);
const MODEL_FAULTS: Record<string, Answer> = {
  "stall the model": { text: "left", fault: "stall" },
  "drop the model's stream": { text: "left", fault: "drop" },
  "rate-limit the model": RATE_LIMIT,
  "fail the model for good": { status: 402 },
};
const KINDS = [
  "kill Blender",
  "cut a frame",
  "kill the bridge",
  "fill the disk",
  ...Object.keys(MODEL_FAULTS),
];

const server = await startModelServer();
const unbroken = openWorkbench({ ...agents, env: { ...server.env, GYMBAL_WORKERS: "1" } });
const home = tempFolder();
const store = new Store(home);
const fired: string[] = [];
const everStarted = new Set<number>();
let bridge: ChildProcess | null = null;

afterAll(() => Promise.all([unbroken.close(), server.close(), bridge?.kill("SIGKILL")]));

const limitFileSize = (size: string) => execFileSync("prlimit", [`--pid=${bridge?.pid}`, `--fsize=${size}:`]);

function killBridge() {
  for (const pid of descendantsOf(bridge?.pid as number)) everStarted.add(pid);
  bridge?.kill("SIGKILL");
}

/** Sends a bridge, new if need be, to work. Resolves to how the run stopped. */
function drive(order: object, onId: (id: string) => void) {
  const env = {
    ...process.env,
    ...server.env,
    GYMBAL_HOME: home,
    GYMBAL_WORKERS: "1",
    GYMBAL_STALL_SECONDS: "0.5",
  };
  bridge ??= fork(new URL("bridge-process.ts", import.meta.url), { env, execArgv: ["--import", "tsx"] }).on(
    "error",
    () => {},
  );
  const current = bridge.removeAllListeners("message").removeAllListeners("exit");
  return new Promise<string>((resolve) => {
    current.on("exit", () => {
      bridge = null;
      resolve("killed");
    });
    current.on("message", (message: { id?: string; fired?: string; ended?: string }) => {
      if (message.id) onId(message.id);
      if (message.fired) fired.push(message.fired);
      // A bridge that is being killed may still get its last word in.
      if (message.ended && !current.killed) resolve(message.ended);
    });
    current.send(order);
  });
}

const outcomeOf = ({ selected, nodes, iterations, usage }: RunState) => ({
  selected,
  usage,
  winners: [...iterations.values()].map(({ winner }) => winner),
  nodes: [...nodes.values()].map(({ id, script, score, error, rendering }) => [
    id,
    script,
    score,
    error,
    rendering?.views,
  ]),
});

test.skipIf(process.platform !== "linux")(
  `after each of ${FAULTS} seeded faults, a run resumes to the result of an unbroken one`,
  { timeout: 900_000 },
  async () => {
    const task = await writeTinyTask(unbroken);
    const random = new Random("faults", process.env.GYMBAL_TEST_SEED ?? 0);
    const repeated: string[] = [];

    for (let seed = 0; fired.length < FAULTS || new Set(fired).size < KINDS.length; seed++) {
      server.respond = ({ text }) => answer(text);
      const { id: expected } = await unbroken.runs.finished(
        await unbroken.runs.start({ config: configFor(task, seed) }),
      );

      let id = "";
      let hurtAt = -1;
      const hurt = new Set<string>();
      server.respond = async ({ text }) => {
        const { queries, nodes } = store.runs.state(id);
        const same = [...queries.values()].filter(
          ({ prompt: [part] }) => part.type === "text" && part.text === text,
        );
        if (same.some(({ reply }) => reply)) repeated.push(text);
        // Each query brings one fault, so that a run has a dozen and still ends.
        if (hurt.has(text) || !bridge || bridge.killed) return answer(text);
        hurt.add(text);
        const kind = random.pick(KINDS);
        if (kind === "kill Blender" || kind === "cut a frame") {
          // Two in a row would, rightly, be taken for a script that crashes Blender.
          const rendered = [...nodes.values()].filter(({ rendering }) => rendering).length;
          if (rendered > hurtAt) bridge.send({ arm: kind });
          hurtAt = Math.max(hurtAt, rendered + 1);
          return answer(text);
        }
        fired.push(kind);
        if (kind in MODEL_FAULTS) return MODEL_FAULTS[kind];
        await sleep(random.integer(0, 100));
        if (bridge && kind === "kill the bridge") killBridge();
        else if (bridge) limitFileSize("1");
        return answer(text);
      };

      let ending = await drive({ task, seed }, (given) => {
        id = given;
      });
      while (ending !== "finished") {
        expect(ending).toMatch(/^killed$|no credit left|Cannot write to the disk|disk I\/O error/);
        if (bridge) limitFileSize("unlimited");
        ending = await drive({ resume: id }, () => {});
      }
      expect(outcomeOf(store.runs.state(id))).toEqual(outcomeOf(unbroken.store.runs.state(expected)));
    }

    killBridge();
    expect(repeated).toEqual([]);
    expect(everStarted.size).toBeGreaterThan(0);
    await expect.poll(() => [...everStarted].filter(isRunning)).toEqual([]);
    expect(store.database.all("PRAGMA integrity_check")).toEqual([{ integrity_check: "ok" }]);
  },
);
