import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { viewsLoss } from "../../bridge/agents/distance.ts";
import { overallScores, scoreMetadata } from "../../bridge/benchmarks/reference/score-metadata.ts";
import { decodeImage } from "../../bridge/metrics/image.ts";
import { readPictures } from "../../bridge/runs/agent-inputs.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { editing, inPlainBlender } from "../support/plain-blender.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";
import { reference } from "./reference.ts";

/** The download ends when a test says so, with a tiny seeded model that only this file accepts. */
const download = vi.hoisted(() => {
  let finish = (_path: string) => {};
  const path = new Promise<string>((resolve) => {
    finish = resolve;
  });
  return { path, finish };
});
vi.mock("../../bridge/metrics/weights.ts", async (original) => ({
  ...(await original()),
  obtainWeights: () => download.path,
}));

const workbench = openWorkbench();
const { blobs } = workbench.store;
const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
const config = { task, settings: TINY };
afterAll(() => workbench.close());

describe("N-CLIP", () => {
  let expected: number;

  test("a run that is cancelled does not wait for the download", async () => {
    const stop = new AbortController();
    const log = await workbench.runs.create("external", config);
    const recorder = await workbench.runs.recorder(log, stop.signal);
    await recorder.prepare(stop.signal);
    await recorder.score("start");
    stop.abort(new Error("Cancelled."));
    await expect(recorder.scored()).rejects.toThrow("Cancelled.");
    log.release();
  });

  test("renders and other metrics come before the download ends, and scores are completed after it", async () => {
    // If this fails early, the next test must fail too, and not wait for ever.
    onTestFinished(() => download.finish("no model"));
    const log = await workbench.runs.create("external", config);
    const recorder = await workbench.runs.recorder(log);
    const scoreOf = (node: string) => log.state.nodes.get(node)?.score;
    await recorder.prepare();
    await recorder.add({ id: "goal", parent: "start", origin: "generator", script: TINY_GOAL });
    expect(scoreOf("goal")).toBeNull();
    await Promise.all([recorder.score("start"), recorder.score("goal")]);
    const early = scoreOf("start")?.metrics;
    expect(early).toMatchObject({ pl: expect.any(Number), nclip: null, cd: expect.any(Number) });
    expect((await recorder.scorer.evaluate(TINY_START, { now: true })).score.metrics).toEqual(early);
    expect(log.state.goal?.unavailable).toEqual({});

    const model = join(tempFolder(), "tiny.onnx");
    const pictures = [log.state.nodes.get("start")?.rendering, log.state.goal].map((shown) =>
      blobs.path(shown?.views[0].image ?? ""),
    );
    expected = await reference("tiny_model", model, ...pictures);
    expect(expected).toBeGreaterThan(0.01);
    download.finish(model);
    await recorder.scored();
    log.release();
    expect(scoreOf("start")?.views[0].nclip).toBeCloseTo(expected, 4);
    expect(workbench.store.runs.summary(log.id)).toMatchObject({
      start: { ...early, nclip: expect.closeTo(expected, 4) },
      best: { pl: 0, nclip: 0, psnr: null, ssim: 1 },
    });
  });

  test("reaches the reference's overall scores", async () => {
    const proposals = new Map(Object.entries({ start: TINY_START, goal: TINY_GOAL }));
    const submission = { task, proposals, selected: "start" };
    const instances = [{ id: "placement1", family: "placement" as const, submission }];
    const options = { settings: TINY, timeoutSeconds: null };
    const entries = await scoreMetadata(workbench, { system: "test", instances }, options, () => {});
    expect(overallScores(entries).placement).toMatchObject({
      best_n_clip: 0,
      selected_n_clip: expect.closeTo(expected, 4),
    });
  });
});

describe("a goal with transparency", async () => {
  const WORLD = `
world = bpy.context.scene.world = bpy.data.worlds.new("Sky")
world.use_nodes = True
world.node_tree.nodes["Background"].inputs[0].default_value = (0.2, 0.4, 0.8, 1)
bpy.data.objects.remove(bpy.data.objects["Plane"])
`;
  const settings = { resolution: 48, samples: 4, denoise: false };
  const CUT_OUT = `scene = bpy.context.scene
scene.camera = scene.objects["Camera1"]
scene.render.film_transparent = True
scene.render.image_settings.color_mode = "RGBA"
scene.render.filepath = os.path.abspath("goal.png")
bpy.ops.render.render(write_still=True)
result = open(scene.render.filepath, "rb").read().hex()`;

  async function pictureTask(film: "transparent" | "opaque") {
    const folder = join(tempFolder(), "cut-out");
    await mkdir(join(folder, "renders", "goal"), { recursive: true });
    const script = `${WORLD}bpy.context.scene.render.film_transparent = ${film === "opaque" ? "False" : "True"}`;
    const job = { scene: join(task, "blender_file.blend"), settings };
    const { blend } = await workbench.pool.run({ kind: "save", ...job, script });
    const value = await inPlainBlender(editing(job.scene, WORLD + TINY_GOAL, settings) + CUT_OUT);
    await writeFile(join(folder, "blender_file.blend"), blend ?? "");
    await writeFile(join(folder, "start.py"), TINY_START);
    const path = join(folder, "renders", "goal", "render1.png");
    async function scorerFor(picture: Buffer, suite?: "official") {
      await rm(path, { force: true });
      await writeFile(path, picture);
      const loaded = await workbench.tasks.load(folder);
      const info = { ...loaded.info, suite: suite ?? loaded.info.suite };
      return workbench.scoring.scorer({ ...loaded, info }, { settings });
    }
    return { cutOut: Buffer.from(value as string, "hex"), scorerFor };
  }

  /** As an image editor saves it: white under the transparent pixels, and mixed into the edges. */
  async function withWhiteMatte(png: Buffer) {
    const { data, info } = await sharp(png).raw().toBuffer({ resolveWithObject: true });
    const matted = data.map((level, i) => (i % 4 === 3 ? level : 255 - ((255 - level) * data[i | 3]) / 255));
    return sharp(matted, { raw: { width: info.width, height: info.height, channels: 4 } });
  }

  test.each(["transparent", "opaque"] as const)("is scored by what it shows, on %s film", async (film) => {
    const { cutOut, scorerFor } = await pictureTask(film);
    const matted = await (await withWhiteMatte(cutOut)).png().toBuffer();
    const forms = [
      cutOut,
      matted,
      await sharp(matted).toColourspace("rgb16").png().toBuffer(),
      await sharp(matted).png({ palette: true, dither: 0 }).toBuffer(),
    ];
    const losses = [];
    for (const form of forms) {
      const scorer = await scorerFor(form);
      const { score, rendering, goal } = await scorer.evaluate(TINY_GOAL, { now: true });
      const [ours, theirs] = await Promise.all(
        [rendering, goal].map(({ views }) => readPictures(blobs, views)),
      );
      expect(await viewsLoss(ours, theirs)).toBe(score.metrics.pl);
      expect(score.metrics.pl).toBeLessThan(2e-4);
      losses.push(score.metrics.pl);
    }
    expect(losses[1]).toBe(losses[0]);

    const { goal } = await scorerFor(matted, "official");
    const { data } = await decodeImage(await blobs.read(goal.views[0].image));
    expect([...data.subarray(0, 3)]).toEqual([255, 255, 255]);
  });
});
