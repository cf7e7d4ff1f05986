import { stat } from "node:fs/promises";
import { basename, extname } from "node:path";
import type { ScriptFiles } from "../blender/job.ts";
import { MESH_EXTENSIONS } from "../protocol/add-task.ts";
import { filesOfAsset } from "../scoring/script-folder.ts";
import { InputError } from "../support/errors.ts";
import { hashFile } from "../support/hash.ts";
import { unreadable } from "../support/text.ts";

export async function checkGoalMesh(path: string): Promise<void> {
  if (!MESH_EXTENSIONS.includes(extname(path).toLowerCase())) {
    throw new InputError(
      `${path} is not a mesh that Gymbal reads. Export it as ${MESH_EXTENSIONS.join(", ")}.`,
    );
  }
  const status = await stat(path).catch((error) => {
    throw unreadable(path, error);
  });
  if (!status.isFile()) throw new InputError(`${path} is a folder. Name the mesh's own file.`);
}

/** A goal script that imports a mesh, and the mesh with the materials, buffers and textures that it names. */
export async function importingMesh(path: string): Promise<{ script: string; beside: ScriptFiles }> {
  const name = basename(path).replaceAll("\\", "_");
  const format = extname(path).toLowerCase().replace(".glb", ".gltf").slice(1);
  // Whoever submits this very text gets the goal's files. The hash keeps it from being guessed.
  const script = `# SHA-256 of the mesh: ${await hashFile(path)}
import bpy

FORMAT = "${format}"
path = bpy.path.abspath("//") + ${JSON.stringify(name)}
if FORMAT == "gltf":
    bpy.ops.import_scene.gltf(filepath=path)
elif f"{FORMAT}_import" in dir(bpy.ops.wm):
    getattr(bpy.ops.wm, f"{FORMAT}_import")(filepath=path)
else:
    getattr(bpy.ops.import_mesh, FORMAT)(filepath=path)

for image in bpy.data.images:
    if image.source == "FILE" and not image.packed_file and image.size[0]:
        image.pack()

# A mesh with coloured vertices and no material would render grey.
for mesh in bpy.data.meshes:
    if mesh.color_attributes and not mesh.materials:
        material = bpy.data.materials.new("Vertex colours")
        material.use_nodes = True
        tree = material.node_tree
        colours = tree.nodes.new("ShaderNodeVertexColor")
        colours.layer_name = mesh.color_attributes[0].name
        shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
        tree.links.new(colours.outputs["Color"], shader.inputs["Base Color"])
        mesh.materials.append(material)
`;
  return { script, beside: { modules: {}, files: { ...(await filesOfAsset(path)), [name]: path } } };
}
