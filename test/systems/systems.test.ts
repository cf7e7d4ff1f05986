import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { type CommandOptions, runCommandSystem } from "../../bridge/runs/episodes/command.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
const task = await writeTinyTask(workbench);
const env = { GYMBAL_HOME: workbench.home };
afterAll(() => workbench.close());

/** A command for a Node program in which `ask` sends a request and waits for the reply. */
function program(body: string): string {
  const path = join(tempFolder(), "my system.mjs");
  writeFileSync(
    path,
    `import fs from "node:fs";
    import { createInterface } from "node:readline";
    const replies = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
    const ask = async (request) => (console.log(JSON.stringify(request)), JSON.parse((await replies.next()).value));
    const folder = process.env.GYMBAL_TASK_DIR;
    ${body}
    process.exit();`,
  );
  return `"${process.execPath}" "${path}"`;
}

async function run(body: string, options: Partial<CommandOptions> = {}) {
  const config = { task, settings: TINY };
  const id = await runCommandSystem(workbench, { command: program(body), config, ...options });
  return workbench.store.runs.summary(id);
}

test("a program gets only what an agent may see, and its choice is scored", async () => {
  const report = join(tempFolder(), "report.json");
  const summary = await run(
    `const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.includes("."));
    const failed = await ask({ action: "try", script: "1 +" });
    const good = await ask({ action: "try", script: ${JSON.stringify(TINY_GOAL)}, parent: failed.id });
    const selections = [await ask({ action: "select", id: good.id }), await ask({ action: "select", id: failed.id })];
    const facts = JSON.parse(fs.readFileSync(folder + "/task.json"));
    const isGoal = fs.readFileSync(good.renders[1]).equals(fs.readFileSync(folder + "/renders/goal/render2.png"));
    fs.writeFileSync(${JSON.stringify(report)}, JSON.stringify({ folder, files, failed, good, selections, facts, isGoal }));`,
    { name: "mine", tags: { benchmark: "b1" } },
  );
  expect(summary).toMatchObject({ status: "finished", candidates: 2, ran: 1, selected: { pl: 0 } });
  expect(summary).toMatchObject({
    kind: "external",
    config: { generator: "mine" },
    tags: { benchmark: "b1" },
  });
  expect([...workbench.store.runs.state(summary.id).calls.values()]).toMatchObject([
    { node: "c1", result: { renders: 0 } },
    { node: "c2", result: { renders: 2 } },
  ]);
  const seen = JSON.parse(readFileSync(report, "utf8"));
  const renders = ["goal", "start"].flatMap((side) =>
    [1, 2].map((n) => join("renders", side, `render${n}.png`)),
  );
  expect(seen.files.sort()).toEqual(["blender_file.blend", ...renders, "start.py", "task.json"]);
  expect(seen.facts).toEqual({
    version: 1,
    id: "placement1",
    family: "placement",
    description: null,
    cameras: ["Camera1", "Camera2"],
    seed: 0,
    settings: TINY,
  });
  expect(seen.failed).toMatchObject({ renders: [], error: { kind: "syntax" } });
  expect(seen.good).toEqual({
    id: "c2",
    renders: [expect.any(String), expect.any(String)],
    error: null,
    output: "",
  });
  expect(seen).toMatchObject({ isGoal: true, selections: [{ selected: true }, { selected: false }] });
  expect(existsSync(seen.folder)).toBe(false);
});

