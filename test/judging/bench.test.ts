import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { closerOf, PairDraw } from "../../bridge/protocol/judge-bench.ts";
import type { JudgingReport } from "../../bridge/protocol/judging.ts";
import { drawPairs } from "../../bridge/studies/judging/drawing/draw.ts";
import { Pairing } from "../../bridge/studies/judging/drawing/pairing.ts";
import { runSource } from "../../bridge/studies/judging/drawing/sources.ts";
import { JudgeView } from "../../bridge/studies/judging/judge-view.ts";
import { ModelJudges } from "../../bridge/studies/judging/model-judges.ts";
import { JudgingSets } from "../../bridge/studies/judging/sets.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const PAIRS = 4;
let bridge: Awaited<ReturnType<typeof startBridge>>;
let models: ModelServer;
let task: string;
let sets: JudgingSets;

const drawOf = (more: object = {}) =>
  PairDraw.parse({ selection: task, pairs: PAIRS, settings: TINY, ...more });
const asked = (model: string) => models.requests.filter((request) => request.model === model);
const bench = (...flags: string[]) =>
  gymbal(
    [
      "judging",
      "bench",
      task,
      `--pairs=${PAIRS}`,
      "--resolution=32",
      "--samples=2",
      "--quality=draft",
      "--json",
      ...flags,
    ],
    { ...models.env, GYMBAL_HOME: bridge.workbench.home },
  );

beforeAll(async () => {
  models = await startModelServer(() => "The <b>cube</b> is nearer.\n\nAnswer: left");
  bridge = await startBridge({
    env: models.env,
    generators: {
      spread: () => ({ propose: async ({ place }) => ({ script: tinyScript(0.8, 0.1 + 0.8 * place.slot) }) }),
    },
  });
  task = await writeTinyTask(bridge.workbench);
  sets = new JudgingSets(bridge.workbench.store);
  const prices = { "openai/lefty": { input: 1000, output: 0 } };
  await writeFile(join(bridge.workbench.home, "prices.json"), JSON.stringify(prices));
});
afterAll(async () => {
  await bridge?.close();
  await models?.close();
});

test("a seed fixes the pairs, and a larger draw begins with a smaller one", async () => {
  const pairs = await drawPairs(bridge.workbench, drawOf());
  expect(new Set(pairs.map(({ id }) => id)).size).toBe(PAIRS);
  expect(await drawPairs(bridge.workbench, drawOf({ pairs: 2 }))).toEqual(pairs.slice(0, 2));
  for (const { goal, left, right } of pairs)
    for (const views of [goal, left.views, right.views])
      expect(views.map(({ camera }) => camera)).toEqual(["Camera1", "Camera2"]);
});

test("the command estimates, stops at its cap, and resumes without asking twice", async () => {
  const verifiers = "--verifier=openai/lefty,simulated/1,pixel";
  expect((await bench(verifiers, "--estimate")).json()).toMatchObject({
    verdicts: 6 * PAIRS,
    queries: { verification: 2 * PAIRS },
    cost: 4 * PAIRS,
  });
  const capped = await bench(verifiers, "--max-cost=5");
  expect(capped.status).toBe(1);
  expect(capped.stderr).toContain("The cap of $5.00 does not cover another query.");
  expect(capped.json().spent).toBe(asked("lefty").length);
  expect(capped.json().spent).toBeLessThanOrEqual(5);

  const figure = join(tempFolder(), "judges.svg");
  const whole = (await bench(verifiers, "--no-cap", "--participants=1", `--figure=${figure}`)).json();
  expect(whole).toMatchObject({ id: capped.json().id, pairs: PAIRS, spent: 2 * PAIRS, people: null });
  expect(whole.judges).toMatchObject([
    { judge: "openai/lefty", accuracy: 0.5, leftShare: 1, orderAgreement: 0, cost: 2 * PAIRS },
    { judge: "simulated/1", accuracy: 0, leftShare: 0.5, orderAgreement: 1 },
    { judge: "pixel", accuracy: 1, leftShare: 0.5, orderAgreement: 1, cost: 0 },
  ]);
  expect(new Set(asked("lefty").map(({ images }) => Buffer.concat(images).toString("hex"))).size).toBe(
    2 * PAIRS,
  );
  expect(asked("lefty")).toHaveLength(2 * PAIRS);
  expect(await readFile(figure, "utf8")).toMatch(/Gap in PL[\s\S]*openai\/lefty/);

  const stored = sets.get(whole.id);
  const changed = stored.bench && sets.findBench(stored.bench, stored.pairs.slice(1));
  expect(changed).toEqual({ lapsed: stored });

  // A person who always picks the closer picture, on whichever side it is shown.
  const { blobs } = bridge.workbench.store;
  const closer = await Promise.all(
    sets.get(whole.id).pairs.map(async (pair) => {
      const first = async (side: "left" | "right") =>
        `data:image/png;base64,${(await blobs.read(pair[side].views[0]?.image ?? "")).toString("base64")}`;
      const sides = [await first("left"), await first("right")];
      return (pair.truth && closerOf(pair.truth) === "left" ? sides : sides.reverse()).join();
    }),
  );
  const view = new JudgeView(sets, whole.participants[0].code);
  let lefts = 0;
  for (let place = 1; place <= PAIRS; place++) {
    const shown = await view.show(place, blobs);
    expect(shown).not.toHaveProperty("truth");
    const isLeft = closer.includes([shown.left[0], shown.right[0]].join());
    view.answer(place, isLeft ? "left" : "right");
    lefts += Number(isLeft);
  }
  expect(sets.accuracies(sets.get(whole.id)).people).toMatchObject({ accuracy: 1, leftShare: lefts / PAIRS });
});

