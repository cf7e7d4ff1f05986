import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { createTask } from "../../../bridge/authoring/create.ts";
import { NewTask } from "../../../bridge/protocol/add-task.ts";
import type { RenderSettings } from "../../../bridge/protocol/settings.ts";
import type { Random } from "../../../bridge/support/random.ts";
import type { Workbench } from "../../../bridge/workbench.ts";
import { blendAfter } from "../../support/jobs.ts";
import { sceneOf } from "../closeness/task-folder.ts";
import { cameraSlip, drawPattern, lightScripts, patternScript, sample, stage, things } from "./stages.ts";

const PICTURE = { resolution: 320, samples: 16, denoise: false };

/** Makes tasks from pictures, as a user would, and keeps the script that is truly behind each. */
export class Cases {
  constructor(readonly workbench: Workbench) {}

  /** A third of the pictures have a caption, which no script can explain. */
  async photograph(name: string, random: Random) {
    const blend = await this.save(name, await blendAfter(this.workbench, stage(random) + things(random)));
    const { start, goal } = lightScripts(random);
    const picture = await this.jpeg(
      name,
      blend,
      goal + cameraSlip(random, "Camera1", 8),
      random.chance(1 / 3),
    );
    return { blend, start, goal, task: await this.create(name, blend, start, { goalPictures: [picture] }) };
  }

  /** The same with a built-in task's scene and scripts. */
  async builtin(name: string, random: Random, index: number) {
    const id = `${["lighting", "material"][index % 2]}${random.integer(2, 12)}`;
    const blend = await this.save(name, (await sceneOf(this.workbench, id)).scene);
    const { startScript: start, goalScript, info } = await this.workbench.tasks.load(id);
    const goal = goalScript as string;
    const picture = await this.jpeg(name, blend, goal + cameraSlip(random, "Camera1", 3));
    const fields = { goalPictures: [picture], family: info.family };
    return { blend, start, goal, task: await this.create(name, blend, start, fields) };
  }

  async light(name: string, random: Random) {
    const setting = stage(random);
    const blend = await this.save(name, await blendAfter(this.workbench, setting + things(random)));
    const other = await this.save(
      `${name}-other`,
      await blendAfter(this.workbench, setting + things(random)),
    );
    const { start, goal } = lightScripts(random);
    const picture = await this.jpeg(name, other, goal);
    const fields = { referencePicture: picture, family: "lighting" as const };
    return { blend, start, goal, task: await this.create(name, blend, start, fields) };
  }

  async material(name: string, random: Random, index: number) {
    const [setting, shapes] = [stage(random), random.shuffled(["uv_sphere", "cylinder"])];
    const blend = await this.save(name, await blendAfter(this.workbench, setting + sample(shapes[0])));
    const other = await this.save(
      `${name}-other`,
      await blendAfter(this.workbench, setting + sample(shapes[1])),
    );
    const wanted = drawPattern(random, ["Noise", "Voronoi"][index % 2]);
    const scale = wanted.scale * random.uniform(1.6, 2.5) ** random.pick([-1, 1]);
    const start = patternScript({ ...drawPattern(random, wanted.texture), scale });
    const referencePicture = await this.jpeg(name, other, patternScript(wanted, 7.3));
    const task = await this.create(name, blend, start, { referencePicture, family: "material" });
    return { blend, start, goal: patternScript(wanted), task };
  }

  /** From the scene's own camera, with no task's rules in between. */
  async render(blend: string, script: string, settings: RenderSettings) {
    const job = {
      kind: "render" as const,
      scene: blend,
      script,
      settings,
      cameras: ["Camera1"],
      aspect: 4 / 3,
    };
    const { images, error } = await this.workbench.pool.run(job);
    if (error) throw new Error(error.traceback ?? error.message);
    return images;
  }

  async jpeg(name: string, blend: string, script: string, hasCaption = false): Promise<string> {
    const [{ png }] = await this.render(blend, script, PICTURE);
    const input = { create: { width: 110, height: 36, channels: 3 as const, background: "#ffe020" } };
    const path = join(this.workbench.home, `${name}.jpg`);
    await sharp(png)
      .composite(hasCaption ? [{ input, left: 200, top: 195 }] : [])
      .jpeg({ quality: 85 })
      .toFile(path);
    return path;
  }

  async save(name: string, blend: Buffer): Promise<string> {
    const path = join(this.workbench.home, `${name}.blend`);
    await writeFile(path, blend);
    return path;
  }

  async create(name: string, blend: string, startScript: string, fields: Partial<NewTask>) {
    return (await createTask(this.workbench, NewTask.parse({ name, blend, startScript, ...fields }))).task;
  }
}
