import { readdir, readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { collectEntries } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import type { Preview, Workspace } from "../../bridge/protocol/participant.ts";
import { winningPath } from "../../bridge/protocol/run-summary.ts";
import type { StudyReport } from "../../bridge/protocol/study.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const home = tempFolder();
const BETTER = tinyScript(0.7, 2.3);
let bridge: Awaited<ReturnType<typeof startBridge>>;
let task: string;

beforeAll(async () => {
  bridge = await startBridge({ home });
  task = await writeTinyTask(bridge.workbench);
  await writeFile(join(task, "goal.py"), `${TINY_GOAL}# hidden-remark\n`);
});
afterEach(() => void vi.useRealTimers());
afterAll(() => bridge.close());

/** A participant of a new study, with all that the bridge ever sent them. */
async function enrol(design: object = {}) {
  const body = { name: "Test", selection: task, settings: TINY, minutes: 60, ...design };
  const { study, participants }: StudyReport = await (await bridge.request("/studies", body)).json();
  const code = participants[0]?.code ?? "";
  const received: Buffer[] = [];
  async function call(method: string, path: string, sent?: unknown) {
    const address = `${bridge.server.origin}/api/participant/edit/${code}${path}`;
    const response = await fetch(address, { method, body: JSON.stringify(sent) });
    const bytes = Buffer.from(await response.arrayBuffer());
    received.push(bytes);
    return { status: response.status, bytes, json: () => JSON.parse(bytes.toString()) };
  }
  const row = async () => {
    const report: StudyReport = await (await bridge.request(`/studies/${study.id}`)).json();
    return report.participants[0]?.attempts[0];
  };
  const run = async () => {
    await expect.poll(async () => (await row())?.status).toBe("finished");
    return bridge.workbench.store.runs.state((await row())?.run ?? "");
  };
  return { study, code, received, call, row, run };
}

function skipAhead(seconds: number) {
  const now = Date.now();
  vi.useFakeTimers({ toFake: ["Date"], now: now + seconds * 1000 });
}

test("a study serves no hidden datum", async () => {
  const { code, received, call, run, study } = await enrol();
  const workspace: Workspace = (await call("POST", "/1/start")).json();
  expect(workspace.goal.map(({ camera }) => camera)).toEqual(["Camera1", "Camera2"]);
  expect(workspace.description).toBeNull();
  const preview = async (script: string, more: object = { stage: "quick" }): Promise<Preview> =>
    (await call("POST", "/1/preview", { script, ...more })).json();

  expect((await preview(BETTER)).views).toHaveLength(2);
  const { shape } = await preview(BETTER, { stage: "shape" });
  const handed = await call("GET", `/1/blobs/${shape?.geometry}`);
  expect(decodeGeometry(handed.bytes).cameras.map(({ name }) => name)).toEqual(["Camera1", "Camera2"]);
  expect((await preview(BETTER, { stage: "full", camera: "Camera2" })).views).toHaveLength(1);
  expect(
    (await call("POST", "/1/preview", { script: BETTER, stage: "full", camera: "Camera3" })).status,
  ).toBe(400);
  expect((await call("POST", "/1/score", { script: BETTER })).status).toBe(400);
  expect((await call("POST", "/1/knobs", { script: BETTER })).json()).toHaveLength(2);
  const telling = "import bpy\nnames = bpy.data.objects.keys()\nprint(names)\nraise ValueError(names)";
  expect((await preview(telling)).error).toMatchObject({ line: 4 });

  // A score puts all of the goal's views and its geometry in the store.
  const { scoring, tasks } = bridge.workbench;
  await (await scoring.scorer(await tasks.load(task), { settings: TINY })).evaluate(BETTER);
  const stored = (await readdir(join(home, "blobs"), { recursive: true })).filter((name) =>
    name.includes("."),
  );
  expect(stored.length).toBeGreaterThan(7);
  for (const name of stored) expect((await call("GET", `/1/blobs/${basename(name)}`)).status).toBe(404);
  const other = await enrol();
  await other.call("POST", "/1/start");
  expect((await other.call("GET", `/1/blobs/${shape?.geometry}`)).status).toBe(404);

  await call("POST", "/1/submit", { script: BETTER });
  const { goal, nodes, tags } = await run();
  await call("GET", "");
  for (const path of ["/runs", "/tasks", `/studies/${study.id}`, `/blobs/${goal?.geometry}`, "/practice"]) {
    const response = await fetch(`${bridge.server.origin}/api${path}`, {
      headers: { authorization: `Bearer ${code}` },
    });
    expect(response.status).toBe(401);
  }

  const all = Buffer.concat(received).toString("latin1");
  const picture = async (index: number) =>
    (await bridge.workbench.store.blobs.read(goal?.views[index]?.image ?? "")).toString("base64");
  expect(all).toContain(await picture(0));
  const hidden = ["Camera3", "hidden-remark", "energy = 2.50", '"pl"', basename(task), await picture(2)];
  for (const secret of [...hidden, goal?.geometry, String(nodes.get("submitted")?.score?.metrics.pl)])
    expect(all).not.toContain(secret);
  expect(tags).toEqual({ study: study.id, participant: "P01" });
  expect(await (await bridge.request(`/studies/${study.id}/csv`)).text()).not.toContain(code);
});

test("a broken task's error is kept from the participant, and costs no time", async () => {
  const broken = await writeTinyTask(bridge.workbench);
  await writeFile(join(broken, "goal.py"), "raise ValueError('hidden-remark')");
  const { call, row } = await enrol({ selection: broken });
  const { status, bytes } = await call("POST", "/1/start");
  expect(status).toBe(503);
  expect(bytes.toString()).not.toContain("hidden-remark");
  expect((await row())?.status).toBe("waiting");
});

test("the bridge submits by itself when time ends, and refuses later work", async () => {
  const { call, run, row, study } = await enrol({ minutes: 0.001 });
  await call("POST", "/1/start");
  // Read from the runs, since a look at the study would itself notice the deadline.
  const recorded = () => bridge.workbench.store.runs.list().runs.find(({ tags }) => tags.study === study.id);
  await expect.poll(() => recorded()?.status).toBe("finished");
  const late = await call("PUT", "/1", { script: BETTER });
  expect([late.status, late.json().error.message]).toEqual([400, expect.stringContaining("Time is up")]);
  expect((await call("POST", "/1/start")).status).toBe(400);
  expect((await run()).nodes.get("submitted")?.script).toBe(TINY_START);
  expect(await row()).toMatchObject({ endedBy: "clock", seconds: 0.06 });
});

test("checkpoints fork at an undo, and a failing submission gives way to the last script that ran", async () => {
  const { call, run } = await enrol();
  await call("POST", "/1/start");
  const save = (x: number, step: number) => call("PUT", "/1", { script: tinyScript(x, 1), step });
  skipAhead(0);
  for (const step of [1, 2, 3]) await save(step / 10 + 0.2, step);
  skipAhead(11);
  await save(0.6, 4);
  await save(0.3, 1);
  await call("POST", "/1/preview", { script: BETTER, stage: "quick" });
  await call("POST", "/1/submit", { script: "cube = (", step: 2 });
  const state = await run();
  expect([...state.nodes.values()].map(({ id, parent, script }) => [id, parent, script])).toEqual([
    ["start", null, TINY_START],
    ["c1", "start", tinyScript(0.5, 1)],
    ["c2", "c1", tinyScript(0.6, 1)],
    ["submitted", "start", "cube = ("],
    ["working", "start", BETTER],
  ]);
  expect(winningPath(state)).toEqual(["start", "working"]);
});

test("work and its clock outlast a restart, and what ran out meanwhile is submitted", async () => {
  const [slow, quick] = [await enrol(), await enrol({ minutes: 20 })];
  for (const { call } of [slow, quick]) {
    await call("POST", "/1/start");
    await call("PUT", "/1", { script: BETTER });
  }
  await bridge.close();
  skipAhead(30 * 60);
  bridge = await startBridge({ home });

  const { script, remainingMs }: Workspace = (await slow.call("POST", "/1/start")).json();
  expect(script).toBe(BETTER);
  expect(remainingMs).toBeLessThanOrEqual(30 * 60_000);
  expect((await quick.run()).nodes.get("submitted")?.script).toBe(BETTER);
  const row = await quick.row();
  expect(row).toMatchObject({ endedBy: "clock", seconds: 1200 });
  expect(row?.submitted.pl).toBeLessThan(Number(row?.start.pl));

  await bridge.request(`/studies/${quick.study.id}`, undefined, "DELETE");
  expect((await bridge.request(`/runs/${row?.run}`)).status).toBe(404);
  expect((await quick.call("GET", "")).status).toBe(400);
});

test("a disqualified submission counts as the start everywhere, and the participant is told why", async () => {
  const { call, run, row, study } = await enrol();
  const screen = `${TINY_GOAL}
# Around Camera3.
bpy.ops.mesh.primitive_cube_add(size=0.5, location=(0, 6, 3))
glow = bpy.data.materials.new("Glow")
glow.use_nodes = True
glow.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0, 0, 0, 1)
glow.node_tree.nodes["Principled BSDF"].inputs["Emission Strength"].default_value = 0.2
bpy.context.object.data.materials.append(glow)
`;
  await call("POST", "/1/start");
  await call("POST", "/1/submit", { script: screen });
  const { nodes } = await run();
  const [start, own] = ["start", "submitted"].map((id) => nodes.get(id)?.score?.metrics.pl ?? Number.NaN);
  expect(own).toBeLessThan(start ?? 0);
  expect(await row()).toMatchObject({
    submitted: { pl: start },
    disqualified: expect.stringContaining("Camera3 does not see the scene"),
  });
  const id = (await row())?.run;
  expect(collectEntries(bridge.workbench.store).find(({ run }) => run === id)?.selected.pl).toBe(start);
  expect(await (await bridge.request(`/studies/${study.id}/csv`)).text()).toContain("Camera3 does not see");
  const [told] = (await call("GET", "")).json().tasks;
  expect(told.disqualified).toMatch(/^A hidden camera does not see the scene/);
});

test("a study keeps every task that is named, and draws from groups", async () => {
  const idsOf = async (design: object) => (await enrol(design)).study.tasks.map(({ id }) => id).sort();
  const selection = "lighting1, lighting2,lighting3";
  expect(await idsOf({ selection })).toEqual(["lighting1", "lighting2", "lighting3"]);
  expect(await idsOf({ selection: "heldout/material/1-4" })).toHaveLength(4);
  const drawn = await idsOf({ selection: "placement" });
  expect(drawn).toHaveLength(8);
  expect(await idsOf({ selection: `placement,${selection}` })).toEqual([
    ...(await idsOf({ selection })),
    ...drawn,
  ]);
  expect(await idsOf({ selection, percent: 60 })).toHaveLength(2);
});

test("the commands make a study, add to it and export it", async () => {
  const env = { GYMBAL_HOME: home };
  const made = await gymbal(["study", "create", "=Pilot", "--tasks-each", "5", "--seed", "3", "--json"], env);
  const { study, participants } = made.json();
  expect(study.tasks).toHaveLength(49);
  expect(bridge.workbench.studies.withCode(participants[0].code).tasks).toHaveLength(5);
  expect((await gymbal(["study", "add", study.id, "2"], env)).stdout).toMatch(
    /P03 +5 +http:.*\/participate\/\w{24}/,
  );
  const { path } = (await gymbal(["study", "export", study.id, "-o", tempFolder(), "--json"], env)).json();
  const lines = (await readFile(path, "utf8")).trim().split("\r\n");
  expect(lines).toHaveLength(16);
  expect(lines[1]).toMatch(new RegExp(`^${study.id},P01,1,\\w+,\\w+,waiting,`));
  expect((await gymbal(["study", "show", "nothing"], env)).status).toBe(2);
});
