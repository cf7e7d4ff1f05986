import { readdir, readFile, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, dirname, extname, join, resolve } from "node:path";
import which from "which";

export interface ProgramFile {
  path: string;
  /** Code that the command names, or that other code imports. Any other file may be one that the program writes. */
  isSource: boolean;
}

const CODE = /\.(py|[cm]?[jt]s|sh|bash|bat|cmd|ps1|rb)$/i;
const QUOTED = /"([^"\n]{1,500})"|'([^'\n]{1,500})'/g;
const BARE = /[^\s"'`=,;:|&<>()[\]{}]+/g;
const IMPORT_LINE = /^[ \t]*(?:import|from)\b(?:[^\n(]*\([^)]*\)|.*)|^.*\b(?:require\(|from ["']).*/gm;
const MODULE_ENDINGS = [".py", ".js", ".mjs", ".cjs", ".ts"];

/**
 * The files of an outside program: those that its command line names, and those that their code imports or names in
 * turn. They are looked for in the current folder, beside the file that names them, and in the folders that the
 * command or PYTHONPATH names. Installed packages are left out.
 */
export async function findProgramFiles(command: string, env: NodeJS.ProcessEnv): Promise<ProgramFile[]> {
  const line = command
    .replace(/\$\{?(\w+)\}?|%(\w+)%/g, (whole, posix, windows) => env[posix ?? windows] ?? whole)
    .replace(/(?<=^|[\s=])~(?=\/)/g, homedir());
  const words = [...line.matchAll(/"([^"]*)"|'([^']*)'|((?:\\ |[^\s"'=;|&<>()])+)/g)].map(
    ([, double, single, bare = ""]) => double ?? single ?? bare.replaceAll("\\ ", " "),
  );
  const roots = [".", ...words, ...(env.PYTHONPATH?.split(delimiter) ?? [])].map((word) => resolve(word));
  const folders = await keep(roots, "isDirectory");
  const found = new Map<string, boolean>();
  const add = (paths: string[], isSource: boolean): void => {
    for (const path of paths) found.set(path, found.get(path) || (isSource && CODE.test(path)));
  };

  const executable = which.sync(words[0] ?? "", { path: env.PATH, nothrow: true });
  add(executable ? [resolve(executable)] : [], true);
  add(await filesNamed([...words, ...namesIn(line)], folders), true);
  add(await modulesNamed(line.match(/(?<=\s-m\s+)[\w.]+/g) ?? [], folders), true);
  for (const path of found.keys()) {
    const text = await readCode(path);
    const near = [...new Set([dirname(path), ...folders])];
    const imports = namesIn(text.match(IMPORT_LINE)?.join("\n") ?? "");
    add(await modulesNamed(imports, near), true);
    add(
      await filesNamed(
        namesIn(text).filter((name) => /[./\\]/.test(name)),
        near,
      ),
      false,
    );
  }
  return [...found].map(([path, isSource]) => ({ path, isSource }));
}

/** Empty for a file that is neither code by its name nor a script by its first line. */
async function readCode(path: string): Promise<string> {
  const isCode = CODE.test(path) || (extname(path) === "" && (await stat(path)).size < 1e6);
  const text = isCode ? await readFile(path, "utf8").catch(() => "") : "";
  return CODE.test(path) || text.startsWith("#!") ? text : "";
}

function namesIn(text: string): string[] {
  const quoted = [...text.matchAll(QUOTED)].map(([, double, single]) => double ?? single ?? "");
  // A shell script reaches its neighbours as in "$HERE/agent.py" or "$(dirname "$0")/agent.py".
  const bare = (text.match(BARE) ?? []).flatMap((name) => [name, name.replace(/^(\$\w*)?\//, "")]);
  return [...new Set([...quoted, ...bare])];
}

function filesNamed(names: string[], folders: string[]): Promise<string[]> {
  return keep(
    folders.flatMap((folder) => names.map((name) => resolve(folder, name))),
    "isFile",
  );
}

/** JavaScript's `./lib`, and Python's `agent.tools` or `..tools`. A Python package counts with all its modules. */
async function modulesNamed(names: string[], folders: string[]): Promise<string[]> {
  const dotted = names.filter((name) => /^\.*\w[\w.]*$/.test(name));
  const paths = dotted.map((name) =>
    name.replace(/^\.*|\./g, (dots, at) => (at > 0 ? "/" : "../".repeat(Math.max(0, dots.length - 1)))),
  );
  const relative = names.filter((name) => /^\.\.?\//.test(name));
  const files = [...paths, ...relative].flatMap((path) => MODULE_ENDINGS.map((ending) => path + ending));
  const tops = folders.flatMap((folder) => paths.map((path) => resolve(folder, path)));
  const inPackages = (await keep(tops, "isDirectory")).map(async (folder) =>
    (await readdir(folder).catch(() => []))
      .filter((name) => name.endsWith(".py"))
      .sort()
      .map((name) => join(folder, name)),
  );
  return [...(await filesNamed([...relative, ...files], folders)), ...(await Promise.all(inPackages)).flat()];
}

async function keep(paths: string[], test: "isFile" | "isDirectory"): Promise<string[]> {
  const distinct = [...new Set(paths)];
  const passed = await Promise.all(
    distinct.map(async (path) => (await stat(path).catch(() => null))?.[test]()),
  );
  return distinct.filter((_, index) => passed[index]);
}