test("a stored run gives pairs, but none that is disqualified, looks alike or misleads", async () => {
  const { runs, store } = bridge.workbench;
  const run = await runs.start({
    config: { task, generator: "spread", depth: 1, breadth: 3, settings: TINY },
  });
  await runs.finished(run);
  const state = store.runs.state(run);
  const drawn = await drawPairs(bridge.workbench, drawOf({ selection: null, runs: [run], pairs: 2 }));
  const plOf = (node: string) => state.nodes.get(node)?.score?.metrics.pl;
  expect(drawn.map(({ truth }) => truth?.pl)).toEqual(
    drawn.map(({ left, right }) => ({ left: plOf(left.node), right: plOf(right.node) })),
  );

  const [far, , near] = [...state.nodes.values()].filter(({ origin }) => origin === "generator");
  if (!far?.score || !near?.score) throw new Error("The run lacks its scores.");
  const pairWith = (change: Partial<typeof near>) => {
    const nodes = new Map([far, { ...near, ...change }].map((node) => [node.id, node]));
    return new Pairing(runSource(run, { ...state, nodes }, 0), store.blobs, 0).next(0);
  };
  expect(await pairWith({})).not.toBeNull();
  expect(await pairWith({ score: { ...near.score, disqualified: "It covers a camera." } })).toBeNull();
  expect(await pairWith({ rendering: far.rendering })).toBeNull();
  expect(await pairWith({ score: { ...near.score, metrics: { ...near.score.metrics, pl: 1 } } })).toBeNull();
});

test("a benchmark that is stopped while it draws can go on, in one process at a time", async () => {
  const { workbench } = bridge;
  const set = sets.createBench({ draw: drawOf(), asking: { prompts: {} } });
  const [judges, others] = [new ModelJudges(workbench, sets), new ModelJudges(workbench, sets)];
  judges.start(set, { verifiers: ["oracle"] });
  expect(() => others.start(set, { verifiers: ["pixel"] })).toThrow("is being judged in process");
  await judges.stop();
  expect(others.progress(sets.get(set.id))).toMatchObject([
    { model: "oracle", judged: 0, wanted: 2 * PAIRS },
  ]);
  expect(() => sets.enrol(set.id, 1)).toThrow("no pairs yet");
  others.start(set, { verifiers: ["oracle"] });
  await others.finished(set.id);
  expect(sets.accuracies(sets.get(set.id)).judges).toMatchObject([{ accuracy: 1, answers: 2 * PAIRS }]);
});

test("bad input is refused before a set is made", async () => {
  const before = sets.list().length;
  for (const [change, message] of [
    [{ verifiers: ["person"] }, "People judge through their links"],
    [{ verifiers: ["pixel", "pixel"] }, "Give each once"],
    [{ verifiers: ["openai/unpriced"], maxCost: 1 }, "No price is known"],
    [{ draw: { selection: "nothing7" } }, "nothing7"],
    [{ draw: {} }, "Name some tasks, or runs"],
  ] as const) {
    const answer = await bridge.request("/judging/bench", {
      verifiers: ["pixel"],
      draw: drawOf(),
      ...change,
    });
    expect(await answer.text()).toContain(message);
  }
  expect(sets.list()).toHaveLength(before);
});

test("in Chromium, judges are measured, and a wrong answer shows its pair and reasons", async () => {
  const page = await openPage(bridge.link("/judging/bench"));
  await page.getByLabel("Verifier", { exact: true }).selectOption("openai");
  await page.getByLabel("Verifier model").fill("shown");
  await page.getByLabel("System").selectOption("difference:");
  await page.getByLabel("Tasks").fill(task);
  await page.getByLabel("Pairs", { exact: true }).fill(String(PAIRS));
  await page.getByLabel("Repeats").fill("2");
  await page.getByLabel("Resolution").fill("32");
  await page.getByLabel("Samples").fill("2");
  await page.getByLabel("Denoise").uncheck();
  await page.getByText(`${4 * PAIRS} verdicts on ${PAIRS} pairs.`).waitFor();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Start" }).click();

  await page.getByText("Finished.").waitFor();
  await page.getByRole("row", { name: /^difference:openai\/shown 50\.0% .* 100\.0% 0\.0% 0 16/ }).waitFor();
  await page.getByRole("row", { name: /^Votes: 3/ }).waitFor();
  await expectAccessible(page);
  await page
    .getByRole("button", { name: /% gap$/ })
    .first()
    .click();
  const dialog = page.getByRole("dialog", { name: `Wrong answer 1 of ${2 * PAIRS}` });
  await dialog.getByText("The <b>cube</b> is nearer.").waitFor();
  expect(await dialog.locator("section").first().innerText()).toMatch(/^Left[\s\S]*Chosen/);
  expect(await dialog.getByRole("img").count()).toBe(6);

  const report = (await (await bridge.request(`/judging/${sets.list()[0]?.id}`)).json()) as JudgingReport;
  expect(report).toMatchObject({ pairs: PAIRS, drawn: null, models: [{ judged: 16, asking: false }] });
  expect(asked("shown").map(({ images }) => images.length)).toEqual(Array(16).fill(3));
});
