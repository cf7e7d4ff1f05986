import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import which from "which";

export interface Python {
  path: string;
  /** Such as "3.11". */
  version: string;
}

export function venvPython(folder: string): string {
  return join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}

/** Runs a program to its end and returns what it printed. A failure carries the last of that. */
export async function runProgram(
  program: string,
  args: string[],
  onLine?: (line: string) => void,
): Promise<string> {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
  const stop = (): void => void child.kill();
  process.once("exit", stop);
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on("line", (line) => {
      lines.push(line);
      onLine?.(line);
    });
  }
  const [code] = await once(child, "close").finally(() => process.off("exit", stop));
  if (code !== 0) throw new Error(lines.slice(-6).join("\n") || `${program} ended with status ${code}.`);
  return lines.join("\n");
}

/** Every Python 3 that starts, from PATH, Windows' launcher and pyenv. */
export async function findPythons(): Promise<Python[]> {
  const names = ["python3.11", "python3.13", "python3", "python"];
  const pyenv = join(process.env.PYENV_ROOT ?? join(homedir(), ".pyenv"), "versions");
  const commands = [
    ...names.flatMap((name) => which.sync(name, { nothrow: true, all: true }) ?? []).map((path) => [path]),
    ...(process.platform === "win32" ? ["-3.11", "-3.13", "-3"].map((flag) => ["py", flag]) : []),
    ...(existsSync(pyenv) ? readdirSync(pyenv) : [])
      .filter((name) => /^3\.1[13]\./.test(name))
      .map((name) => [venvPython(join(pyenv, name))]),
  ];
  const probe = "import sys; print('%d.%d %s' % (*sys.version_info[:2], sys.executable))";
  const found = new Map<string, Python>();
  for (const [program = "", ...flags] of commands) {
    const answer = await runProgram(program, [...flags, "-c", probe]).catch(() => "");
    const [, version, path] = /^(3\.\d+) (.+)$/m.exec(answer) ?? [];
    if (version && path) found.set(path, { path, version });
  }
  return [...found.values()];
}
