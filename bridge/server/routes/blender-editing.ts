import { type Context, Hono } from "hono";
import { PRIORITY } from "../../blender/priority.ts";
import { offerScene } from "../../desktop/scene-offer.ts";
import { MAX_SCRIPT_LENGTH } from "../../protocol/control.ts";
import type { EditingOffer } from "../../protocol/editing.ts";
import type { Scene } from "../../scoring/scene.ts";
import { Refusal } from "../../studies/editing/attempt.ts";
import { sceneOfAttempt } from "../../studies/editing/attempt-scene.ts";
import { messageOf, SetupError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { sendBytes } from "../feature.ts";

/** Where the add-on's part of a script begins. `edits/script.py` writes it. */
const EDITS = /\n\n# Edits made in Blender\n/;

/** Hands a participant's Blender the start scene. The clock need not run yet, so that loading costs no time. */
export function blenderEditingRoutes(workbench: Workbench): Hono {
  const studies = workbench.studies;

  async function withTask<Result>(
    { req }: Context,
    work: (scene: Scene, script: Pick<EditingOffer, "base" | "edits">) => Promise<Result>,
  ): Promise<Result> {
    const participant = studies.withCode(req.param("code") ?? "");
    const place = Number(req.param("place"));
    const task = participant.tasks[place - 1];
    if (!task) throw new Refusal(`Your tasks go from 1 to ${participant.tasks.length}.`);
    const attempt = studies.attempts.find(participant, place) && studies.attempts.open(participant, place);
    try {
      const scene = attempt
        ? await sceneOfAttempt(workbench, attempt)
        : await workbench.scoring.scene(await workbench.tasks.load(task.id));
      const script = attempt?.work.script ?? scene.task.startScript;
      const end = EDITS.exec(script)?.index ?? script.length;
      return await work(scene, { base: script.slice(0, end), edits: script.slice(end) });
    } catch (error) {
      if (!participant.study || error instanceof Refusal) throw error;
      // The cause may quote the goal script, or name the task.
      warn(`The scene of ${task.id} cannot be sent to Blender. ${messageOf(error)}`);
      throw new SetupError("This task does not open. Tell whoever runs the study: Gymbal has printed why.");
    }
  }

  return new Hono()
    .get("/:code/:place", async (context) => context.json(await withTask(context, offerFor)))
    .get("/:code/:place/scene", async (context) => {
      const bytes = await withTask(context, async (scene, { base }) =>
        scene.task.scene.kind === "builder" ? (await offerScene(scene)).read() : startFile(scene, base),
      );
      return sendBytes(context, bytes, { "Content-Type": "application/octet-stream" });
    });
}

async function offerFor(
  { task, setup, environment, camerasMove }: Scene,
  script: Pick<EditingOffer, "base" | "edits">,
): Promise<EditingOffer> {
  const [major = 0, minor = 0] = environment.blender.split(".").map((part) => Number.parseInt(part, 10));
  const cameras = task.info.inputCameras;
  const { legacyNames = false, aspect } = setup;
  const common = { key: "", camera: cameras[0] ?? "", legacyNames, pythonPath: [], aspect };
  return {
    version: 1,
    scene:
      task.scene.kind === "builder"
        ? { ...common, kind: "builder", module: task.scene.module }
        : { ...common, kind: "file", folder: "", savedWith: { major, minor } },
    ...script,
    cameras,
    cameraEditable: camerasMove,
    worker: { major, minor },
    limit: MAX_SCRIPT_LENGTH,
  };
}

/** A task's own file may have been saved in the goal's state, so it never leaves the bridge. */
async function startFile(scene: Scene, script: string): Promise<Uint8Array> {
  const job = { kind: "save", script, blind: scene.task.info.inputCameras } as const;
  const { blend } = await scene.run(job, { priority: PRIORITY.interactive });
  if (!blend) throw new Refusal("Your saved script does not run. Mend it in the app, and try again.");
  return blend;
}
