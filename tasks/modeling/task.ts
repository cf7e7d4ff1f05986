import { readFileSync } from "node:fs";
import { difficultyOf, type EndlessId, formatEndlessId, type Split } from "../../bridge/protocol/endless.ts";
import { Stage } from "../../bridge/protocol/stage.ts";
import { Difficulty } from "../../bridge/protocol/task.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { Random } from "../../bridge/support/random.ts";
import { stageCameras, stageScene, stageStartScript } from "../../bridge/tasks/stage.ts";
import type { Task } from "../../bridge/tasks/task.ts";
import { hex, PALE, shadeOf, VIVID } from "../endless/colors.ts";
import { pyFloat } from "../kit/literals.ts";

/** They take turns. Seven kinds and three levels give every pairing in 21 numbers. */
export const KINDS: Record<Split, string[]> = {
  train: ["cactus", "chair", "teapot", "lamp", "rocket", "wheelbarrow", "candelabra"],
  heldout: ["well", "locomotive", "lantern", "biplane", "telescope", "windmill", "fan"],
};

const STAGE = Stage.parse({});
/** A goal script holds the kit's text, since a script on a stage can import nothing of Gymbal's. */
const KIT = ["kit/mesh.py", "kit/solids.py", "kit/materials.py", "modeling/parts.py.tmpl"];

/** An object to build from nothing. Another `goalStream` gives another object of the same kind. */
export function modelingTask(parts: EndlessId, goalStream: string): Task {
  const { split, family, number } = parts;
  const id = formatEndlessId(parts);
  const difficulty = difficultyOf(number);
  const kind = KINDS[split][Number(number % BigInt(KINDS[split].length))] ?? "";
  const [docstring = "", ...template] = read(`modeling/${split}/${kind}.py.tmpl`).split("\n");
  const kit = KIT.map((path) => read(path).replace(/^from kit\..*\n/gm, ""));
  const level = `LEVEL = ${Difficulty.options.indexOf(difficulty)}`;
  const object = withDraws(template.join("\n"), new Random(id, goalStream));
  return {
    info: {
      ...{ id, suite: split, family, title: kind.replace(/^./, (first) => first.toUpperCase()) },
      ...{ description: docstring.replaceAll('"', ""), ...stageCameras(STAGE) },
      ...{ goal: "script", stage: STAGE, difficulty, change: "structure" },
    },
    scene: stageScene(STAGE),
    startScript: stageStartScript(STAGE),
    goalScript: `${[...kit, level].join("\n\n")}\n${object}finish()\n`,
    goalPictures: new Map(),
    cameraEditable: false,
    legacyNames: false,
  };
}

/** `between(2, 5)` becomes a whole number and `between(0.2, 0.5)` any other. `VIVID` and `PALE` become unlike colours. */
function withDraws(template: string, random: Random): string {
  const colours = { VIVID: random.shuffled(VIVID), PALE: random.shuffled(PALE) };
  return template
    .replace(/between\((\S+), (\S+?)\)/g, (_, low: string, high: string) =>
      low.includes(".") ? pyFloat(random.uniform(+low, +high), 3) : String(random.integer(+low, +high)),
    )
    .replace(/VIVID|PALE/g, (set) => {
      const name = colours[set as keyof typeof colours].pop() ?? "white";
      return `"${hex(shadeOf(random, name))}"`;
    });
}

function read(path: string): string {
  return readFileSync(packagePath("tasks", path), "utf8").replaceAll("\r\n", "\n");
}
