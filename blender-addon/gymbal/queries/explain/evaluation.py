"""Finds the writes that keyframes, drivers or constraints replace as Blender evaluates the scene."""

from collections.abc import Iterable
from typing import Any

import bpy

from .reading import Place
from .usage import Reason
from .writes import Write

TRANSFORMS = ("location", "rotation_euler", "rotation_quaternion", "scale")
NUDGE = 0.37


def find_replaced(places: dict[Write, Place]) -> dict[Write, Reason]:
    """Evaluates the scene, which covers actions, NLA strips, muted curves and broken drivers."""
    numeric = [(write, place) for write, place in places.items() if isinstance(write.stored, (int, float))]
    # Not simply the last write: an operator that evaluates the animation seems to write the keyframe's value.
    lost = _last_of_each(
        (write, place)
        for write, place in numeric
        if getattr(place.owner.id_data, "animation_data", None)
        and differ(value_at(place, write), write.stored)
    )
    finals = [value_at(place, write) for write, place in lost]
    for write, place in lost:
        _set(place, write, write.stored)
    if lost:
        scene = bpy.context.scene
        scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    replaced = {
        write: ("driver" if _has_driver(place.owner, write) else "keyframe", "")
        for write, place in lost
        if differ(value_at(place, write), write.stored)
    }
    for (write, place), final in zip(lost, finals, strict=True):
        _set(place, write, final)
    animated = {_key(write) for write in replaced}
    for write, place in _last_of_each(numeric):
        is_transform = (
            place.item.kind == "objects" and write.name in TRANSFORMS and _key(write) not in animated
        )
        if is_transform and (name := _overriding_constraint(place, write)):
            replaced[write] = "constraint", name
    return replaced


def _key(write: Write) -> tuple[int, str, int | None]:
    return write.address, write.name, write.index


def _last_of_each(writes: Iterable[tuple[Write, Place]]) -> list[tuple[Write, Place]]:
    return list({_key(write): (write, place) for write, place in writes}.values())


def differ(a: float, b: float) -> bool:
    return abs(a - b) > 1e-5 * max(1, abs(b))


def value_at(place: Place, write: Write) -> Any:
    value = place.owner.path_resolve(write.name)
    return value if write.index is None else value[write.index]


def _set(place: Place, write: Write, value: Any) -> None:
    if write.index is not None:
        place.owner.path_resolve(write.name)[write.index] = value
    elif write.name.startswith("["):
        place.owner[write.name[2:-2]] = value
    else:
        setattr(place.owner, write.name, value)


def _has_driver(owner: Any, write: Write) -> bool:
    path = f"{owner.path_from_id() if owner != owner.id_data else ''}{write.name}"
    drivers = owner.id_data.animation_data.drivers
    return any(
        curve.array_index == (write.index or 0) and curve.data_path.replace(".", "") == path.replace(".", "")
        for curve in drivers
    )


def _overriding_constraint(place: Place, write: Write) -> str | None:
    """The first constraint of an object that stays where it is when the value is nudged either way."""
    item = place.owner
    active = [rule for rule in getattr(item, "constraints", []) if not rule.mute and rule.influence > 0]
    if not active or not item.visible_get():
        return None
    value, poses = value_at(place, write), []
    for nudge in (NUDGE, -NUDGE, 0):
        _set(place, write, value + nudge)
        bpy.context.view_layer.update()
        poses.append([number for row in item.matrix_world for number in row])
    moves = any(abs(a - b) > 1e-4 for pose in poses[:2] for a, b in zip(pose, poses[2], strict=True))
    return None if moves else active[0].name
