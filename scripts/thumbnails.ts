/**
 * Renders the built-in tasks' thumbnails that are missing, and deletes those that no task uses.
 * After a change to a base scene, name its family or its module to render those again.
 *
 *     npx tsx scripts/thumbnails.ts [lighting | lighting.bedroom ...]
 */
import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { brokenTask } from "../bridge/scoring/open-scene.ts";
import { sceneFile } from "../bridge/scoring/scene-file.ts";
import { writeAtomically } from "../bridge/support/files.ts";
import { THUMBNAIL_FOLDER, thumbnailPath } from "../bridge/tasks/thumbnails.ts";
import { Workbench } from "../bridge/workbench.ts";
import { builtinTasks } from "../tasks/suite.ts";

const SETTINGS = { resolution: 128, samples: 6, denoise: true };

interface Thumbnail {
  title: string;
  module: string;
  script: string;
  cameras: string[];
}

/** By path. The first tasks of every family come first, as the gallery shows them first. */
function allThumbnails(): Map<string, Thumbnail> {
  const number = (id: string): number => Number(id.replace(/\D/g, ""));
  const thumbnails = new Map<string, Thumbnail>();
  for (const task of builtinTasks().sort((a, b) => number(a.info.id) - number(b.info.id))) {
    for (const side of ["start", "goal"] as const) {
      const { scene, info } = task;
      const script = task[`${side}Script`];
      if (scene.kind !== "builder" || script === null) continue;
      const { module } = scene;
      const thumbnail = {
        title: `${info.id} ${side}`,
        module,
        script,
        cameras: info.inputCameras.slice(0, 1),
      };
      thumbnails.set(thumbnailPath(module, script), thumbnail);
    }
  }
  return thumbnails;
}

async function render(workbench: Workbench, { title, module, script, cameras }: Thumbnail): Promise<Buffer> {
  const { path: scene } = await sceneFile(workbench, { kind: "builder", module });
  const job = { kind: "render", scene, script, cameras, settings: SETTINGS } as const;
  const { images, error } = await workbench.pool.run(job);
  if (error) throw brokenTask(title, error);
  return sharp(images[0]?.png).webp({ quality: 85, smartSubsample: true }).toBuffer();
}

const again = process.argv.slice(2);
const thumbnails = allThumbnails();
const wanted = [...thumbnails].filter(
  ([path, { module }]) => !existsSync(path) || again.some((name) => `${module}.`.startsWith(`${name}.`)),
);
const workbench = new Workbench();
try {
  for (const [index, [path, thumbnail]] of wanted.entries()) {
    await writeAtomically(path, await render(workbench, thumbnail));
    console.log(`${index + 1} of ${wanted.length}: ${thumbnail.title}`);
  }
} finally {
  await workbench.close();
}
for (const name of await readdir(THUMBNAIL_FOLDER)) {
  if (!thumbnails.has(join(THUMBNAIL_FOLDER, name))) await rm(join(THUMBNAIL_FOLDER, name));
}
