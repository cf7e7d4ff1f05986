import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { ConsentError } from "../../bridge/blender/sandbox/consent.ts";
import { examine } from "../../bridge/doctor.ts";
import { openGymbal } from "../../bridge/index.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { runPython } from "../episodes/client.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

// As in a container: bubblewrap is installed, and may not start.
const programs = tempFolder();
writeFileSync(join(programs, "bwrap"), "#!/bin/sh\necho 'bwrap: no namespaces' >&2\nexit 1\n", {
  mode: 0o755,
});
vi.stubEnv("PATH", `${programs}${delimiter}${process.env.PATH}`);
vi.stubEnv("GYMBAL_SANDBOX", "");

const REFUSAL = /no sandbox.*no namespaces.*`gymbal consent give`/;
const bridge = await startBridge({ env: { GYMBAL_WORKERS: "1" } });
const { workbench } = bridge;
const env = { GYMBAL_HOME: workbench.home };
const task = await writeTinyTask(workbench);
const sandboxCheck = async () => (await examine(workbench)).find(({ name }) => name === "Sandbox");
afterEach(() => workbench.consent.set(false));
afterAll(() => bridge.close());

test("a candidate runs only while consent stands, and the task's own scripts need none", async () => {
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(task), { settings: TINY });
  await expect(scorer.render(`${TINY_GOAL}# 1`)).rejects.toThrow(ConsentError);
  expect((await sandboxCheck())?.remedy).toContain("gymbal consent give");

  expect((await gymbal(["consent", "give"], env)).stdout).toContain("You agreed on");
  expect((await scorer.render(`${TINY_GOAL}# 2`)).error).toBeNull();
  expect((await sandboxCheck())?.detail).toContain("You agreed on");

  expect((await gymbal(["consent", "withdraw", "--json"], env)).json()).toEqual({
    givenAt: null,
    variable: null,
  });
  await expect(scorer.render(`${TINY_GOAL}# 3`)).rejects.toThrow(REFUSAL);
});

test.each(["off", "optional"])("GYMBAL_SANDBOX=%s counts as consent", async (value) => {
  await expect(workbench.requireConsent()).rejects.toThrow(REFUSAL);
  workbench.env.GYMBAL_SANDBOX = value;
  onTestFinished(() => void delete workbench.env.GYMBAL_SANDBOX);
  await expect(workbench.requireConsent()).resolves.toBeUndefined();
});

test("every door refuses before a run exists, and says how to agree", async () => {
  for (const args of [
    ["run", task],
    ["run", task, "--system", "true"],
    ["bench", task],
    ["study", "create", "pilot"],
    ["worker", "--queue", `redis://127.0.0.1:${new URL(bridge.server.origin).port}`],
  ])
    expect(await gymbal(args, env)).toMatchObject({ status: 1, stderr: expect.stringMatching(REFUSAL) });

  for (const path of ["/runs", "/benchmarks", "/benchmarks/b1/resume", "/episodes", "/studies", "/practice"])
    expect([path, (await bridge.request(path, {})).status]).toEqual([path, 428]);
  expect((await bridge.request("/runs/r1/control", { action: "resume" })).status).toBe(428);

  const library = openGymbal({ home: workbench.home });
  await expect(library.run({ task }).finally(library.close)).rejects.toThrow(REFUSAL);

  const python = runPython(
    process.env.GYMBAL_TEST_PYTHON ?? "python3",
    ["-c", "import gymbal; gymbal.Client().start('train')"],
    {
      PYTHONPATH: packagePath("python", "src"),
      GYMBAL_BRIDGE: bridge.server.url,
    },
  );
  await expect(python).rejects.toThrow(REFUSAL);

  const client = new Client({ name: "tester", version: "1" });
  const args = [packagePath("bin", "gymbal.js"), "mcp"];
  const all = { ...(process.env as Record<string, string>), ...env };
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env: all }));
  const answer = await client
    .callTool({ name: "start_task", arguments: { task } })
    .finally(() => client.close());
  expect(answer).toMatchObject({ isError: true, content: [{ text: expect.stringMatching(REFUSAL) }] });

  expect(workbench.store.runs.list({}).total).toBe(0);
});

test("Settings shows the consent, asks before giving it, and withdraws it", async () => {
  const page = await openPage(bridge.link("/settings"));
  await page.getByRole("button", { name: "Allow…" }).click();
  await expectAccessible(page);
  expect(workbench.consent.isGiven()).toBe(false);
  await page.getByRole("dialog").getByRole("button", { name: "Allow" }).click();
  await page.getByRole("button", { name: "Withdraw" }).waitFor();
  expect(workbench.consent.isGiven()).toBe(true);
  await page.getByRole("button", { name: "Withdraw" }).click();
  await page.getByText("Agents' scripts run only inside a sandbox.").waitFor();
  expect(workbench.consent.isGiven()).toBe(false);
});
