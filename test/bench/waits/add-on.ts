import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { startDesktopBlender } from "../../support/desktop-blender.ts";
import { once } from "./timing.ts";

const PANEL = `from gymbal.desktop.match.matcher import matcher
scene, sun, options = bpy.context.scene, bpy.data.lights["Sun"], bpy.context.window_manager.gymbal_match\n`;

/** Match with a photograph of the open scene under a brighter sun, over that Blender's own render of it. */
export async function addOn(home: string, builder: string): Promise<Record<string, number>> {
  const blender = await startDesktopBlender(home);
  const act = (python: string) => blender.run(PANEL + python);
  try {
    // Software OpenGL would spend the cores on drawing a large scene.
    await blender.run(`${builder}\nfor item in scene.objects: item.display_type = "BOUNDS"`);
    const render = await once(() =>
      act(`sun.energy, scene.render.image_settings.file_format = 3, "JPEG"
options.picture = scene.render.filepath = ${JSON.stringify(join(blender.folder, "photo.jpg"))}
bpy.ops.render.render(write_still=True)
sun.energy, options.method = 1, "fit"`),
    );
    const press = await once(() => act("bpy.ops.gymbal.match()"));
    const picture = await once(async () => {
      const isShown = `assert matcher.state in ("connecting", "working", "done"), matcher.message
result = "result" in matcher.pictures`;
      while (!(await act(isShown))) await setTimeout(100);
    });
    await act("bpy.ops.gymbal.stop_match()");
    return {
      "add-on, its Blender's own render, s": render,
      "add-on, Match blocks Blender, s": press,
      "add-on, Match's first picture, over that render": (press + picture) / render,
    };
  } finally {
    await blender.close();
  }
}
