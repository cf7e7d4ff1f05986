/** Blender packs what it finds and then reports the rest, which was missing from the renders too. */
export const PACK = `
import contextlib
from gymbal.scene.private_caches import pack_disk_caches
pack_disk_caches()
for pack in (bpy.ops.file.pack_all, bpy.ops.file.pack_libraries):
    with contextlib.suppress(RuntimeError):
        pack()
`;
