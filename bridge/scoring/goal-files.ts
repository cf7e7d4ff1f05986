import { readdir, readFile } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import type { ScriptFiles } from "../blender/job.ts";
import { readScript } from "../support/text.ts";

/**
 * All that lies in a goal's own folder, to travel inside its jobs. A file that a sandbox has shown to one worker is
 * there for all of them, and Blender's importers would read it for a candidate.
 */
export async function packGoalFiles(folder: string): Promise<ScriptFiles> {
  const [modules, packed]: [Record<string, string>, Record<string, string>] = [{}, {}];
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const paths = entries.flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []));
  for (const path of paths.sort()) {
    const name = relative(folder, path).replaceAll(sep, "/");
    if (name.endsWith(".py")) modules[name] = await readScript(path);
    else packed[name] = await readFile(path, "base64");
  }
  return { modules, files: {}, packed };
}
