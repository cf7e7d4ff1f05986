import { afterAll, beforeAll, expect, test } from "vitest";
import type { JudgingReport, ShownPair } from "../../bridge/protocol/judging.ts";
import { alignmentOf } from "../../bridge/studies/judging/alignment.ts";
import { parseJudgments } from "../../bridge/studies/judging/judgments-csv.ts";
import { JudgingSets } from "../../bridge/studies/judging/sets.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { MALFORMED, type ModelServer, startModelServer } from "../support/model-server.ts";
import { tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const PAIRS = 6;
let bridge: Awaited<ReturnType<typeof startBridge>>;
let models: ModelServer;
let run: string;
/** The node that each input picture shows, by its `data:` URL. */
const nodeOf = new Map<string, string>();

const json = async <Result>(answer: Promise<Response>) => (await (await answer).json()) as Result;
const create = () => json<JudgingReport>(bridge.request("/judging", { name: "Pilot", runs: [run] }));
const report = (id: string) => json<JudgingReport>(bridge.request(`/judging/${id}`));
const judge = (path: string, side?: string) =>
  fetch(
    `${bridge.server.origin}/api/participant/judge/${path}`,
    side ? { method: "PUT", body: JSON.stringify({ side }) } : {},
  );

beforeAll(async () => {
  models = await startModelServer();
  bridge = await startBridge({
    env: models.env,
    generators: {
      spread: () => ({ propose: async ({ place }) => ({ script: tinyScript(place.slot * 0.3 - 0.5, 2) }) }),
    },
  });
  const { workbench } = bridge;
  const task = await writeTinyTask(workbench);
  const config = {
    task,
    generator: "spread",
    verifier: "openai/first",
    depth: 1,
    breadth: PAIRS,
    settings: TINY,
  };
  run = await workbench.runs.start({ config });
  await workbench.runs.finished(run);
  for (const { id, rendering } of workbench.store.runs.state(run).nodes.values()) {
    for (const { image } of rendering?.views.slice(0, 2) ?? [])
      nodeOf.set(`data:image/png;base64,${(await workbench.store.blobs.read(image)).toString("base64")}`, id);
  }
});
afterAll(async () => {
  await bridge?.close();
  await models?.close();
});

test("participants get their own order and sides, and the export names the candidate", async () => {
  const { id, participants, pairs } = await create();
  expect(pairs).toBe(PAIRS);
  const seen: string[][] = [];
  for (const { code } of participants) {
    const shown: string[] = [];
    for (let place = 1; place <= pairs; place++) {
      const pair = await json<ShownPair>(judge(`${code}/${place}`));
      expect(Object.keys(pair).sort()).toEqual(["chosen", "description", "goal", "left", "right"]);
      expect(pair).toMatchObject({ chosen: null, description: null, goal: { length: 2 } });
      expect([...pair.left, ...pair.right].map((picture) => nodeOf.has(picture))).toEqual([
        true,
        true,
        true,
        true,
      ]);
      const [left = "", right = ""] = [pair.left, pair.right].map(([picture = ""]) => nodeOf.get(picture));
      shown.push(`${left}~${right}`);
      await judge(`${code}/${place}`, left < right ? "left" : "right");
    }
    seen.push(shown);
  }
  expect([...(seen[0] ?? [])].sort()).not.toEqual([...(seen[1] ?? [])].sort());

  // Both always chose the lower id, so the model agrees with them where it did too.
  const matches = [...bridge.workbench.store.runs.state(run).matches.values()];
  const agreed = matches.filter(({ left, right, verdict }) => left < right === (verdict?.winner === "left"));
  const { alignment } = await report(id);
  expect(alignment).toMatchObject({ human: 1, models: { "openai/first": agreed.length / PAIRS } });
  const judgments = parseJudgments(await (await bridge.request(`/judging/${id}/csv`)).text(), "export");
  expect(alignmentOf(judgments)).toEqual(alignment);
  for (const { pair, choice } of judgments.filter(({ kind }) => kind === "human"))
    expect(choice).toBe(`node ${/\/(.*)~/.exec(pair)?.[1]}`);
});

test("a code opens the current pair and the last, and nothing else", async () => {
  const { id, participants } = await create();
  const code = participants[0]?.code;
  for (const place of [1, 2, 2]) expect((await judge(`${code}/${place}`, "left")).status).toBe(200);
  for (const place of [1, 4, 0, "x"]) expect((await judge(`${code}/${place}`, "left")).status).toBe(400);
  expect((await judge(`${code}/5`)).status).toBe(400);
  expect((await judge("0123")).status).toBe(404);
  const headers = { authorization: `Bearer ${code}` };
  expect((await fetch(`${bridge.server.origin}/api/judging/${id}`, { headers })).status).toBe(401);
  await bridge.request(`/judging/${id}`, undefined, "DELETE");
  expect((await judge(`${code}`)).status).toBe(404);
  expect(new JudgingSets(bridge.workbench.store).choices(id)).toEqual([]);
});

test("another model gets the run's very prompts, and resumes without asking twice", async () => {
  const { id } = await create();
  const asked = (model: string) => models.requests.filter((request) => request.model === model);
  const prompts = (model: string) =>
    new Set(asked(model).map(({ text, images }) => text + Buffer.concat(images).toString("base64")));
  models.queue.push({ status: 400, message: "Not today." });
  await bridge.request(`/judging/${id}/models`, { model: "openai/second" });
  await expect
    .poll(async () => (await report(id)).models[1])
    .toMatchObject({ judged: PAIRS - 1, asking: false, error: expect.stringContaining("Not today") });

  const env = { ...models.env, GYMBAL_HOME: bridge.workbench.home };
  const ask = (...flags: string[]) =>
    gymbal(["judging", "ask", id, "openai/second", "--json", ...flags], env);
  expect((await ask("--dry-run")).json()).toEqual({ model: "openai/second", pending: 1, judged: 0 });
  expect((await ask()).json()).toMatchObject({ judged: 1 });
  expect(asked("second")).toHaveLength(PAIRS + 1);
  expect(prompts("second")).toEqual(prompts("first"));
});

test("the command makes a set and exports it", async () => {
  const env = { GYMBAL_HOME: bridge.workbench.home };
  const made = await gymbal(
    ["judging", "create", "Few", run, "--limit", "2", "--participants", "3", "--json"],
    env,
  );
  expect(made.json()).toMatchObject({ name: "Few", pairs: 2, participants: { length: 3 } });
  const { stdout } = await gymbal(["judging", "export", made.json().id], env);
  expect(stdout).toMatch(/^pair,judge,kind,choice\r\n(.+,openai\/first,model,node .+\r\n){2}$/);
});

test("a model that names no side has no answer on record", async () => {
  const { id } = await create();
  models.queue.push(...Array(3 * PAIRS).fill(MALFORMED));
  await bridge.request(`/judging/${id}/models`, { model: "openai/mute" });
  await expect.poll(async () => (await report(id)).models[1]).toMatchObject({ undecided: PAIRS });
  expect(await (await bridge.request(`/judging/${id}/csv`)).text()).not.toContain("mute");
  expect((await bridge.request(`/judging/${id}/models`, { model: "oracle" })).status).toBe(400);
});

test("in Chromium, a set is made, judged with the keys, and reported", async () => {
  const page = await openPage(bridge.link("/judging/new"));
  await page.getByLabel("Name").fill("<b>Keys</b>");
  await page.getByRole("checkbox", { name: "placement1" }).check();
  await page.getByLabel("Pairs at most").fill("3");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Make the set" }).click();
  const link = await page.locator("code").first().innerText();

  const own = await openPage(link);
  const press = async (place: number, key: string) => {
    await own.getByText(`Pair ${place}:`).waitFor();
    await own.getByRole("button", { name: "Left is closer", disabled: false }).waitFor();
    await own.keyboard.press(key);
  };
  await press(1, "ArrowLeft");
  await press(2, "Backspace");
  await own.getByRole("button", { name: "Left is closer", pressed: true }).waitFor();
  await expectAccessible(own);
  await press(1, "ArrowRight");
  await own.getByText("Pair 2:").waitFor();
  await own.reload();
  await press(2, "Backspace");
  await own.getByRole("button", { name: "Right is closer", pressed: true }).dblclick({ delay: 100 });
  await press(2, "ArrowLeft");
  await press(3, "ArrowLeft");
  await own.getByText("That was the last pair").waitFor();

  await page.getByRole("button", { name: "Ask a model" }).click();
  await page.getByText("3 pairs, and no query.").waitFor();
  await page.getByRole("button", { name: "Ask", exact: true }).click();
  const table = page.getByRole("table", { name: "Alignment" });
  await table.getByRole("row", { name: /^pixel .* 3 3$/ }).waitFor();
  await page.locator(".judging-figure img").evaluate((image: HTMLImageElement) => image.decode());
  await expectAccessible(page);
});
