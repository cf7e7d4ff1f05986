import { execFile } from "node:child_process";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { Store } from "../../bridge/store/store.ts";
import { tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { inPlainBlender } from "../support/plain-blender.ts";
import { storeRun } from "../support/stored-runs.ts";
import { writeTask } from "./waits/scenes.ts";

const SETTINGS = ["--resolution", "128", "--samples", "8"];
const TRIES = Number(process.env.TRIES ?? 2);

/**
 * Times commands against the least that the same work could take. Each time is the best of `TRIES`, with the goal
 * already rendered. `ONLY` is a pattern for the scenes to use.
 */
export async function run(): Promise<Record<string, number>> {
  const figures: Record<string, number> = {};
  const node = await seconds(() => promisify(execFile)(process.execPath, ["-e", "0"]), 5);
  figures["--help, over node -e 0"] = (await seconds(() => succeed(["--help"], tempFolder()), 5)) / node;
  figures["runs list of 5,000, over 500"] = (await listing(5000)) / (await listing(500));

  for (const name of ["small", "1.6M triangles", "1,500 objects", "20,000 lines", "3M triangles"] as const) {
    if (!new RegExp(process.env.ONLY ?? "").test(name)) continue;
    const [{ folder, blend, script }, home] = [await writeTask(name), tempFolder()];
    const file = join(home, "candidate.py");
    let place = 1;
    const onNewScript = (command: string, flags: string[]) => () => {
      place += 0.01;
      writeFileSync(file, script(place));
      return succeed([command, folder, file, ...flags], home);
    };
    await onNewScript("score", SETTINGS)();
    figures[`${name}: MB stored by the first score`] = bytesIn(join(home, "blobs")) / 1e6;
    if (name !== "3M triangles") {
      const plain = await seconds(() => inPlainBlender(plainRender(blend, file)));
      const score = await seconds(onNewScript("score", SETTINGS));
      figures[`${name}: score, over plain Blender`] = score / plain;
      const cached = await seconds(() => succeed(["score", folder, file, ...SETTINGS], home));
      figures[`${name}: cached score, over node -e 0`] = cached / node;
      const explain = await seconds(onNewScript("explain", []));
      figures[`${name}: explain, over plain Blender`] = explain / plain;
      figures[`${name}: explain, over score`] = explain / score;
    }
    for (const made of [home, folder]) rmSync(made, { recursive: true });
  }
  return figures;
}

const plainRender = (
  blend: string,
  file: string,
) => `bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(blend)})
exec(open(${JSON.stringify(file)}).read())
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples = "CYCLES", 8
scene.render.resolution_x = scene.render.resolution_y = 128
scene.render.filepath = os.path.abspath("render.png")
bpy.ops.render.render(write_still=True)`;

async function listing(count: number): Promise<number> {
  const home = tempFolder();
  const store = new Store(home);
  store.database.transaction(() => {
    for (let run = 0; run < count; run++) storeRun(store, { task: "lighting1", losses: [0.04, 0.01] });
  });
  store.database.close();
  return seconds(() => succeed(["runs", "list"], home), 3);
}

async function succeed(args: string[], home: string): Promise<void> {
  const { status, stderr } = await gymbal(args, { GYMBAL_HOME: home });
  if (status !== 0) throw new Error(stderr);
}

async function seconds(work: () => Promise<unknown>, tries = TRIES): Promise<number> {
  const times = [];
  while (times.length < tries) {
    const began = performance.now();
    await work();
    times.push((performance.now() - began) / 1000);
  }
  return Math.min(...times);
}

function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  return files.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
}
