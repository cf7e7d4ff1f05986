// Not from "three" itself, which takes longer to load than a cached score takes to read.
import { Vector3 } from "three/src/math/Vector3.js";
import type { Stage } from "../protocol/stage.ts";
import type { TaskInfo } from "../protocol/task.ts";
import type { SceneSource } from "./task.ts";

/** In an instance folder: the files that only the goal script gets. */
export const GOAL_FILES = "goal-files";
export const STUDIO_INPUTS = 4;

const LENS = 50;
/** In radii. From here, a 50 mm lens just sees the whole sphere. */
const DISTANCE = 3;
/** Azimuth from the front (-Y) towards +X, and elevation, in degrees. Those after the inputs are for evaluation. */
const STUDIO_VIEWS = [
  [30, 20],
  [120, 5],
  [210, 45],
  [300, -15],
  [345, 60],
  [165, -30],
  [255, 15],
] as const;

/** The add-on moves 3DCodeBench's four after each script. */
function placesOf({ protocol, centre, radius }: Stage): number[][] {
  return STUDIO_VIEWS.slice(0, protocol === "studio" ? undefined : 4).map(([azimuth, elevation]) => {
    const [turn, rise] = [(azimuth * Math.PI) / 180, (elevation * Math.PI) / 180];
    const place = new Vector3(Math.sin(turn), -Math.cos(turn), Math.tan(rise)).setLength(DISTANCE * radius);
    // Rounded, so that the start script can state them exactly.
    return place.toArray().map((value, axis) => rounded(value + (centre[axis] ?? 0), radius / 100));
  });
}

export function stageCameras(stage: Stage): Pick<TaskInfo, "cameras" | "inputCameras"> {
  const cameras = placesOf(stage).map((_, index) => `Camera${index + 1}`);
  return { cameras, inputCameras: cameras.slice(0, STUDIO_INPUTS) };
}

export function stageScene(stage: Stage): SceneSource {
  const { protocol, centre, radius } = stage;
  const plan = JSON.stringify({ protocol, centre, radius, places: placesOf(stage), lens: LENS });
  const source = `from modeling.stage import build_stage\n\n\ndef build():\n    build_stage(${plan})\n`;
  return { kind: "builder", module: "modeling.generated", source };
}

/** The studio around a sphere. Its numbers are round, since agents are told them. */
export function studioAround(centre: number[], radius: number): Stage {
  const [x = 0, y = 0, z = 0] = centre.map((value) => rounded(value, radius / 10));
  const moved = new Vector3().fromArray(centre).distanceTo(new Vector3(x, y, z));
  return { protocol: "studio", centre: [x, y, z], radius: Number((1.05 * (radius + moved)).toPrecision(2)) };
}

/** To the largest power of ten that is at most `step`. */
function rounded(value: number, step: number): number {
  const unit = 10 ** Math.floor(Math.log10(step));
  return Number((Math.round(value / unit) * unit).toPrecision(12)) || 0;
}

/** It makes nothing, and says what the pictures cannot: where the object stands, and how large it is. */
export function stageStartScript(stage: Stage, inputs = STUDIO_INPUTS): string {
  const point = (values: readonly number[]): string => `(${values.join(", ")})`;
  const facts =
    stage.protocol === "studio"
      ? [
          `It lies within ${stage.radius} of ${point(stage.centre)}, and Z is up. The cameras look at that point,`,
          `with a ${LENS} mm lens on a 36 mm sensor, from:`,
          ...placesOf(stage)
            .slice(0, inputs)
            .map((place, index) => `  Camera${index + 1} ${point(place)}`),
        ]
      : [
          "Its place and size do not matter: it is centred, and the cameras fit it. Z is up. Camera1 to Camera4",
          "stand at 45, 135, 225 and 315 degrees from +X towards +Y, and look down by 18 degrees.",
        ];
  const lines = [
    "Build the object here, from nothing. Add no floor or backdrop. The lights, the world and the cameras are given.",
    ...facts,
  ];
  return `import bpy\n\n${lines.map((line) => `# ${line}\n`).join("")}`;
}
