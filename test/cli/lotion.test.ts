import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../bridge/support/paths.ts";
import { tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";

const lotion = packagePath("..", "shared", "scenes", "lotion.blend");

const lighting = (power: number, color: string) => `import bpy

# The world's full importance map takes seconds to build for every render.
bpy.context.scene.world.cycles.sampling_method = "NONE"

lamp = bpy.data.objects.new("Accent", bpy.data.lights.new("Accent", "SUN"))
bpy.context.scene.collection.objects.link(lamp)
lamp.matrix_world = bpy.context.scene.camera.matrix_world
lamp.data.energy = ${power.toFixed(1)}
lamp.data.color = ${color}
`;

test("a lighting task on a scene from BlenderAlchemy runs through the same command", async ({ skip }) => {
  skip(!existsSync(lotion), `${lotion} is not here.`);
  const folder = join(tempFolder(), "lighting1");
  mkdirSync(folder);
  copyFileSync(lotion, join(folder, "blender_file.blend"));
  writeFileSync(join(folder, "start.py"), lighting(0.5, "(1.0, 1.0, 1.0)"));
  writeFileSync(join(folder, "goal.py"), lighting(3, "(1.0, 0.45, 0.2)"));
  const args = [
    "run",
    folder,
    "--tree",
    "1x1",
    "--resolution",
    "24",
    "--samples",
    "2",
    "--minutes",
    "0.15",
    "--json",
  ];
  const { status, json } = await gymbal(args, { GYMBAL_HOME: tempFolder() });
  expect(status).toBe(0);
  expect(json().selected.pl).toBeLessThan(json().start.pl);
});
