import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { WINDOW_SAYS } from "../../bridge/desktop/open-window.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { tempFolder } from "../support/bridge.ts";

const STAND_IN = `#!/bin/sh\necho "${WINDOW_SAYS.shown}"; echo "window $*"`;
const folder = tempFolder();
const node = (args: string[], options: { cwd: string; env?: NodeJS.ProcessEnv }) =>
  promisify(execFile)(process.execPath, args, options);
afterAll(() => rm(folder, { recursive: true, force: true }));

test.skipIf(process.platform !== "linux")("what electron-builder packs runs a task by itself", async () => {
  // A script that prints its arguments stands in for Electron, so nothing is downloaded. The builder also checks its config's schema.
  const shell = join(folder, "shell");
  mkdirSync(join(shell, "resources"), { recursive: true });
  writeFileSync(join(shell, "electron"), STAND_IN, { mode: 0o755 });
  const settings = [`-c.electronDist=${shell}`, `-c.directories.output=${folder}`];
  const builder = packagePath("node_modules", "electron-builder", "cli.js");
  await node([builder, "--linux", "--dir", ...settings], {
    cwd: packagePath(),
    env: { ...process.env, CI: "1" },
  });

  const unpacked = process.arch === "x64" ? "linux-unpacked" : `linux-${process.arch}-unpacked`;
  const cwd = join(folder, unpacked, "resources", "app");
  const { main } = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
  for (const file of [main, "dist/electron/preload.cjs", "dist/renderer/icon.png", "../node/node"]) {
    expect(readFileSync(join(cwd, file)).length, file).toBeGreaterThan(0);
  }

  // As the .deb links it.
  symlinkSync(join(folder, unpacked, "gymbal"), join(folder, "gymbal"));
  const env = { PATH: "/usr/bin:/bin", DISPLAY: ":none", GYMBAL_HOME: join(folder, "home") };
  const installed = (...args: string[]) => promisify(execFile)(join(folder, "gymbal"), args, { env });
  expect((await installed()).stdout).toContain("window \n");
  expect((await installed("--no-sandbox", "a b.gymbal")).stdout).toContain("window --no-sandbox a b.gymbal");
  expect(JSON.parse((await installed("--no-sandbox", "study", "list", "--json")).stdout)).toEqual([]);
  expect(await installed("app", "--port", "0")).toEqual({
    stdout: expect.stringContaining("Gymbal is at"),
    stderr: "",
  });

  // The packed shell's own start-up, under Node, with a crash of its bridge. Then SQLite, sharp, the metric threads, the add-on and a built-in scene.
  const session = `
    const { hostBridge } = await import("./dist/electron/host-bridge.js");
    let onCrash;
    const crash = new Promise((resolve) => (onCrash = resolve));
    const hosted = await hostBridge(${JSON.stringify(join(folder, "home"))}, process.env, onCrash);
    const { origin, searchParams } = new URL(hosted.link);
    const headers = { authorization: "Bearer " + searchParams.get("token") };
    const { readFileSync, readlinkSync } = await import("node:fs");
    const { pid } = JSON.parse(readFileSync(${JSON.stringify(join(folder, "home", "bridges"))} + "/" + new URL(origin).port + ".json")).owner;
    const program = readlinkSync("/proc/" + pid + "/exe");
    process.kill(pid, "SIGKILL");
    const { detail, restart } = await crash;
    await restart();
    const statuses = [];
    for (const path of ["/settings", "/api/addon"]) statuses.push((await fetch(origin + path, { headers })).status);
    await hosted.close();
    const { Workbench } = await import("./dist/bridge/workbench.js");
    const workbench = new Workbench({ home: ${JSON.stringify(join(folder, "home"))} });
    const task = await workbench.tasks.load("blendshape1");
    const scorer = await workbench.scoring.scorer(task, { settings: { resolution: 16, samples: 1, denoise: false } });
    const { score } = await scorer.evaluate(task.startScript);
    await workbench.close();
    console.log(JSON.stringify({ statuses, program, detail, ...score.metrics }));`;
  const { statuses, program, detail, pl, cd } = JSON.parse(
    (await node(["--input-type=module", "-e", session], { cwd })).stdout,
  );
  expect([program, detail]).toEqual([join(cwd, "..", "node", "node"), expect.stringContaining("SIGKILL")]);
  expect(statuses).toEqual([200, 200]);
  expect(pl).toBeGreaterThan(0);
  expect(cd).toBeGreaterThan(0);
});
