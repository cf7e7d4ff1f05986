import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { prepareWindowsParts } from "./set-up.ts";
import { PROFILE, Windows } from "./windows.ts";

const TINY = ["--resolution", "16", "--samples", "1"];
const SEARCH = ["run", "lighting1", "--json", "--seed", "3", "--tree", "1x2", ...TINY];

let windows: Windows;
beforeAll(async () => {
  windows = new Windows(await prepareWindowsParts());
});
afterAll(() => windows?.close());

async function succeed(started: ReturnType<Windows["node"]>) {
  const { status, stdout, stderr } = await started.ended;
  expect(status, stdout + stderr).toBe(0);
  return { stderr, value: JSON.parse(stdout) };
}

function write(name: string, text: string): string {
  writeFileSync(join(windows.profile, "work", name), text);
  return name;
}

async function pythons(): Promise<string[]> {
  const { stdout } = await windows.start("wmic", ["process", "get", "name"]).ended;
  expect(stdout.replaceAll("\0", "")).toContain("wmic.exe");
  return stdout.replaceAll("\0", "").match(/python\.exe/g) ?? [];
}

test("two processes store the same files while they read them", async () => {
  const script = write(
    "store.mjs",
    `import { existsSync, writeFileSync } from "node:fs";
    import { Blobs } from "../gymbal/dist/bridge/store/blobs.js";
    import { writeAtomically } from "../gymbal/dist/bridge/support/files.js";
    const [me, other] = process.argv.slice(2);
    const blobs = new Blobs("blobs");
    let bytes = 0;
    for (let round = 0; round < 30; round++) {
      writeFileSync(me + round, "");
      while (!existsSync(other + round)) await new Promise(setImmediate);
      bytes += (await blobs.read(await blobs.put(Buffer.alloc(1e6, round), "png"))).length;
      await writeAtomically("shared.txt", me);
    }
    console.log(bytes);`,
  );
  const both = await Promise.all([
    succeed(windows.node(script, "a", "b")),
    succeed(windows.node(script, "b", "a")),
  ]);
  expect(both.map(({ value }) => value)).toEqual([30e6, 30e6]);
  const names = readdirSync(join(windows.profile, "work"), { recursive: true, encoding: "utf8" });
  expect(names.filter((name) => name.includes(".png"))).toHaveLength(30);
});

test("the first score installs bpy, and says that there is no sandbox", async () => {
  const script = write("é ł.py", 'print("é ł")\r\nbpy.ops.object.light_add(type="SUN")\r\n');
  const { value, stderr } = await succeed(windows.gymbal("score", "lighting1", script, "--json", ...TINY));
  expect(value.metrics.pl).toBeGreaterThan(0);
  expect(stderr).toContain("é ł\n");
  expect(stderr).toContain("without a sandbox");
  expect(existsSync(join(windows.profile, ".gymbal", "blender", "installed"))).toBe(true);
});

test("a run that is killed leaves no Blender, and resumes to its end", async () => {
  const run = windows.gymbal(...SEARCH);
  await expect.poll(() => run.printed().stderr).toContain("without a sandbox");
  expect(await pythons()).not.toEqual([]);
  run.child.kill("SIGKILL");
  await expect.poll(pythons).toEqual([]);

  const { value: listed } = await succeed(windows.gymbal("runs", "list", "--json"));
  const [stopped] = listed;
  expect(stopped.status).toBe("interrupted");
  const { value: resumed } = await succeed(windows.gymbal("runs", "resume", stopped.id, "--json"));
  expect(resumed.runId).toBe(stopped.id);
  expect(resumed.selected.pl).toBeLessThan(resumed.start.pl);

  await succeed(windows.gymbal("runs", "export", stopped.id, "--out", "é ł.gymbal", "--json"));
  await succeed(windows.gymbal("runs", "import", "é ł.gymbal", "--json"));
});

test("scripts are explained, isolated, and kept from the user's files", async () => {
  const kept = write("kept.blend", "the user's own");
  const edit = `bpy.ops.object.light_add(type="SUN")\nbpy.data.libraries.write(r"${PROFILE}\\work\\${kept}", set())`;
  const script = write(
    "api.mjs",
    `import { writeFileSync } from "node:fs";
    import { resolve } from "node:path";
    import { Workbench } from "../gymbal/dist/bridge/workbench.js";
    const workbench = new Workbench();
    const [scene, empty] = [resolve("é ł.blend"), { kind: "poses", scene: null, script: "" }];
    writeFileSync(scene, (await workbench.pool.run({ ...empty, kind: "save" })).blend);
    const job = { ...empty, scene, script: ${JSON.stringify(edit)}, author: "candidate" };
    const results = [await workbench.pool.run(job), await workbench.pool.run(job)];
await workbench.close();
    console.log(JSON.stringify(results));`,
  );
  const skipped = { error: null, warnings: [expect.stringContaining("Skipped bpy.data.libraries.write")] };
  expect((await succeed(windows.node(script))).value).toMatchObject([skipped, skipped]);
  expect(readFileSync(join(windows.profile, "work", kept), "utf8")).toBe("the user's own");

  const { value } = await succeed(
    windows.gymbal("explain", "lighting1", write("edit.py", edit), "--json", ...TINY),
  );
  expect(JSON.stringify(value)).toContain("Sun");
});

test("a program of the user's, with a space in its name, can open the renders that it is told of", async () => {
  const program = write(
    "my system.py",
    `import json, os
script = open(os.path.join(os.environ["GYMBAL_TASK_DIR"], "start.py"), encoding="utf-8").read()
print(json.dumps({"action": "try", "script": script}), flush=True)
reply = json.loads(input())
assert open(reply["renders"][0], "rb").read(4) == b"\\x89PNG"
print(json.dumps({"action": "select", "id": reply["id"]}), flush=True)
assert json.loads(input())["selected"]`,
  );
  const { value } = await succeed(
    windows.gymbal("run", "lighting1", "--system", `python "${program}"`, "--json", ...TINY),
  );
  expect(value.selected.pl).toBe(value.start.pl);
});

test("an MCP client is served over pipes", async () => {
  const client = "../gymbal/node_modules/@modelcontextprotocol/sdk/dist/esm/client";
  const script = write(
    "mcp.mjs",
    `import { Client } from "${client}/index.js";
    import { StdioClientTransport } from "${client}/stdio.js";
    const client = new Client({ name: "test", version: "1" });
    const args = ["../gymbal/bin/gymbal.js", "mcp"];
    await client.connect(new StdioClientTransport({ command: process.execPath, args, env: process.env }));
    console.log(JSON.stringify(await client.callTool({ name: "list_tasks", arguments: {} })));
    await client.close();`,
  );
  expect(JSON.stringify((await succeed(windows.node(script))).value)).toContain("lighting1");
});
