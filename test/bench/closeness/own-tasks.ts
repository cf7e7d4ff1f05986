import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { QUALITIES } from "../../../bridge/protocol/settings.ts";
import { type Change, findParameters, setParameters } from "../../../bridge/python/parameters.ts";
import type { Random } from "../../../bridge/support/random.ts";
import type { Workbench } from "../../../bridge/workbench.ts";
import { geometryScenes } from "../../../tasks/geometry/scenes.ts";
import { materialScenes } from "../../../tasks/material/scenes.ts";
import { writeTinyTask } from "../../support/tiny-task.ts";
import { sceneOf, writeTask } from "./task-folder.ts";

/** Instances with these indices differ only in values. */
const VALUES_ONLY = [0, 1, 2, 3];

function valuesOf(script: string, quantity: string, change: (value: number, index: number) => number) {
  const parameters = findParameters(script).filter(
    (each) => "quantity" in each && each.quantity === quantity,
  );
  const changes = parameters.map(
    (parameter, i): Change => ({ parameter, value: [change(Number(parameter.value), i)] }),
  );
  return setParameters(script, changes);
}

/** An easy lighting task whose first light starts at 0 W. */
export async function writeDarkLight(workbench: Workbench, name: string, random: Random) {
  const id = `lighting${random.integer(2, 12)}`;
  const { startScript, goalScript } = await workbench.tasks.load(id);
  const start = valuesOf(startScript, "power", (watts, i) => (i === 0 ? 0 : watts));
  return writeTask(workbench, name, { ...(await sceneOf(workbench, id)), start, goal: goalScript as string });
}

const WEAKEN_SHAPE_KEYS = `
for keys in bpy.data.shape_keys:
    for key in keys.key_blocks[1:]:
        key.slider_max = 10
        for point, rest in zip(key.data, key.relative_key.data):
            point.co = rest.co.lerp(point.co, 0.1)
`;

/** Shape keys that all start at 0, and need values up to 10 for their full effect. */
export async function writeWideShapeKeys(workbench: Workbench, name: string, random: Random) {
  const id = `blendshape${random.integer(2, 20)}`;
  const { startScript } = await workbench.tasks.load(id);
  const start = valuesOf(startScript, "shape-key", () => 0);
  const raised = random.shuffled([...findParameters(start).keys()]).slice(0, 4);
  const goal = valuesOf(start, "shape-key", (_, i) =>
    raised.includes(i) ? random.integer(30, 100) / 10 : 0,
  );
  return writeTask(workbench, name, { ...(await sceneOf(workbench, id, WEAKEN_SHAPE_KEYS)), start, goal });
}

/** An easy lighting task whose goal is pictures of another size that were not denoised. */
export async function writeNoisyGoal(workbench: Workbench, name: string, random: Random) {
  const id = `lighting${random.integer(2, 12)}`;
  const task = await workbench.tasks.load(id);
  const files = { ...(await sceneOf(workbench, id)), start: task.startScript, goal: "" };
  const folder = await writeTask(workbench, name, files);
  await rm(join(folder, "goal.py"));
  const { images } = await (await workbench.scoring.scene(task)).run({
    kind: "render",
    script: task.goalScript as string,
    settings: { resolution: 320, samples: 96, denoise: false },
    cameras: files.cameras,
  });
  await mkdir(join(folder, "renders", "goal"), { recursive: true });
  for (const [i, { png }] of images.entries())
    await writeFile(join(folder, "renders", "goal", `render${i + 1}.png`), png);
  const noisy = await workbench.tasks.load(folder);
  const scorer = await workbench.scoring.scorer(noisy, { settings: QUALITIES.standard });
  const plOf = async (script: string) => (await scorer.evaluate(script)).score.metrics.pl as number;
  const floor = (await plOf(task.goalScript as string)) / (await plOf(task.startScript));
  console.error(`${name}: the true script leaves ${floor.toPrecision(2)}, which is the goal's noise`);
  return folder;
}

/** A new hard instance, by turns of a geometry and of a material scene. */
export async function writeHardTask(workbench: Workbench, name: string, random: Random, index: number) {
  const [family, scenes] = index % 2 === 0 ? ["geometry", geometryScenes] : ["material", materialScenes];
  const number = Math.floor(index / 2) % scenes.length;
  const { startScript, goalScript } = scenes[number].instance(random, "hard", random.pick(VALUES_ONLY));
  const scene = await sceneOf(workbench, `${family}${number + 1}`);
  return writeTask(workbench, name, { ...scene, start: startScript, goal: goalScript });
}

/** Where part `i` stands: in a row, along a spiral, and up a stair. */
const LAYOUTS = [
  "((i - (count - 1) / 2) * spacing, 0, size)",
  "(spacing * math.sqrt(i) * math.cos(i * math.e), spacing * math.sqrt(i) * math.sin(i * math.e), size)",
  "(i * spacing - 2, 0, size + i * spacing / 3)",
];

/** Repeated parts whose count, size and spacing are all wrong. */
export async function writeRepeatedParts(workbench: Workbench, name: string, random: Random, index: number) {
  const pair = (low: number, high: number) => {
    const step = (high - low) * random.uniform(0.4, 0.7);
    const from = random.uniform(low, high - step);
    return random.shuffled([from, from + step]);
  };
  const [counts, sizes, spacings] = [pair(4, 13), pair(0.08, 0.22), pair(0.3, 0.6)];
  const script = (side: number) => `import math
import bpy

count = ${Math.round(counts[side])}
size = ${sizes[side].toFixed(3)}
spacing = ${spacings[side].toFixed(3)}

cube = bpy.data.objects["Cube"]
for i in range(count):
    part = cube.copy()
    part.dimensions = [2 * size] * 3
    part.location = ${LAYOUTS[index % LAYOUTS.length]}
    bpy.context.scene.collection.objects.link(part)
bpy.data.objects.remove(cube)
`;
  const scene = join(await writeTinyTask(workbench, { parent: workbench.home }), "blender_file.blend");
  return writeTask(workbench, name, { scene, start: script(0), goal: script(1) });
}
