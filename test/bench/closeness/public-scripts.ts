import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Picture } from "../../../bridge/agents/agent.ts";
import { viewsLoss } from "../../../bridge/agents/distance.ts";
import {
  type Change,
  findParameters,
  type NumericParameter,
  setParameters,
} from "../../../bridge/python/parameters.ts";
import type { Random } from "../../../bridge/support/random.ts";
import type { Workbench } from "../../../bridge/workbench.ts";
import { writeTask } from "./task-folder.ts";

/** BlenderAlchemy's scene for the scripts that give `material_obj` a material. */
const MATERIAL_SCENE = "BSDF_experiments.blend";
const GLANCE = { resolution: 32, samples: 2, denoise: false };
/** A change that adds less PL than this is not made. */
const VISIBLE = 2e-5;
const MOST_TRIES = 24;

/** Each script under the folder with its scene: the .blend of the same name, or the one for materials. */
export function publicScripts(folder: string | undefined) {
  if (!folder) throw new Error("Set GYMBAL_BENCH_PUBLIC to a folder of scripts and their scenes.");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const find = (name: string) => paths.find((path) => basename(path) === name);
  return paths.flatMap((path) => {
    if (!path.endsWith(".py")) return [];
    const [name, script] = [basename(path, ".py"), readFileSync(join(folder, path), "utf8")];
    const scene = find(`${name}.blend`) ?? (script.includes("(material_obj") && find(MATERIAL_SCENE));
    return scene ? { name, script, scene: join(folder, scene) } : [];
  });
}

/** The goal has three or four other values, each of which shows. Null where the script fails or has too few. */
export async function writePublicTask(
  workbench: Workbench,
  { name, script, scene }: ReturnType<typeof publicScripts>[number],
  random: Random,
): Promise<string | null> {
  const folder = await writeTask(workbench, name, { scene, start: script, goal: script });
  const opened = await workbench.scoring.scene(await workbench.tasks.load(folder));
  const glance = async (changes: Change[]): Promise<Picture[] | null> => {
    const cameras = opened.task.info.inputCameras;
    const { images, error } = await opened.run({
      kind: "render",
      script: setParameters(script, changes),
      settings: GLANCE,
      cameras,
    });
    return error ? null : images;
  };
  const wanted = random.integer(3, 4);
  const numbers = findParameters(script).filter((parameter) => "quantity" in parameter);
  const changes: Change[] = [];
  let before = await glance([]);
  for (const parameter of random.shuffled(numbers).slice(0, MOST_TRIES)) {
    if (!before || changes.length === wanted) break;
    const change = { parameter, value: otherValue(parameter, random) };
    const after = await glance([...changes, change]);
    if (!after || (await viewsLoss(after, before)) < VISIBLE) continue;
    changes.push(change);
    before = after;
  }
  if (changes.length < 3) return null;
  return writeTask(workbench, name, { scene, start: script, goal: setParameters(script, changes) });
}

/** A colour is drawn anew. Of any other parameter, one number is made 1.4 to 2.2 times as large or as small. */
function otherValue({ kind, quantity, value }: NumericParameter, random: Random): number[] {
  const rounded = (number: number) => Number(number.toPrecision(4));
  if (kind === "colour") return value.map(() => rounded(random.uniform(0.1, 1) ** 2));
  const index = random.integer(0, value.length - 1);
  const factor = random.uniform(1.4, 2.2);
  const larger = value[index] * factor || random.uniform(0.3, 0.8);
  const grows = value[index] === 0 || (random.chance(0.5) && !(quantity === "fraction" && larger > 1));
  return value.with(index, rounded(grows ? larger : value[index] / factor));
}
