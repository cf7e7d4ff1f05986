import { mkdir, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { createTask } from "../../authoring/create.ts";
import { checkAge, runInScene } from "../../authoring/user-scene.ts";
import type { Pool } from "../../blender/pool.ts";
import { type CreatedTask, FAMILY_OF_PART, joinStarters, NewTask } from "../../protocol/add-task.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { MatchPart, MatchRequest } from "../../protocol/match.ts";
import type { Family } from "../../protocol/task.ts";
import type { Scoring } from "../../scoring/scoring.ts";
import type { Store } from "../../store/store.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { remove } from "../../support/files.ts";
import { Library } from "../../tasks/library.ts";

export interface TaskMakers {
  pool: Pool;
  scoring: Scoring;
  store: Store;
}

const FAMILIES: Record<MatchPart, Family> = { ...FAMILY_OF_PART, camera: "camera" };
const NAMES: Record<MatchPart, string> = {
  lights: "lights",
  world: "the world",
  materials: "materials",
  objects: "the places of objects",
  "shape-keys": "shape keys",
  camera: "the camera",
};

/** Makes a task in `folder`, of the copy and the picture that Blender sent. */
export async function createMatchTask(
  deps: TaskMakers,
  request: MatchRequest,
  payload: Buffer,
  folder: string,
): Promise<CreatedTask> {
  const { picture, parts, camera, words } = request;
  const sent = join(folder, "sent");
  const blend = join(sent, "scene.blend");
  const picturePath = join(sent, "picture");
  await mkdir(sent);
  try {
    await writeFile(blend, payload.subarray(picture?.bytes ?? 0));
    if (picture) await writeFile(picturePath, payload.subarray(0, picture.bytes));
    const ageWarnings = await checkAge(deps.pool, blend);
    const [family = "other", ...others] = new Set(parts.map((part) => FAMILIES[part]));
    const task = NewTask.parse({
      name: `match ${request.title}`.slice(0, LIMITS.taskName.characters),
      family: others.length > 0 ? "mixed" : family,
      ...{ blend, camera, description: words, cameraEditable: parts.includes("camera") },
      startScript: await adoptScene(deps.pool, request, blend),
      ...(picture?.kind === "view" && { goalPictures: [picturePath] }),
      ...(picture?.kind === "reference" && { referencePicture: picturePath }),
      // The user's own render lacks them too. The panel says so.
      allowMissingFiles: true,
    });
    const created = await createTask({ ...deps, tasks: { library: new Library(folder) } }, task);
    return { ...created, warnings: ageWarnings.map((text) => text.replace(blend, "The scene")) };
  } catch (error) {
    // The user never saw these paths.
    const name = basename(picture?.name ?? "");
    throw new InputError(
      messageOf(error)
        .replaceAll(picturePath, () => name)
        .replaceAll(blend, "This scene"),
    );
  } finally {
    await remove(sent);
  }
}

/** Replaces `blend` by a whole file of the workers' Blender. Returns the start script. */
async function adoptScene(pool: Pool, request: MatchRequest, blend: string): Promise<string> {
  const { scene: name, painted, objects } = request;
  const adopted = await runInScene(pool, blend, { kind: "adopt", name, painted, objects });
  await writeFile(blend, adopted.blend ?? "");
  const parts = request.parts.filter((part) => adopted.value[part].count > 0);
  const inWords = (some: MatchPart[], type: Intl.ListFormatType) =>
    new Intl.ListFormat("en", { type }).format(some.map((part) => NAMES[part]));
  if (parts.length === 0) {
    const wanted = inWords(request.parts, "disjunction");
    throw new InputError(
      `Nothing is there to change in ${wanted}. Tick something else, or select other objects.`,
    );
  }
  const rule = `# Change only ${inWords(parts, "conjunction")}, as set below. Any other edit is dropped.\n`;
  return rule + joinStarters({ starters: adopted.value }, parts);
}
