import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import which from "which";
import { installBpy } from "../bridge/blender/install.ts";
import { findInstalledBlenders } from "../bridge/blender/locate.ts";
import { venvPython } from "../bridge/blender/python.ts";
import { ProgressLine } from "../bridge/cli/progress-line.ts";
import { packagePath } from "../bridge/support/paths.ts";

/** Runs a program with its output on show, and ends this process if it fails. */
export function run(program: string, args: string[], env: NodeJS.ProcessEnv = {}): void {
  const { status, error } = spawnSync(program, args, { stdio: "inherit", env: { ...process.env, ...env } });
  if (status === 0) return;
  console.error(`Failed: ${[program, ...args].join(" ")} ${error?.message ?? ""}`);
  process.exit(status ?? 1);
}

/** Runs a command of an installed package. npx would need a shell on Windows. */
export function runPackage(name: string, command: string, args: string[], env?: NodeJS.ProcessEnv): void {
  const { bin } = JSON.parse(readFileSync(packagePath("node_modules", name, "package.json"), "utf8"));
  run(process.execPath, [packagePath("node_modules", name, bin[command] ?? bin), ...args], env);
}

/** Runs Vitest, and then removes the files that its tests made. */
export function runTests(args: string[], env: NodeJS.ProcessEnv): void {
  const root = mkdtempSync(join(tmpdir(), "gymbal-tests-"));
  process.on("exit", () => rmSync(root, { recursive: true, force: true }));
  runPackage("vitest", "vitest", ["run", ...args], { ...env, GYMBAL_TEST_ROOT: root });
}

/** Installs what tests and benchmarks need, once, and returns the variables that tell them where it is. */
export async function prepareToolchain(): Promise<Record<string, string> & { GYMBAL_TEST_PYTHON: string }> {
  const cache = process.env.GYMBAL_TEST_CACHE ?? join(homedir(), ".cache", "gymbal-tests");
  if (process.platform === "linux") run("sh", [packagePath("scripts", "system-packages.sh")]);
  const progress = new ProgressLine();
  const bpy = await installBpy(cache, (step) => progress.show(step));
  progress.clear();
  const [desktop] = findInstalledBlenders(process.env);
  return {
    GYMBAL_TEST_CACHE: cache,
    GYMBAL_BLENDER: process.env.GYMBAL_BLENDER || bpy,
    GYMBAL_TEST_PYTHON: preparePython(bpy, join(cache, "python")),
    GYMBAL_CHROMIUM: prepareChromium(),
    ...(desktop && { GYMBAL_TEST_DESKTOP_BLENDER: desktop }),
  };
}

/** The linters, and the libraries that metrics are checked against. */
function preparePython(base: string, folder: string): string {
  const requirements = packagePath("test", "requirements.txt");
  const [wanted, marker] = [readFileSync(requirements, "utf8"), join(folder, "installed")];
  if (!existsSync(marker) || readFileSync(marker, "utf8") !== wanted) {
    run(base, ["-m", "venv", "--clear", folder]);
    run(venvPython(folder), ["-m", "pip", "install", "--quiet", "--no-compile", "-r", requirements]);
    writeFileSync(marker, wanted);
  }
  return venvPython(folder);
}

function prepareChromium(): string {
  const [found] = ["chromium", "google-chrome"].flatMap((name) => which.sync(name, { nothrow: true }) ?? []);
  const chosen = process.env.GYMBAL_CHROMIUM || found;
  if (chosen) return chosen;
  runPackage("playwright-core", "playwright-core", ["install", "chromium"]);
  return chromium.executablePath();
}
