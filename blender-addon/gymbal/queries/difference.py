"""What a script changed in a scene, as JSON that holds values, nodes and links, and never code.

`desktop/match/writing.py` writes it into another Blender. docs/formats.md describes it.
"""

import re
from collections.abc import Callable
from typing import Any

import bpy

from ..scene.reading import (
    LINK,
    Key,
    Reader,
    Values,
    Words,
    data_collections,
    differences,
    key_of,
    subscript,
)
from ..scene.rna import read_struct
from ..scene.snapshot import Snapshot, take_snapshot
from ..worker.messages import Message
from .new_blocks import describe_image, describe_sockets

# The data-blocks that can be made from nothing, given their values and nodes.
MADE_KINDS = ("lights", "materials", "worlds", "objects")
NODE_KINDS = ("lights", "materials", "worlds", "node_groups")
# Start scripts mute the animation of what they set. And of a material's own tree, only the nodes matter.
BESIDE_THE_POINT = re.compile(r"\.animation_data|^\.node_tree\.(?!nodes\[)")
# Their members sort themselves when one is set, so each list counts as one value.
SORTED_LIST = re.compile(r"(.*\.(?:color_ramp\.elements|mapping\.curves))(?:\[\d+\].*)?")
NAMED_NODE = re.compile(r'(?:\.node_tree)?\.nodes\["(?:[^"\\]|\\.)*"\]')


def difference_made_by(edit: Callable[[], None]) -> Message:
    # The edited scene comes back with its linked data made local, which is not new for that.
    known = {key_of(block) for kind in data_collections().values() for block in getattr(bpy.data, kind)}
    before = take_snapshot(bpy.context.scene)
    node_types = {key: _node_types(find_block(key)) for key in before.blocks if key[0] in NODE_KINDS}
    hidden = {key: _of_other_types(find_block(key)) for key in before.blocks if key[0] == "lights"}
    edit()
    after = take_snapshot(bpy.context.scene)

    changes = [_change(("objects", name), "removed") for name in sorted(before.objects - after.objects)]
    for key, block in sorted(after.blocks.items()):
        if key[0] == "actions":
            continue
        if old := before.blocks.get(key):
            revealed = {path: value for path, value in hidden.get(key, {}).items() if path in block.values}
            changes += _edited(key, revealed | old.values, block.values, node_types.get(key, {}))
        elif key not in known:
            changes.append(_added(key, block.values))
    return {"changes": changes + _other_world(before, after)}


def find_block(key: Key) -> Any:
    return getattr(bpy.data, key[0]).get((key[1], None))


def tree_of(block: Any) -> Any:
    return block if isinstance(block, bpy.types.NodeTree) else getattr(block, "node_tree", None)


def locate(block: Any, path: str) -> tuple[Any, str]:
    """The struct and the name of the property that a path of the reader means. Raises ValueError."""
    parent, _, name = path.rpartition(".")
    return block.path_resolve(parent.removeprefix(".")) if parent else block, name


def make_blank(kind: str, name: str) -> Any:
    """A light, material, world or group with no nodes, which is the same in every version and language."""
    blocks = getattr(bpy.data, kind)
    if kind == "node_groups":
        return blocks.new(name, "ShaderNodeTree")
    block = blocks.new(name, "POINT") if kind == "lights" else blocks.new(name)
    if block.node_tree:
        block.node_tree.nodes.clear()
    return block


def _change(key: Key, action: str, **more: Any) -> Message:
    return {"kind": key[0], "name": key[1], "action": action, "values": {}, **more}


def _node_types(block: Any) -> dict[str, str]:
    tree = tree_of(block)
    return {node.name: node.bl_idname for node in tree.nodes} if tree else {}


def _other_world(before: Snapshot, after: Snapshot) -> list[Message]:
    if before.world == after.world:
        return []
    values = {".world": {"block": after.world and ["worlds", after.world]}}
    return [_change(("scenes", bpy.context.scene.name), "set", values=values)]


