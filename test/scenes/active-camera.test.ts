import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { createTask } from "../../bridge/authoring/create.ts";
import { photometricLoss } from "../../bridge/metrics/photometric-loss.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
const blend = join(await writeTinyTask(workbench, { cameras: ["Camera", "Shot"] }), "blender_file.blend");
afterAll(() => workbench.close());

async function scorerOf(name: string, startScript: string, goalScript: string) {
  const { task } = await createTask(workbench, NewTask.parse({ name, blend, startScript, goalScript }));
  return workbench.scoring.scorer(await workbench.tasks.load(task.id), { settings: TINY });
}

const activate = (name: string) => `bpy.context.scene.camera = bpy.data.objects["${name}"]\n`;

test("a candidate cannot switch a locked view to another camera", async () => {
  const scorer = await scorerOf("locked", TINY_START + activate("Shot"), TINY_GOAL + activate("Shot"));
  const { score, rendering } = await scorer.evaluate(TINY_GOAL + activate("Camera"));
  expect([scorer.info.cameras, score.metrics.pl, rendering.restored]).toEqual([
    ["Shot"],
    0,
    ["the active camera"],
  ]);
});

test("scripts that clear the scene are seen through their own cameras, whatever these are called", async () => {
  const building = (camera: string, height: number) => `import bpy
bpy.data.batch_remove(list(bpy.data.objects))
bpy.context.scene.render.resolution_x, bpy.context.scene.render.resolution_y = 200, 100
bpy.ops.mesh.primitive_cone_add()
bpy.ops.object.light_add(type="SUN", rotation=(1, 0, 0))
bpy.ops.object.camera_add(location=(0, -7, ${height}), rotation=(1.5, 0, 0))
bpy.context.object.name = "${camera}"
`;
  const scorer = await scorerOf("built", building("First", 0), building("Second", 1));
  expect(scorer.info).toMatchObject({ cameras: ["First"], aspect: 2 });
  const plOf = async (script: string) => (await scorer.evaluate(script)).score.metrics.pl;
  expect(await plOf(building("Third", 1))).toBe(0);
  expect(await plOf(building("Second", 0))).toBeGreaterThan(0);
  const { rendering } = await scorer.evaluate("import bpy\nbpy.data.batch_remove(list(bpy.data.objects))");
  expect(rendering.error?.hint).toMatch(/must leave one to render from/);
});

test.each([0.001, 2000])("a free camera sees an object of size %s as it sees one of size 1", async (size) => {
  const lookAt = async (scale: number) => {
    const script = `import bpy
bpy.ops.mesh.primitive_cube_add(size=${scale})
bpy.ops.object.light_add(type="SUN", rotation=(1, 0, 0))`;
    const view = { position: [0, -4 * scale, scale], target: [0, 0, 0], lens: 50 };
    const { images } = await workbench.pool.run({
      kind: "look",
      scene: null,
      script,
      settings: TINY,
      ...view,
    });
    return images[0]?.png as Buffer;
  };
  expect(await photometricLoss(await lookAt(size), await lookAt(1))).toBeLessThan(1e-4);
});
