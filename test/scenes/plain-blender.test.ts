import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { createTask } from "../../bridge/authoring/create.ts";
import { photometricLoss } from "../../bridge/metrics/photometric-loss.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { saveExport } from "../../bridge/runs/exports/save-export.ts";
import { explain } from "../../bridge/scoring/explain/explain.ts";
import { exportScene } from "../../bridge/scoring/export-scene.ts";
import { Random } from "../../bridge/support/random.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { editing, inPlainBlender } from "../support/plain-blender.ts";

const SETTINGS = { resolution: 40, samples: 2, denoise: false };
const SOURCE = readFileSync(join(import.meta.dirname, "features.py"), "utf8");
const FEATURES = [...SOURCE.matchAll(/@feature\ndef (\w+)/g)].map((match) => match[1] as string);
const AT_ONCE = Number(process.env.GYMBAL_TEST_FEATURES ?? 9);

// Each feature is in one scene. Another seed gives other mixes.
const shuffled = new Random(process.env.GYMBAL_TEST_SEED ?? 1).shuffled(FEATURES);
const MIXES = Array.from({ length: Math.ceil(FEATURES.length / AT_ONCE) }, (_, n) =>
  shuffled.slice(n * AT_ONCE, (n + 1) * AT_ONCE),
);

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
afterAll(() => workbench.close());

const rendering = (blend: string, script: string, png: string) => `${editing(blend, script, SETTINGS)}
scene.render.filepath = ${JSON.stringify(png)}
bpy.ops.render.render(write_still=True)
`;

test.each(MIXES.map((mix) => [mix.join(", "), mix] as const))("as in plain Blender: %s", async (_, mix) => {
  const [user, pictures] = [join(tempFolder(), "project"), tempFolder()];
  mkdirSync(user);
  const blend = join(user, "scene.blend");
  const picture = (name: string) => join(pictures, `${name}.png`);
  const edits: string[] = await inPlainBlender(`${SOURCE}\nresult = build_scene(${JSON.stringify(mix)})`, {
    cwd: user,
  });
  // Stepping through frames comes after every other edit, so that all simulations see the same values.
  const [steps, lines] = [/^for frame .*/m, edits.join("\n")];
  const script = `import bpy\n${lines.replace(new RegExp(steps, "gm"), "")}\n${steps.exec(lines) ?? ""}\n`;
  const start = "import bpy\n";
  await inPlainBlender(rendering(blend, start, picture("start")) + rendering(blend, script, picture("goal")));
  const [plainStart, plainGoal] = [readFileSync(picture("start")), readFileSync(picture("goal"))];
  const gap = await photometricLoss(plainStart, plainGoal);
  expect(gap).toBeGreaterThan(1e-5);

  const created = await createTask(
    workbench,
    NewTask.parse({ name: mix[0], blend, startScript: start, goalScript: script }),
  );
  rmSync(dirname(user), { recursive: true });
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(created.task.id), {
    settings: SETTINGS,
  });
  const candidate = `${script}# a candidate`;
  const { rendering: scored, score } = await scorer.evaluate(candidate);
  expect(scored.error).toBeNull();
  const seen = await workbench.store.blobs.read(scored.views[0]?.image as string);
  expect.soft(await photometricLoss(seen, plainGoal), "the scored picture").toBeLessThan(1e-7);
  expect.soft([score.metrics.pl, score.disqualified]).toEqual([0, undefined]);
  expect.soft((await scorer.evaluate(start)).score.metrics.pl, "the start's PL").toBeCloseTo(gap, 6);

  const { changes, causes } = await explain(scorer.scene, {
    ...{ script: candidate, against: start },
    ...{ settings: SETTINGS, cameras: scorer.info.inputCameras },
  });
  expect.soft(causes.filter(({ kind }) => kind !== "shared")).toEqual([]);
  const changed = new Set(changes.flatMap(({ line, helperLine }) => [line, helperLine]));
  const unexplained = edits.filter((edit) =>
    edit.split("\n").every((line) => !changed.has(candidate.split("\n").indexOf(line) + 1)),
  );
  expect.soft(unexplained, "edits with no change").toEqual([]);

  const { blend: bytes, files, warnings } = await exportScene(scorer.scene, { script, folder: "files" });
  const exported = await saveExport({ name: "out.blend", bytes, files }, { out: tempFolder() });
  rmSync(created.folder, { recursive: true });
  const own = await inPlainBlender(`bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(exported)})
result = [bpy.context.scene.render.engine[:13], bpy.context.scene.render.resolution_x]
${rendering(exported, "", picture("exported"))}`);
  expect([own, warnings]).toEqual([["BLENDER_EEVEE", 1080], []]);
  expect(await photometricLoss(readFileSync(picture("exported")), plainGoal), "the export").toBeLessThan(
    1e-7,
  );
});
