import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

function findPackageRoot(folder: string): string {
  if (existsSync(join(folder, "package.json"))) return folder;
  if (dirname(folder) === folder) throw new Error("Gymbal's package.json is missing. Install Gymbal again.");
  return findPackageRoot(dirname(folder));
}

const packageRoot = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

/** A file that ships with Gymbal, from the sources, a build or the packed app alike. */
export function packagePath(...parts: string[]): string {
  return join(packageRoot, ...parts);
}

/** Runs, imported tasks and caches. */
export function defaultHome(): string {
  return resolve(process.env.GYMBAL_HOME || join(homedir(), ".gymbal"));
}
