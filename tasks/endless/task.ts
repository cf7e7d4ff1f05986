import {
  difficultyOf,
  type EndlessFamily,
  type EndlessId,
  formatEndlessId,
} from "../../bridge/protocol/endless.ts";
import { Random } from "../../bridge/support/random.ts";
import { defaultInputCameras, type Task } from "../../bridge/tasks/task.ts";
import { sentence } from "../kit/wording.ts";
import { modelingTask } from "../modeling/task.ts";
import { blendshape } from "./families/blendshape.ts";
import { camera } from "./families/camera.ts";
import type { TaskGenerator } from "./families/family.ts";
import { geometry } from "./families/geometry.ts";
import { lighting } from "./families/lighting.ts";
import { material } from "./families/material.ts";
import { mixed } from "./families/mixed.ts";
import { placement } from "./families/placement.ts";
import { writeScript } from "./script/write.ts";
import { drawStage } from "./stage.ts";

const GENERATORS: Record<Exclude<EndlessFamily, "modeling">, TaskGenerator> = {
  ...{ blendshape, placement, geometry, lighting, material },
  ...{ camera, mixed },
};

/** A function of the id alone. Another `goalStream` gives another goal for the same scene and start. */
export function endlessTask(parts: EndlessId, goalStream = "goal"): Task {
  const { split, family, number } = parts;
  if (family === "modeling") return modelingTask(parts, goalStream);
  const id = formatEndlessId(parts);
  const difficulty = difficultyOf(number);
  const generator = GENERATORS[family];
  const stage = drawStage(new Random(id, "stage"), split, generator.framing);
  const start = generator.drawStart(new Random(id, "start"), stage, difficulty);
  const goal = start.drawGoal(new Random(id, goalStream));
  const cameras = ["Camera1", "Camera2", "Camera3"];
  return {
    info: {
      ...{ id, suite: split, family, title: stage.layout.title, description: sentence(goal.clauses) },
      ...{ cameras, inputCameras: defaultInputCameras(cameras), goal: "script", difficulty },
      change: difficulty === "hard" ? "structure" : "values",
    },
    scene: {
      kind: "builder",
      module: "endless.generated",
      source: builderOf({ ...stage.plan, ...start.plan }),
    },
    startScript: writeScript(split, id, start.notes, start.steps),
    goalScript: writeScript(split, id, start.notes, goal.steps),
    goalPictures: new Map(),
    cameraEditable: family === "camera",
    legacyNames: false,
  };
}

function builderOf(plan: object): string {
  return `import json

from endless.scene import build_scene


def build():
    build_scene(json.loads('${JSON.stringify(plan)}'))
`;
}
