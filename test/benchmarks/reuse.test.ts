import { appendFile, mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { afterAll, expect, test } from "vitest";
import { BenchmarkStore } from "../../bridge/benchmarks/benchmark-store.ts";
import { designFor } from "../../bridge/benchmarks/design.ts";
import { findResumable } from "../../bridge/benchmarks/reuse.ts";
import { BenchmarkRunner } from "../../bridge/benchmarks/runner.ts";
import type { PlanInput } from "../../bridge/protocol/benchmark.ts";
import { findProgramFiles } from "../../bridge/runs/episodes/program-files.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench({
  generators: { knowing: () => ({ propose: async () => ({ script: TINY_GOAL }) }) },
});
const records = new BenchmarkStore(workbench.store);
afterAll(() => workbench.close());

async function writeFiles(files: Record<string, string>): Promise<string> {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text);
  }
  return folder;
}

async function benchmark(system: PlanInput["systems"][number], seeds = [0]) {
  const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
  const design = () => designFor(workbench, { selection: task, systems: [system], settings: TINY, seeds });
  const first = await design();
  await new BenchmarkRunner(workbench, first).ended;
  const again = async () => {
    const { earlier, lapsed } = await findResumable(workbench, await design());
    return earlier?.id === first.id ? "resumed" : lapsed?.reason;
  };
  return { id: first.id, task, again };
}

test("results are reused only while their task is the same", async () => {
  const { id, task, again } = await benchmark({ generator: "knowing", depth: 1, breadth: 1 }, [0, 1]);
  expect(await again()).toBe("resumed");
  const scene = join(task, "blender_file.blend");
  const own = await readFile(scene);
  await writeFile(scene, await readFile(join(await writeTinyTask(workbench), "blender_file.blend")));
  expect(await again()).toBe(`The task ${task} has changed`);

  records.results.delete(`${id}/1`);
  await new BenchmarkRunner(workbench, records.design(id)).ended;
  expect(records.get(id)).toMatchObject({ status: "failed", done: 1 });
  expect(records.get(id).message).toContain(`The task ${task} has changed since this benchmark began`);
  await writeFile(scene, own);
  expect(await again()).toBe("resumed");

  const result = records.results.get(`${id}/0`);
  if (!result) throw new Error("The benchmark has no result.");
  for (const [change, reason] of [
    [{ gymbal: "0.1.0+other" }, "Gymbal has changed"],
    [{ sandbox: "another" }, "The sandbox has changed"],
  ] as const) {
    records.results.put(`${id}/0`, { ...result, environment: { ...result.environment, ...change } });
    expect(await again()).toBe(reason);
  }
});

test("a program's results lapse with its modules and its data, and not with what it writes itself", async () => {
  const folder = await writeFiles({
    "main.mjs": `import fs from "node:fs";\nimport "./lib.mjs";\nfs.appendFileSync(process.argv[2], "ran\\n");`,
    "lib.mjs": `export const prompt = "prompt.txt";`,
    "prompt.txt": "Be careful.",
  });
  const command = `"${process.execPath}" "${join(folder, "main.mjs")}" "${join(folder, "log.txt")}"`;
  const { id, again } = await benchmark({ command, generator: "mine" }, [0, 1]);
  expect(records.get(id)).toMatchObject({ status: "finished", done: 2, failed: 0 });
  expect(await readFile(join(folder, "log.txt"), "utf8")).toBe("ran\nran\n");
  expect(await again()).toBe("resumed");
  for (const name of ["lib.mjs", "prompt.txt"]) {
    const text = await readFile(join(folder, name));
    await appendFile(join(folder, name), "\n// Changed.");
    expect(await again()).toBe('The program "mine" has changed');
    await writeFile(join(folder, name), text);
    expect(await again()).toBe("resumed");
  }
});

test("a benchmark stops when its program's code is changed under it", async () => {
  const folder = await writeFiles({
    "main.mjs": `import fs from "node:fs";\nfs.appendFileSync(process.argv[1], "\\n");`,
  });
  const { id } = await benchmark(
    { command: `"${process.execPath}" "${join(folder, "main.mjs")}"`, generator: "mine" },
    [0, 1],
  );
  expect(records.get(id)).toMatchObject({ status: "failed", done: 1 });
  expect(records.get(id).message).toContain('The program "mine" has changed since this benchmark began');
});

test.each(['python "FOLDER/agent/main.py"', 'cd "FOLDER" && python -m agent.main', "sh $PLACE/run.sh"])(
  "the files of `%s` are found",
  async (command) => {
    const folder = await writeFiles({
      "run.sh": 'cd "$(dirname "$0")"\npython agent/main.py',
      "agent/main.py":
        'import json, helper\nfrom tools import (\n    look,\n)\nopen(HERE / "my prompt.txt")  # unused',
      "agent/helper.py": "from .deep import thing",
      "agent/deep.py": "",
      "agent/tools/look.py": "",
      "agent/my prompt.txt": "",
      "agent/unused.py": "",
    });
    const found = await findProgramFiles(command.replace("FOLDER", folder), { PLACE: folder, PATH: "" });
    const names = found.map(({ path }) => relative(join(folder, "agent"), path).replaceAll("\\", "/"));
    expect(names.filter((name) => !name.startsWith("..")).sort()).toEqual([
      "deep.py",
      "helper.py",
      "main.py",
      "my prompt.txt",
      "tools/look.py",
    ]);
  },
);
