"""Runs a script in the real scene, and keeps each of its steps."""

from typing import Any

import bpy

from .dependencies import EVERYTHING, Place, after_step, before_step, place_of
from .proxies import ACTIONS, CALL, GET, GET_ITEM, SET, SET_ITEM, Proxy, Roots, is_proxy, make_proxy
from .ramps import OWN_METHODS, PARTS, WHOLES, Ramp
from .steps import ScriptRun, Step, comparable
from .values import MATH_TYPES, PLAIN_TYPES, VECTOR_TYPES, Numbers, Unsure, detached, exact, numbers_in

# Beyond this, a replay takes about as long as opening a scene.
MOST_STEPS = 100_000


class Recording(ScriptRun):
    def __init__(self) -> None:
        super().__init__(Roots())
        self.steps: list[Step] = []
        # What each place was given, in order, and what it then read as.
        self.writes: dict[Place, list[Numbers]] = {}
        self.stored: dict[Place, Any] = {}
        self._proxies: dict[int, Proxy] = {}
        # By the ramp's address, and by the identity of a proxy for it or for a part of it.
        self._ramps: dict[int, Ramp] = {}
        self._ramp_of: dict[int, Ramp] = {}

    def _take(
        self, action: str, proxy: Proxy, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> tuple[Step, Any]:
        if len(self.steps) == MOST_STEPS:
            raise Unsure
        step = Step(action, proxy, comparable((arguments, options)))
        self.steps.append(step)
        step.ramp = self._ramp_of.get(id(proxy))
        self.roots.natively(self._perform, step, _real(arguments), _real(options))
        self.roots.natively(self._follow_ramps, step, arguments)
        self._note_ramp_step(step, arguments, options)
        return step, step.result

    def _perform(self, step: Step, arguments: tuple[Any, ...], options: dict[str, Any]) -> None:
        action, real = step.action, step.proxy._real
        owner, name = step.proxy._origin if action == CALL else (real, arguments[0] if arguments else "")
        try:
            step.depends_on = before_step(action, owner, name, arguments)
            result = (
                None
                if _is_no_change(action, owner, arguments)
                else ACTIONS[action](real, *arguments, **options)
            )
        except Exception as error:
            step.error = error.with_traceback(None)
            return
        if action in (SET, SET_ITEM):
            self._note_write(step, owner, *arguments)
            return
        if action != GET and isinstance(result, MATH_TYPES) and result.owner is not None:
            raise Unsure
        result = detached(result)
        if action in (GET, GET_ITEM):
            step.place = place_of(action, owner, name, result)
        if isinstance(result, bpy.types.Depsgraph):
            raise Unsure
        # A call may have freed its owner.
        if step.depends_on != EVERYTHING:
            found = after_step(action, owner, result, step.place)
            step.depends_on = EVERYTHING if found and step.depends_on else found or step.depends_on
        is_operator = step.proxy._origin[0] is bpy.ops
        step.result = self._kept(result, (real, f"{step.proxy._origin[1]}.{name}" if is_operator else name))

    def _follow_ramps(self, step: Step, arguments: tuple[Any, ...]) -> None:
        if step.ramp:
            if step.action == CALL and step.proxy._origin[1] not in OWN_METHODS:
                raise Unsure
            # A ramp's step is run again in each replay, and its result is checked then.
            step.depends_on = None
            step.ramp.note_step(step.action)
        for proxy in _proxies_in(step.result):
            real, ramp = proxy._real, step.ramp
            if not ramp and isinstance(real, WHOLES) and isinstance(step.proxy._real, bpy.types.Node):
                ramp = self._ramps.get(real.as_pointer()) or Ramp(real, step.proxy._real, arguments[0])
                self._ramps[ramp.address] = ramp
                ramp.proxies.append(proxy)
            if ramp and not isinstance(real, bpy.types.ID):
                self._ramp_of[id(proxy)] = ramp
            elif isinstance(real, (*WHOLES, *PARTS)) and isinstance(real.id_data, bpy.types.NodeTree):
                raise Unsure

    def _note_write(self, step: Step, owner: Any, name: Any, value: Any) -> None:
        step.written = numbers_in(value)
        place = None if step.written is None else place_of(step.action, owner, name, value)
        stored = place and detached(place.read(owner))
        if place and step.written is not None and numbers_in(stored) is not None:
            # A custom property takes the type of what it is given.
            step.place, step.arguments = place, (name, type(step.written) if place.is_custom else None)
            self.writes.setdefault(place, []).append(step.written)
            self.stored[place] = stored

    def _kept(self, result: Any, origin: tuple[Any, str]) -> Any:
        kind = type(result)
        if kind in PLAIN_TYPES or isinstance(result, type):
            return result
        if kind in VECTOR_TYPES:
            return detached(result)
        if kind in (list, tuple, set):
            return kind(self._kept(member, (origin[0], "")) for member in result)
        # Blender has one Python object for each data-block, and scripts compare them with `is`.
        if id(result) not in self._proxies:
            self._proxies[id(result)] = make_proxy(result, origin)
        return self._proxies[id(result)]


def _is_no_change(action: str, owner: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether this only writes back a vector that the script has read."""
    if action != SET or not isinstance(arguments[1], VECTOR_TYPES):
        return False
    now = detached(getattr(owner, arguments[0], None))
    if getattr(now, "order", None) != getattr(arguments[1], "order", None) and type(now) is type(
        arguments[1]
    ):
        raise Unsure
    return bool(
        place_of(SET, owner, *arguments)
        and type(now) is type(arguments[1])
        and exact(now) == exact(arguments[1])
    )


def _proxies_in(result: Any) -> list[Proxy]:
    if type(result) in (tuple, list):
        return [proxy for member in result for proxy in _proxies_in(member)]
    return [result] if is_proxy(result) else []


def _real(value: Any) -> Any:
    kind = type(value)
    if kind in (tuple, list):
        return kind(map(_real, value))
    if kind is dict:
        return {key: _real(member) for key, member in value.items()}
    return value._real if is_proxy(value) else value
