import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { CallToolResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { afterAll, expect, test } from "vitest";
import { sha256 } from "../../bridge/support/hash.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { openWorkbench } from "../support/bridge.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
const task = await writeTinyTask(workbench);
const client = new Client({ name: "tester", version: "1" });
await client.connect(
  new StdioClientTransport({
    command: process.execPath,
    args: [packagePath("bin", "gymbal.js"), "mcp", "--resolution", "32", "--samples", "2"],
    env: { ...(process.env as Record<string, string>), GYMBAL_HOME: workbench.home },
    stderr: "ignore",
  }),
);
afterAll(() => Promise.all([client.close(), workbench.close()]));

/** Everything that the server has said and shown. */
const heard = { texts: [] as string[], images: [] as string[] };

async function call(name: string, input: Record<string, unknown> = {}) {
  const result = await client.callTool({ name, arguments: input }, undefined, { timeout: 200_000 });
  const { content, isError } = CallToolResultSchema.parse(result);
  const texts = content.flatMap((part) => (part.type === "text" ? part.text : []));
  const images = content.flatMap((part) =>
    part.type === "image" ? `${sha256(Buffer.from(part.data, "base64"))}.png` : [],
  );
  heard.texts.push(...texts);
  heard.images.push(...images);
  return { texts, images, error: isError ? texts[0] : null, json: () => JSON.parse(texts[0] ?? "") };
}

test("an agent does a task, is scored, and never sees what it may not", async () => {
  expect((await call("list_tasks", { family: "lighting" })).json()[0]).toEqual({
    id: "lighting1",
    family: "lighting",
    scene: expect.any(String),
    description: null,
  });
  const started = await call("start_task", { task });
  const { run } = started.json();
  expect(started.texts).toContain(TINY_START);
  const goal = await call("see_goal", { run });
  expect(goal.images).toHaveLength(2);
  expect(started.images.slice(2)).toEqual(goal.images);

  const broken = await call("try_script", { run, script: "x = 1\nnonsense" });
  expect(broken.json()).toMatchObject({ candidate: "c1", error: { kind: "exception", line: 2 } });
  const moved = await call("try_script", { run, edits: [{ before: "0.20", after: "0.8" }] });
  expect(moved.images).toHaveLength(2);
  expect(workbench.store.runs.summary(run)).toMatchObject({ status: "running", candidates: 2, ran: 1 });

  const { objects } = (await call("inspect_scene", { run, candidate: "c2" })).json();
  expect(objects).toContainEqual(expect.objectContaining({ name: "Cube", location: [0.8, 0, 0.75] }));
  const cube = await call("inspect_scene", { run, object: "Cube" });
  expect(cube.texts[0]).toContain('["Base Color",[0.8,0.15,0.1,1]]');
  const above = await call("look", { run, candidate: "c2", position: [0, 1, 9] });
  const aside = await call("look", { run, candidate: "c2", position: [9, 0, 1] });
  expect(new Set([...above.images, ...aside.images, ...moved.images]).size).toBe(4);

  await call("try_script", {
    run,
    parent: "c2",
    edits: [{ before: "1.00", after: "2.5" }],
    note: "Brighter.",
  });
  expect((await call("submit", { run, candidate: "c1" })).error).toMatch(/c1 failed/);
  expect((await call("submit", { run, candidate: "c3" })).json()).toEqual({ run, submitted: "c3" });

  const summary = workbench.store.runs.summary(run);
  expect(summary).toMatchObject({ kind: "external", status: "finished", selected: { pl: 0, cd: 0 } });
  expect(summary.config.generator).toBe("mcp:tester");
  const state = workbench.store.runs.state(run);
  expect(state.nodes.get("c3")).toMatchObject({ parent: "c2", note: "Brighter." });
  const views = [
    ...(state.goal?.views ?? []),
    ...[...state.nodes.values()].flatMap((node) => node.rendering?.views ?? []),
  ];
  const shown = views.filter(({ image }) => heard.images.includes(image)).map(({ camera }) => camera);
  expect(new Set(views.map(({ camera }) => camera)).size).toBe(3);
  expect(new Set(shown)).toEqual(new Set(["Camera1", "Camera2"]));
  expect(heard.texts.join()).not.toContain(TINY_GOAL);
  expect(heard.texts.join()).not.toMatch(/Camera3|"pl"|"cd"|"nclip"/);
  expect((await call("try_script", { run, script: "" })).error).toMatch(/No run .* is open/);
});

test("a call that the client gave up on is picked up by the same call, and runs once", async () => {
  const { run } = (await call("start_task", { task })).json();
  const input = { run, script: `import time\ntime.sleep(1)\n${TINY_GOAL}` };
  const impatient = client.callTool({ name: "try_script", arguments: input }, undefined, { timeout: 200 });
  await expect(impatient).rejects.toThrow(/timed out/);
  await expect.poll(() => workbench.store.runs.state(run).calls.get("call1")?.result).toBeTruthy();
  expect((await call("try_script", input)).json()).toMatchObject({ candidate: "c1", inputPl: 0, causes: [] });
  expect((await call("compare", { run })).images).toHaveLength(2);
  expect((await call("read_script", { run, candidate: "c1" })).texts).toEqual([input.script]);
  expect((await call("try_script", input)).json()).toMatchObject({ candidate: "c2" });
});

test("a long script comes in pages that a client takes, and a huge call is refused", async () => {
  const { run } = (await call("start_task", { task })).json();
  const huge = await call("try_script", { run, script: "#".repeat(11_000_000) });
  expect(huge.error).toMatch(/limit for a script is 2,000,000/);

  // Common tokenizers spend a token on about every second character of this.
  const script = `raise SystemExit\n${"# 0.1234, -5.6789, 🙂\n".repeat(3000)}`;
  await call("try_script", { run, script });
  const pages: string[] = [];
  for (let from: number | null = 0; from !== null; ) {
    const [page, rest] = (await call("read_script", { run, candidate: "c1", from })).texts;
    pages.push(page);
    from = rest ? Number(/from: (\d+)/.exec(rest)?.[1]) : null;
  }
  expect(pages.join("")).toBe(script);
  expect(pages.filter((page) => page.length > 20_000 || !page.isWellFormed())).toEqual([]);
});

test("a wrong call gets a message, and a run that is left is marked so", async () => {
  expect((await call("start_task", { task: "nothing1" })).error).toMatch(/no task or folder/);
  const { run } = (await call("start_task", { task })).json();
  const wrong: [string, object, RegExp][] = [
    ["try_script", {}, /either script or edits/],
    ["try_script", { edits: [{ before: "bpy", after: "x" }] }, /3 places/],
    ["try_script", { script: "", parent: "c9" }, /no node c9/],
    ["look", { candidate: "goal", position: [1, 1, 1] }, /no node goal/],
    ["look", { position: [0, 0, 0] }, /must differ/],
    ["inspect_scene", { object: "Camera3" }, /no object named Camera3/],
    ["inspect_scene", { object: "\"'\\\n猫" }, /no object named "'\\\n猫/],
  ];
  for (const [name, input, message] of wrong)
    expect((await call(name, { run, ...input })).error).toMatch(message);
  await client.close();
  expect(workbench.store.runs.summary(run)).toMatchObject({ status: "interrupted", candidates: 0 });
});
