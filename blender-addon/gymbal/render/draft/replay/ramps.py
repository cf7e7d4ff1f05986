"""Colour ramps and curve mappings. They sort their points, so a replay takes all their steps anew."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy

from .proxies import ACTIONS, CALL, SET, Proxy, is_proxy
from .values import PLAIN_TYPES, VECTOR_TYPES, Unsure, detached, exact

if TYPE_CHECKING:
    from .steps import Step

WHOLES = (bpy.types.ColorRamp, bpy.types.CurveMapping)
PARTS = (bpy.types.ColorRampElement, bpy.types.CurveMap, bpy.types.CurveMapPoint)
# These read or change nothing outside the ramp.
OWN_METHODS = ("new", "remove", "update", "initialize", "evaluate", "values", "items", "reset_view")


class RampStep(NamedTuple):
    """A recorded step, with the arguments that one run gave it."""

    step: "Step"
    arguments: tuple[Any, ...]
    options: dict[str, Any]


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

    def redo(self, block: Any, steps: list[RampStep]) -> bool:
        """Whether every step returned what the script read. If not, the record gets the real results."""
        node = block.path_resolve(self.path)
        real = getattr(node, self.name)
        if real.as_pointer() != self.address or _state_of(real) != self._after:
            raise Unsure
        _restore(real, self._before)
        if _state_of(real) != self._before:
            raise Unsure
        reals = {id(proxy): real for proxy in self.proxies}
        agreements = [_take(*step, reals) for step in steps]
        self._after = _state_of(real)
        # A curve's point does not tell its tree that it has changed.
        node.mute = node.mute
        return all(agreements)


def _take(step: "Step", arguments: tuple[Any, ...], options: dict[str, Any], reals: dict[int, Any]) -> bool:
    given = [reals[id(each)] if is_proxy(each) else each for each in arguments]
    try:
        result = detached(ACTIONS[step.action](reals[id(step.proxy)], *given, **options))
    except Exception as error:
        if type(error) is not type(step.error):
            raise Unsure from None
        return True
    if step.error:
        raise Unsure
    if isinstance(step.result, (*PLAIN_TYPES, *VECTOR_TYPES)):
        told, step.result = step.result, result
        return bool(exact(told) == exact(result))
    for told, found in _pairs(step.result, result):
        if is_proxy(told):
            reals[id(told)] = found
        elif told != found:
            raise Unsure
    return True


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
