import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError, SetupError } from "../support/errors.ts";
import { writeAtomically } from "../support/files.ts";
import { hashOf, sha256 } from "../support/hash.ts";
import { packagePath } from "../support/paths.ts";
import type { SceneSource } from "../tasks/task.ts";
import { hashContent } from "./identity.ts";
import type { Services } from "./services.ts";

export interface SceneFile {
  path: string;
  /** A hash of the file, or of the source that builds it. */
  content: string;
  /** Changes whenever the scene might. */
  key: string;
  /** Before each job: builds the scene again if its file is gone or damaged, and throws if a user's has changed. */
  keep(): Promise<void>;
}

/** The .blend of a task. A built-in scene is built on first use, for each Blender version. */
export async function sceneFile(services: Services, source: SceneSource): Promise<SceneFile> {
  if (source.kind === "builder") return builtScene(services, source);
  const { path } = source;
  const content = await hashContent(services, path);
  const keep = async (): Promise<void> => {
    if ((await hashContent(services, path).catch(() => null)) === content) return;
    throw new InputError(
      `${path} was changed or removed while in use. Put it back as it was, or start a new run.`,
    );
  };
  // Relative texture paths make the folder part of the scene.
  return { path, content, key: hashOf(content, dirname(path)), keep };
}

type Builder = Extract<SceneSource, { kind: "builder" }>;

async function builtScene(services: Services, builder: Builder): Promise<SceneFile> {
  const { pool, store, locks } = services;
  const { module, source } = builder;
  const { environment } = await pool.installation();
  const content = hashOf(module, await builderSources(module, new Map(), source));
  const key = hashOf(content, environment.blender);
  const name = `${key}.blend`;
  const path = join(store.scenesFolder, name);
  const keep = (): Promise<void> =>
    locks.run(path, async () => {
      // Reading the entry marks the file that it names as used, so that trimming spares it.
      const built = store.cache.get<{ name: string; checksum?: string }>(key);
      if (built?.checksum && built.checksum === (await hashContent(services, path).catch(() => null))) return;
      const blend = await build(services, builder, environment.blender);
      await writeAtomically(path, blend);
      store.cache.put(key, { name, checksum: sha256(blend) });
    });
  await keep();
  return { path, content, key, keep };
}

async function build(
  { pool, activities }: Services,
  { module, source }: Builder,
  blender: string,
): Promise<Buffer> {
  const { blend, error } = await activities.run(`Building the scene${source ? "" : ` ${module}`}`, () =>
    pool.run({
      kind: "save",
      scene: null,
      script: `${source ?? `from ${module} import build`}\nbuild()\n`,
      pythonPath: [packagePath("tasks")],
    }),
  );
  if (blend) return blend;
  const cause = error?.traceback ?? error?.message;
  throw new SetupError(`The built-in scene ${module} does not build on Blender ${blender}.\n${cause}`);
}

/** The source of a builder, and of all in `tasks/` that it imports. */
async function builderSources(
  module: string,
  found: Map<string, string>,
  generated?: string,
): Promise<string[]> {
  const path = `${packagePath("tasks", ...module.split("."))}.py`;
  if (!found.has(module) && (generated || existsSync(path))) {
    const source = generated ?? (await readFile(path, "utf8"));
    found.set(module, source.replaceAll("\r\n", "\n"));
    for (const [, from = "", names = ""] of source.matchAll(/^from ([\w.]+) import (.*)/gm)) {
      const base = from.startsWith(".") ? module.replace(/\.\w+$/, from === "." ? "" : from) : from;
      const submodules = names.split(",").map((name) => `${base}.${name.trim()}`);
      for (const imported of [base, ...submodules]) await builderSources(imported, found);
    }
  }
  return [...found.values()];
}
