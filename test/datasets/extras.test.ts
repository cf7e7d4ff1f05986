import { cpSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Rollout } from "../../bridge/protocol/episodes.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { ask, type Bridge, runPython } from "../episodes/client.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";
import { recordRollouts } from "./recorded.ts";

const { GYMBAL_TEST_TRL_PYTHON: python = "" } = process.env;

describe.skipIf(!python)(
  "with `datasets`, TRL and SmolVLM (npm run test:extras)",
  { timeout: 900_000 },
  () => {
    let bridge: Bridge;
    let task: string;
    let recorded: Awaited<ReturnType<typeof recordRollouts>>;

    beforeAll(async () => {
      bridge = await startBridge();
      task = await writeTinyTask(bridge.workbench, { name: "placement-cube" });
      recorded = await recordRollouts(bridge, task);
    });
    afterAll(() => bridge.close());

    const run = (...args: string[]) =>
      runPython(python, args, {
        GYMBAL_BRIDGE: bridge.server.url,
        HF_DATASETS_CACHE: tempFolder(),
        HF_HUB_OFFLINE: "0",
      });
    const check = async (...args: string[]) =>
      JSON.parse(
        (await run(packagePath("test", "datasets", "trl_checks.py"), ...args)).trim().split("\n").at(-1) ??
          "",
      );
    const rewardsOf = async (group: string) =>
      (await ask<Rollout[]>(bridge, `/rollouts?group=${group}`)).map(({ reward }) => reward);

    async function exported(name: string, ...args: string[]): Promise<string> {
      const path = join(tempFolder(), name);
      const { status, stderr } = await gymbal(["dataset", ...args, "-o", path], {
        GYMBAL_HOME: bridge.workbench.home,
      });
      expect(status, stderr).toBe(0);
      return path;
    }

    test("both formats load with their pictures, as a file and as a folder with the card", async () => {
      const paths: string[] = [];
      for (const name of ["rows.parquet", "rows.jsonl"]) {
        const path = await exported(name, "transcripts", "epoch");
        cpSync(`${path}.md`, join(path, "..", "README.md"));
        paths.push(path, join(path, ".."));
      }
      const [rows, ...others] = await check("load", ...paths);
      expect(others).toEqual([rows, rows, rows]);
      expect(rows.map(({ reward }: { reward: number }) => reward)).toEqual([
        expect.closeTo(recorded.rewards[0] ?? 0, 5),
        1,
      ]);
      expect(rows[1].images).toEqual(Array(6).fill([24, 24, expect.any(Number)]));
      expect(rows[1].messages.at(-1).tool_calls[0].function).toEqual({
        name: "submit",
        arguments: { candidate: "c1" },
      });
    });

    test("a step of supervised training on each kind of data set", async () => {
      const steps = await check(
        "sft",
        await exported("rows.parquet", "transcripts", recorded.byTools.id),
        await exported("rows.jsonl", "pairs", recorded.byTools.id),
        await exported("rows.parquet", "solutions", task, "--resolution", "24", "--samples", "1"),
      );
      expect(steps).toMatchObject(Array(3).fill({ learned: true, loss: expect.any(Number) }));
    });

    test("a step of DPO on preferences", async () => {
      const path = await exported("rows.parquet", "pairs", recorded.byTools.id, "--form", "preference");
      expect(await check("dpo", path)).toMatchObject({ learned: true });
    });

    test("the judge's recipe, and the GRPO example on the model that it saves", async () => {
      const folder = tempFolder();
      const example = (name: string) => packagePath("python", "examples", name);
      const prompts = ["--difference", "--prompts", example("judge-prompts")];
      await run(
        example("train_judge.py"),
        await exported("rows.parquet", "pairs", recorded.byTools.id, ...prompts),
        folder,
      );
      const flags = "--use_cpu --max_steps 1 --num_generations 2 --per_device_train_batch_size 2";
      await run(
        example("with_trl.py"),
        join(folder, "after"),
        task,
        ...flags.split(" "),
        "--max_completion_length",
        "8",
      );
      expect(await rewardsOf("example")).toEqual([-1, -1]);
    });

    test("a step of GRPO learns from the reward function", async () => {
      expect(await check("grpo", task, TINY_GOAL)).toMatchObject({ learned: true, reward: 0 });
      expect(await rewardsOf("scripts")).toEqual([-1, 1]);
    });

    test("a step of GRPO learns from the tool environment, which has the episode's tools", async () => {
      const { schemas, ...step } = await check("tools", task, TINY_GOAL);
      expect(step).toMatchObject({
        learned: true,
        reward: 0,
        "tools/call_frequency": 1,
        "tools/failure_frequency": 0,
      });
      expect(await rewardsOf("tools")).toEqual([1, null]);
      type Spec = {
        name: string;
        description: string;
        parameters: { properties: object; required?: string[] };
      };
      const outline = (specs: Spec[]) =>
        Object.fromEntries(
          specs.map(({ name, description, parameters }) => [
            name,
            [description, Object.keys(parameters.properties), parameters.required ?? []],
          ]),
        );
      expect(outline(schemas)).toEqual(outline(recorded.byTools.tools as Spec[]));
    });
  },
);