test("a program has the agent's tools, less those that are taken away", async () => {
  const report = join(tempFolder(), "report.json");
  const summary = await run(
    `const { tools } = await ask({ action: "tools" });
    const tried = await ask({ action: "try_script", script: ${JSON.stringify(TINY_GOAL)} });
    const compared = await ask({ action: "compare", camera: "Camera2" });
    const refused = await ask({ action: "tune", candidate: "c1" });
    await ask({ action: "submit", candidate: tried.candidate });
    const sizes = compared.pictures.map((path) => fs.statSync(path).size);
    fs.writeFileSync(${JSON.stringify(report)}, JSON.stringify({ tools, tried, sizes, refused }));`,
    { config: { task, settings: TINY, tools: ["try_script", "compare"] } },
  );
  expect(summary).toMatchObject({
    status: "finished",
    selected: { pl: 0 },
    config: { tools: ["try_script", "compare", "submit"] },
  });
  expect(JSON.parse(readFileSync(report, "utf8"))).toMatchObject({
    tools: [{ name: "try_script" }, { name: "compare" }, { name: "submit" }],
    tried: { candidate: "c1", inputPl: 0, causes: [] },
    sizes: [expect.any(Number)],
    refused: { toolError: expect.stringMatching(/no tool "tune"/) },
  });
});

test.each([
  ['console.error("Out of ideas."); process.exit(3);', "failed", /status 3\. Out of ideas\./],
  ['await ask({ action: "try" });', "failed", /cannot read\. script:/],
  ['await ask({ action: "select", id: "c7" });', "failed", /no node c7/],
  ["", "finished", /selected no script/],
])("%s ends the run as %s", async (body, status, message) => {
  expect(await run(body)).toMatchObject({ status, message: expect.stringMatching(message) });
});

test("a program that hangs is stopped by its time limit, or by cancelling", async () => {
  const limited = await run("await replies.next();", { config: { task, settings: TINY, minutes: 0.002 } });
  expect(limited).toMatchObject({
    status: "finished",
    message: expect.stringMatching(/stopped at its limit/),
  });

  const mark = join(tempFolder(), "started");
  const cancel = new AbortController();
  const running = run(`fs.writeFileSync(${JSON.stringify(mark)}, ""); await replies.next();`, {
    signal: cancel.signal,
  });
  await expect.poll(() => existsSync(mark)).toBe(true);
  cancel.abort();
  expect(await running).toMatchObject({ status: "cancelled" });
});

test("the Python example runs a system of the reference's form through the command line", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "far.py"), tinyScript(-2, 0.1));
  writeFileSync(join(folder, "near.py"), tinyScript(0.7, 2.4));
  writeFileSync(
    join(folder, "inference.py"),
    `import os
def VLMSystem_run(blend, start, start_renders, goal_renders, render_script, instance, family, blender):
    assert os.path.isfile(blend) and os.path.isfile(start) and os.listdir(goal_renders)
    print("Working on", instance, family, end="")
    far, near = (os.path.join(os.path.dirname(__file__), name) for name in ("far.py", "near.py"))
    return [far, near], None, near, None
`,
  );
  const python = process.platform === "win32" ? "python" : "python3";
  const system = `${python} "${packagePath("examples", "reference_system.py")}" "${join(folder, "inference.py")}"`;
  const flags = ["--system", system, "--resolution", "32", "--samples", "2", "--json"];
  const result = await gymbal(["run", task, ...flags], env);
  expect(result.stderr).toContain("Working on placement1 placement");
  const { runId, start, selected, script } = result.json();
  expect(selected.pl).toBeLessThan(start.pl / 2);
  expect(readFileSync(script, "utf8")).toBe(tinyScript(0.7, 2.4));
  expect(workbench.store.runs.summary(runId).candidates).toBe(2);
  expect((await gymbal(["run", task, ...flags, "--generator", "fit"], env)).status).toBe(2);
});

test("the TypeScript example's own generator and verifier improve on the start", async () => {
  const args = ["--import", "tsx", packagePath("examples", "custom-agents.ts"), task, "16"];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
  const { runId, start, selected } = JSON.parse(stdout);
  expect(selected.pl).toBeLessThan(start.pl);
  const { nodes, matches } = workbench.store.runs.state(runId);
  expect([...nodes.values()].filter(({ note }) => note.includes("became"))).toHaveLength(12);
  expect([...matches.values()][0]?.verdict?.reason).toMatch(/^Off by/);
});
