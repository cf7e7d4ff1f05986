import { readdirSync } from "node:fs";
import which from "which";
import { messageOf } from "../support/errors.ts";
import type { WorkerPool } from "./worker-pool.ts";

const LIT_CUBE = `bpy.ops.object.light_add(type="SUN")
bpy.ops.object.camera_add()
bpy.ops.mesh.primitive_cube_add(location=(0, 0, -3))
cube, scene = bpy.context.object, bpy.context.scene
`;
const HAIR = `hair = cube.modifiers.new("Hair", "PARTICLE_SYSTEM").particle_system.settings
hair.type, hair.count, hair.hair_length = "HAIR", 50, 0.5
`;
/** OptiX compiles its kernels anew for a scene with one of these. See `load_kernels` in Cycles' OptiX device. */
const OPTIX_VARIANTS = {
  hair: HAIR,
  "round hair": `${HAIR}scene.cycles_curves.shape = "THICK"`,
  "ambient occlusion": `material = bpy.data.materials.new("Occluded")
material.use_nodes = True
cube.data.materials.append(material)
tree = material.node_tree
occlusion = tree.nodes.new("ShaderNodeAmbientOcclusion")
tree.links.new(occlusion.outputs["Color"], tree.nodes["Material Output"].inputs["Surface"])`,
  "motion blur": `scene.render.use_motion_blur = True
for frame in (0, 2):
    cube.rotation_euler.z = frame
    cube.keyframe_insert("rotation_euler", frame=frame)`,
};
/** Minimum brightness of the trial render, out of 255. The cube is far brighter, and dithering adds only 1 to black. */
const DARKEST_CUBE = 16;

/** Whether this is Linux with a GPU driver. Without one, no extra Blender is started to look for devices. */
export function hasGpuDriver(env: NodeJS.ProcessEnv): boolean {
  if (process.platform !== "linux") return false;
  return (
    which.sync("nvidia-modprobe", { path: env.PATH, nothrow: true }) !== null ||
    readdirSync("/dev").some((name) => /^(nvidiactl|kfd|dxg)$/.test(name))
  );
}

/** Renders with each set of kernels, which compiles them, and closes `workers`. Returns why it failed, or null. */
export async function tryGpu(
  workers: WorkerPool,
  device: string,
  onVariant: (name: string) => void,
): Promise<string | null> {
  try {
    if ((await workers.start()).device !== device) return "Blender finds it only outside the sandbox.";
    const failure = await renderCube(workers, "");
    if (failure || !device.startsWith("OPTIX")) return failure;
    for (const [name, script] of Object.entries(OPTIX_VARIANTS)) {
      onVariant(name);
      const failure = await renderCube(workers, script);
      if (failure) return `With ${name}: ${failure}`;
    }
    return null;
  } catch (error) {
    return messageOf(error);
  } finally {
    await workers.close();
  }
}

async function renderCube(workers: WorkerPool, variant: string): Promise<string | null> {
  const settings = { resolution: 8, samples: 1, denoise: false };
  const job = { scene: null, script: LIT_CUBE + variant, settings, cameras: ["Camera"] };
  const { error, images } = await workers.run({ kind: "render", ...job }, []);
  if (error) return error.message;
  const { default: sharp } = await import("sharp");
  const pixels = await sharp(images[0]?.png).raw().toBuffer();
  return pixels.some((value) => value >= DARKEST_CUBE) ? null : "Its picture was black.";
}
