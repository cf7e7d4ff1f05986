import { messageOf } from "../support/errors.ts";
import type { Job } from "./job.ts";
import type { WorkerPool } from "./worker-pool.ts";

const LIT_CUBE: Job = {
  kind: "render",
  scene: null,
  script: `bpy.ops.mesh.primitive_cube_add(location=(0, 0, -3))
bpy.ops.object.light_add(type="SUN")
bpy.ops.object.camera_add()`,
  settings: { resolution: 8, samples: 1, denoise: false },
  cameras: ["Camera"],
};
/** Minimum brightness of the trial render, out of 255. The cube is far brighter, and dithering adds only 1 to black. */
const DARKEST_CUBE = 16;

/** Renders once, which also compiles the kernels, and closes `workers`. Returns why it failed, or null. */
export async function tryGpu(workers: WorkerPool): Promise<string | null> {
  try {
    const { error, images } = await workers.run(LIT_CUBE, []);
    if (error) return error.message;
    const { default: sharp } = await import("sharp");
    const pixels = await sharp(images[0]?.png).raw().toBuffer();
    return pixels.some((value) => value >= DARKEST_CUBE) ? null : "Its picture was black.";
  } catch (error) {
    return messageOf(error);
  } finally {
    await workers.close();
  }
}
