"""Colour ramps and curve mappings. They sort their points, so a replay takes all their steps anew."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy

from .proxies import ACTIONS, CALL, GET, SET, Proxy, is_proxy
from .values import PLAIN_TYPES, VECTOR_TYPES, Unsure, detached, exact

WHOLES = (bpy.types.ColorRamp, bpy.types.CurveMapping)
PARTS = (bpy.types.ColorRampElement, bpy.types.CurveMap, bpy.types.CurveMapPoint)
# These read or change nothing outside the ramp.
OWN_METHODS = ("new", "remove", "update", "initialize", "evaluate", "values", "items", "reset_view")


class RampStep(NamedTuple):
    action: str
    proxy: Proxy
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    result: Any
    error: Exception | None


class Ramp:
    """A node's ramp or mapping, with its state before the script and after the script's last step on it."""

    def __init__(self, real: Any, node: Any, name: str) -> None:
        self.block: int = node.id_data.as_pointer()
        self.path: str = node.path_from_id()
        self.address: int = real.as_pointer()
        self.name = name
        # Those that stand for the ramp itself.
        self.proxies: list[Proxy] = []
        self._before = self._after = _state_of(real)
        self._real = real

    def note_step(self, action: str) -> None:
        if action in (SET, CALL):
            self._after = _state_of(self._real)

    def redo(self, block: Any, steps: list[RampStep]) -> None:
        """Raises `Unsure` unless every step gives what the script was told."""
        node = block.path_resolve(self.path)
        real = getattr(node, self.name)
        if real.as_pointer() != self.address or _state_of(real) != self._after:
            raise Unsure
        _restore(real, self._before)
        if _state_of(real) != self._before:
            raise Unsure
        reals = {id(proxy): real for proxy in self.proxies}
        for step in steps:
            _take(step, reals)
        self._after = _state_of(real)
        # A curve's point does not tell its tree that it has changed.
        node.mute = node.mute


def _take(step: RampStep, reals: dict[int, Any]) -> None:
    arguments = [reals[id(each)] if is_proxy(each) else each for each in step.arguments]
    try:
        result = ACTIONS[step.action](reals[id(step.proxy)], *arguments, **step.options)
    except Exception as error:
        if type(error) is not type(step.error):
            raise Unsure from None
        return
    if step.error:
        raise Unsure
    for told, found in _pairs(step.result, detached(result) if step.action == GET else result):
        if is_proxy(told):
            reals[id(told)] = found
        elif isinstance(told, (*PLAIN_TYPES, *VECTOR_TYPES)) and exact(told) != exact(detached(found)):
            raise Unsure


def _pairs(told: Any, found: Any) -> Iterator[tuple[Any, Any]]:
    if type(told) in (list, tuple):
        for pair in zip(told, found, strict=True):
            yield from _pairs(*pair)
    else:
        yield told, found


def _point_lists(real: Any) -> list[Any]:
    return [real.elements] if isinstance(real, bpy.types.ColorRamp) else [each.points for each in real.curves]


def _state_of(real: Any) -> Any:
    return _values_of(real), [[_values_of(point) for point in points] for points in _point_lists(real)]


def _values_of(struct: Any) -> dict[str, Any]:
    names = (each.identifier for each in struct.bl_rna.properties if not each.is_readonly)
    values = {name: getattr(struct, name) for name in names}
    return {name: value if type(value) in PLAIN_TYPES else tuple(value) for name, value in values.items()}


def _restore(real: Any, state: Any) -> None:
    settings, lists = state
    _assign(real, settings)
    is_ramp = isinstance(real, bpy.types.ColorRamp)
    for points, wanted in zip(_point_lists(real), lists, strict=True):
        if [_values_of(point) for point in points] == wanted:
            continue
        ends = wanted[:1] if is_ramp else [wanted[0], wanted[-1]]
        while len(points) > len(ends):
            points.remove(points[1])
        for point, values in zip(points, ends, strict=True):
            _assign(point, values)
        for values in wanted[1 : None if is_ramp else -1]:
            points.new(*([values["position"]] if is_ramp else values["location"]))
        for point, values in zip(points, wanted, strict=True):
            _assign(point, values)


def _assign(struct: Any, values: dict[str, Any]) -> None:
    now = _values_of(struct)
    for name, value in values.items():
        if now[name] != value:
            setattr(struct, name, value)
