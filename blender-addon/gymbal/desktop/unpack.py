"""This module's function is copied into scripts, so that they run without the add-on."""

import bpy


def unpack(changed: list[tuple[str, str]], blend: str) -> None:
    """Takes the `changed` data-blocks from a packed .blend, in place of the scene's own."""
    import base64
    import os

    path = os.path.join(bpy.app.tempdir, "edits.blend")
    with open(path, "wb") as file:
        file.write(base64.b64decode(blend))
    with bpy.data.libraries.load(path) as (source, loaded):
        kinds = [kind for kind in dir(source) if isinstance(getattr(source, kind), list)]
        names = [(kind, name) for kind in kinds for name in getattr(source, kind)]
        own = [getattr(bpy.data, kind).get((name, None)) for kind, name in names]
        for kind in kinds:
            setattr(loaded, kind, list(getattr(source, kind)))
    os.remove(path)

    taken = []
    incoming = [block for kind in kinds for block in getattr(loaded, kind)]
    for (kind, name), old, new in zip(names, own, incoming, strict=True):
        if old and (kind, name) not in changed:
            kept, dropped = old, new
        else:
            kept, dropped = new, old
            taken.append((new, name))
        if dropped:
            dropped.user_remap(kept)
            getattr(bpy.data, kind).remove(dropped)
    # In two steps, because one may hold the name that another needs.
    for number, (block, _) in enumerate(taken):
        block.name = f"unpacked {number}"
    for block, name in taken:
        block.name = name
