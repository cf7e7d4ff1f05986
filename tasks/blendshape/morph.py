"""Turns a model with parameters into a mesh with one shape key for each parameter."""

from collections.abc import Callable, Mapping, Sequence

from kit.mesh import Shape, add_object

Pose = Mapping[str, float]


def add_morphing_object(name: str, model: Callable[[Pose], Shape], keys: Sequence[str]) -> None:
    """`model` must give the same faces for every pose. Blender blends the poses in straight lines."""
    rest = dict.fromkeys(keys, 0.0)
    added = add_object(name, model(rest))
    added.shape_key_add(name="Basis")
    for key in keys:
        block = added.shape_key_add(name=key, from_mix=False)
        block.data.foreach_set("co", [axis for point in model({**rest, key: 1.0}).points for axis in point])
        block.value = 0