def _edited(key: Key, old: Values, new: Values, old_nodes: dict[str, str]) -> list[Message]:
    """The action is `rebuilt` where the changes make sense only together."""
    if all(BESIDE_THE_POINT.search(path) for path in differences(old, new)):
        return []
    block = find_block(key)
    nodes = _node_types(block) if key[0] in NODE_KINDS else {}
    removed = [name for name, kind in old_nodes.items() if nodes.get(name) != kind]
    added = [_new_node(block, name) for name, kind in nodes.items() if old_nodes.get(name) != kind]
    # Of a new node, only what differs from its defaults is sent, since another version has other sockets.
    defaults = {path: value for _, values in added for path, value in values.items()}
    prefixes = {_node_path(block, node["name"]) for node, _ in added}
    old = {path: value for path, value in old.items() if _node_in(path) not in prefixes} | defaults
    is_retyped = key[0] == "lights" and old[".type"] != new[".type"]
    paths = [path for path in differences(old, new) if not BESIDE_THE_POINT.search(path)]
    loose = [path for path in paths if not SORTED_LIST.fullmatch(path)]
    is_rebuilt = key[0] in NODE_KINDS and (
        is_retyped or removed or added or any(path.endswith(f".{LINK}") or path not in old for path in loose)
    )
    values = _encode_all(block, [path for path in paths if path in new], new)
    if not is_rebuilt:
        return [_change(key, "set", values=values)]
    return [_change(key, "rebuilt", values=values, removed=removed, added=[node for node, _ in added])]


def _added(key: Key, values: Values) -> Message:
    block = find_block(key)
    if key[0] == "images" and (image := describe_image(block)):
        return _change(key, "added", image=image)
    if isinstance(block, bpy.types.ShaderNodeTree):
        of_nodes = {path: value for path, value in values.items() if _node_in(path)}
        [nodes] = _edited(key, {}, of_nodes, {}) or [_change(key, "")]
        return {**nodes, "action": "added", "sockets": describe_sockets(block)}
    if key[0] not in MADE_KINDS or (key[0] == "objects" and block.type != "LIGHT"):
        return _change(key, "unsupported")
    if key[0] == "objects":
        # Its parent and its constraints stay behind, so it takes the pose that they gave it.
        pose = block.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world
        place = {".location": pose.translation, ".rotation_euler": pose.to_euler(), ".scale": pose.to_scale()}
        return _change(key, "added", values={at: each[:] for at, each in place.items()}, data=block.data.name)
    blank = make_blank(key[0], "blank")
    defaults = (_of_other_types(blank) if key[0] == "lights" else {}) | Reader().read(blank).values
    getattr(bpy.data, key[0]).remove(blank)
    found = _edited(key, defaults, values, {})
    return {**(found[0] if found else _change(key, "")), "action": "added"}


def _of_other_types(light: Any) -> Values:
    """A light keeps values for every type, and shows only those of its own."""
    copy = light.copy()
    values: Values = {}
    for kind in ("POINT", "SUN", "SPOT", "AREA"):
        copy.type = kind
        values |= Reader().read(copy.type_recast()).values
    bpy.data.lights.remove(copy)
    return values


def _node_path(block: Any, name: str) -> str:
    return ("" if block == tree_of(block) else ".node_tree") + ".nodes" + subscript(name)


def _node_in(path: str) -> str | None:
    found = NAMED_NODE.match(path)
    return found[0] if found else None


def _new_node(block: Any, name: str) -> tuple[Message, Values]:
    """How to make the node, and the values that it then has, by their paths from `block`."""
    nodes = tree_of(block).nodes
    node, fresh = nodes[name], nodes.new(nodes[name].bl_idname)
    defaults = Reader().read(fresh).values
    nodes.remove(fresh)
    recipe = {"name": name, "type": node.bl_idname, "location": node.location[:]}
    return recipe, {_node_path(block, name) + path: value for path, value in defaults.items()}


def _encode_all(block: Any, paths: list[str], values: Values) -> Values:
    whole = dict.fromkeys(found[1] if (found := SORTED_LIST.fullmatch(path)) else path for path in paths)
    return {path: _encode(block, path, values[path]) for path in whole}


def _encode(block: Any, path: str, value: Any) -> Any:
    if value is not None and not isinstance(value, Words):
        return value
    try:
        owner, name = locate(block, path)
    except ValueError:
        return {"unsupported": True}
    if name == LINK and isinstance(owner, bpy.types.NodeSocket):
        links = [link for link in owner.links if not link.is_muted]
        return {"links": [[link.from_node.name, link.from_socket.identifier] for link in links]}
    held = getattr(owner, name, ())
    if SORTED_LIST.fullmatch(path):
        return {"items": [read_struct(item) for item in held]}
    if name == "materials":
        return {"blocks": [material and key_of(material) for material in held]}
    if held is None or isinstance(held, bpy.types.ID):
        return {"block": held and key_of(held)}
    return {"unsupported": True}
