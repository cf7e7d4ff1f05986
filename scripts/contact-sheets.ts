/**
 * Renders docs/images/tasks-<name>.webp: a column for each task, a start above its goal. A family of the paper
 * shows each of its base scenes. `endless` shows each endless family, and `endless-lighting` one of them.
 * `modeling` has no starts: it shows each kind of object at each level, the training ones above the held-out ones.
 *
 *     npx tsx scripts/contact-sheets.ts [name...]
 */

import sharp from "sharp";
import { z } from "zod";
import { EDITING_FAMILIES, type EndlessFamily, Split } from "../bridge/protocol/endless.ts";
import { QUALITIES, type RenderSettings } from "../bridge/protocol/settings.ts";
import { FAMILIES } from "../bridge/protocol/task.ts";
import { brokenTask } from "../bridge/scoring/open-scene.ts";
import { writeAtomically } from "../bridge/support/files.ts";
import { packagePath } from "../bridge/support/paths.ts";
import type { Task } from "../bridge/tasks/task.ts";
import { Workbench } from "../bridge/workbench.ts";
import { endlessTask } from "../tasks/endless/task.ts";
import { KINDS } from "../tasks/modeling/task.ts";
import { builtinTasks } from "../tasks/suite.ts";

const GAP = 4;
const SMALL: RenderSettings = { resolution: 176, samples: 8, denoise: true };

function oneOfEachScene(family: string): Task[] {
  const medium = builtinTasks().filter(({ info }) => info.family === family && info.difficulty === "medium");
  return [...new Map(medium.map((task) => [task.info.title, task])).values()];
}

function oneOfEachLevel(family: EndlessFamily): Task[] {
  return Split.options.flatMap((split) =>
    [1n, 2n, 3n].map((number) => endlessTask({ split, family, number })),
  );
}

function oneOfEachFamily(): Task[] {
  return EDITING_FAMILIES.map((family, index) =>
    endlessTask({ split: index % 2 ? "heldout" : "train", family, number: 3n }),
  );
}

type Cell = [Task, "start" | "goal"];

const startAboveGoal = (tasks: Task[]): Cell[][] =>
  (["start", "goal"] as const).map((which) => tasks.map((task) => [task, which]));

function everyObject(): Cell[][] {
  return Split.options.flatMap((split) =>
    [1, 8, 15].map((first) =>
      KINDS[split].map((_, column) => {
        // Steps of 15 go to the next kind, and keep the level.
        const number = BigInt((first + 15 * column) % 21);
        return [endlessTask({ split, family: "modeling", number }), "goal"];
      }),
    ),
  );
}

const SHEETS = new Map<string, [() => Cell[][], RenderSettings]>([["modeling", [everyObject, SMALL]]]);
for (const family of FAMILIES)
  SHEETS.set(family, [() => startAboveGoal(oneOfEachScene(family)), QUALITIES.standard]);
SHEETS.set("endless", [() => startAboveGoal(oneOfEachFamily()), SMALL]);
for (const family of EDITING_FAMILIES)
  SHEETS.set(`endless-${family}`, [() => startAboveGoal(oneOfEachLevel(family)), SMALL]);

async function tile(task: Task, which: "start" | "goal", settings: RenderSettings): Promise<Buffer> {
  const scene = await workbench.scoring.scene(task);
  const { views, error } = await scene.render(task[`${which}Script`] ?? "", {
    settings,
    cameras: ["Camera1"],
  });
  const caption = `${task.info.id} ${which}`;
  if (error) throw brokenTask(caption, error);
  const size = settings === SMALL ? 10 : 12;
  const label = `<svg width="${caption.length * size * 0.61 + 12}" height="${size + 8}">
    <rect width="100%" height="100%" fill-opacity="0.6"/>
    <text x="6" y="${size + 2}" font-family="monospace" font-size="${size}" fill="white">${caption}</text>
  </svg>`;
  return sharp(workbench.store.blobs.path(views[0]?.image ?? ""))
    .composite([{ input: Buffer.from(label), gravity: "southwest" }])
    .toBuffer();
}

async function sheet(rows: Cell[][], settings: RenderSettings): Promise<Buffer> {
  const pitch = settings.resolution + GAP;
  const tiles = rows.flatMap((cells, row) =>
    cells.map(async ([task, which], column) => ({
      input: await tile(task, which, settings),
      left: column * pitch,
      top: row * pitch,
    })),
  );
  const size = { width: (rows[0]?.length ?? 0) * pitch - GAP, height: rows.length * pitch - GAP };
  return sharp({ create: { ...size, channels: 3, background: "white" } })
    .composite(await Promise.all(tiles))
    .webp({ quality: 82, smartSubsample: true })
    .toBuffer();
}

const named = z.array(z.enum([...SHEETS.keys()])).parse(process.argv.slice(2));
const wanted = named.length > 0 ? named : [...FAMILIES, "endless", "modeling"];
const workbench = new Workbench();
try {
  for (const [name, [rows, settings]] of SHEETS) {
    if (!wanted.includes(name)) continue;
    const path = packagePath("docs", "images", `tasks-${name}.webp`);
    await writeAtomically(path, await sheet(rows(), settings));
    console.log(path);
  }
} finally {
  await workbench.close();
}
