import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { listFiles } from "../blender/file-sets.ts";
import type { Installation } from "../blender/installation.ts";
import type { ScriptFiles } from "../blender/job.ts";
import type { Environment } from "../protocol/settings.ts";
import type { FileSet } from "../protocol/survey.ts";
import { hashFile, hashOf } from "../support/hash.ts";
import type { Task } from "../tasks/task.ts";
import { cached } from "./cached.ts";
import type { Services } from "./services.ts";
import { exactVersion } from "./version.ts";

type Caching = Pick<Services, "locks" | "store">;

/** What a result records of the programs that measured it. */
export function environmentOf({ environment, containment }: Installation): Environment {
  return { ...environment, gymbal: exactVersion(), sandbox: containment.sandbox };
}

/**
 * The identity of a task: a hash of all that decides its pictures and what an agent is told. It holds no path, name
 * or date, so a copy is the same task. `contents` are the hashes of its scene and of the files that its scripts need.
 */
export async function hashTask(services: Caching, task: Task, contents: string[]): Promise<string> {
  const { info, startScript, goalScript, alteredGoal, cameraEditable, legacyNames } = task;
  const pictures = goalScript === null ? [...task.goalPictures].sort(([a], [b]) => a - b) : [];
  return hashOf(
    contents,
    [startScript, goalScript],
    await Promise.all(pictures.map(async ([view, path]) => [view, await hashIfReadable(services, path)])),
    alteredGoal ? await hashIfReadable(services, alteredGoal) : null,
    [info.cameras, info.inputCameras, info.aspect ?? 1],
    [info.description, info.alwaysDescribed ?? false, cameraEditable, legacyNames],
    ...[info.reference ?? info.photograph ?? []].flat(),
  );
}

/** A file is read again only after it has changed. Its change time shows that even where its date was put back. */
export async function hashContent(services: Caching, path: string): Promise<string> {
  const { size, mtimeMs, ctimeMs } = await stat(path);
  return cached(services, hashOf("content", path, size, mtimeMs, ctimeMs), () => hashFile(path));
}

/**
 * What `survey` finds in a scene after a script, with a hash of the files that the two need. The findings are kept
 * under `key` until one of those files changes: a linked library may then bring other cameras and files.
 */
export function surveyWithFiles<Findings extends { files: FileSet[] }>(
  services: Caching,
  { key, beside }: { key: string; beside: ScriptFiles },
  survey: () => Promise<Findings>,
): Promise<Findings & { key: string }> {
  const hashNeeded = async ({ files }: Findings): Promise<string> => {
    const named = async (name: string, path: string) => [name, await hashIfReadable(services, path)];
    const ofSet = async (set: FileSet) =>
      Promise.all((await listFiles([set])).map((path) => named(basename(path), path)));
    return hashOf(
      byName(beside.modules),
      await Promise.all(byName(beside.files).map(([name, path]) => named(name, path))),
      await Promise.all(files.map(ofSet)),
      ...(beside.packed ? [beside.packed] : []),
    );
  };
  return services.locks.run(key, async () => {
    const stored = services.store.cache.get<Findings & { key: string }>(key);
    if (stored && stored.key === (await hashNeeded(stored))) return stored;
    const findings = await survey();
    const fresh = { ...findings, key: await hashNeeded(findings) };
    services.store.cache.put(key, fresh);
    return fresh;
  });
}

/** Whatever needs the file's content says why it cannot be read. */
function hashIfReadable(services: Caching, path: string): Promise<string | null> {
  return hashContent(services, path).catch(() => null);
}

function byName(record: Record<string, string>): [string, string][] {
  return Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
}
