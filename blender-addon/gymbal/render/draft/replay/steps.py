"""What recording and replaying share: the steps of a script, and the vectors that it holds."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .dependencies import EVERYTHING, Place, Scope
from .proxies import CALL, GET, SET, SET_ITEM, Proxy, Roots, is_proxy
from .ramps import Ramp, RampStep
from .values import PLAIN_TYPES, VECTOR_TYPES, Numbers, Unsure, detached, exact

MOST_HELD = 64


@dataclass(slots=True)
class Step:
    action: str
    proxy: Proxy
    # For a write to a `place`, only its name.
    arguments: Any
    result: Any = None
    error: Exception | None = None
    depends_on: Scope | None = None
    place: Place | None = None
    written: Numbers | None = None
    ramp: Ramp | None = None


@dataclass(slots=True)
class Held:
    """The copy that a script gets of a vector such as `item.location`. Its changes are written back."""

    vector: Any
    proxy: Proxy
    name: str
    place: Place | None
    # None until it has been written back once.
    seen: Any


def comparable(value: Any) -> Any:
    if type(value) in PLAIN_TYPES:
        return type(value), value
    if is_proxy(value):
        return id(value)
    try:
        return exact(value)
    except ValueError:
        if isinstance(value, dict):
            return dict, *map(comparable, value.items())
        if isinstance(value, (tuple, list)):
            return tuple(map(comparable, value))
        if isinstance(value, (int, float, str)):
            return type(value), value
        raise Unsure from None


class ScriptRun:
    """One run of a script behind proxies. A subclass says what each step gives."""

    def __init__(self, roots: Roots) -> None:
        self.roots = roots
        self.ramp_steps: dict[Ramp, list[RampStep]] = {}
        self._held: list[Held] = []
        self.is_unsure = False

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Afterwards, `is_unsure` tells whether a step raised `Unsure`, whatever the script made of that."""
        with self.roots.intercepted(self):
            yield
            try:
                if not self.is_unsure:
                    self._write_back()
            except Unsure:
                self.is_unsure = True

    def access(self, action: str, proxy: Proxy, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        try:
            if self.is_unsure:
                raise Unsure
            if self._held:
                self._write_back()
            step, result = self._take(action, proxy, arguments, options)
            if self._held and action in (SET, SET_ITEM, CALL):
                self._refresh(step)
            if action == GET and type(result) in VECTOR_TYPES:
                return self._hold(step, arguments[0], result)
        except BaseException:
            self.is_unsure = True
            raise
        if step.error:
            raise type(step.error)(*step.error.args)
        return _copied(result)

    def _take(
        self, action: str, proxy: Proxy, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> tuple[Step, Any]:
        """The step, and its result in this run."""
        raise NotImplementedError

    def _note_ramp_step(self, step: Step, arguments: tuple[Any, ...], options: dict[str, Any]) -> None:
        if step.ramp:
            self.ramp_steps.setdefault(step.ramp, []).append(RampStep(step, _copied(arguments), options))

    def _hold(self, step: Step, name: str, result: Any) -> Any:
        for held in self._held:
            if step.place and held.place == step.place:
                return held.vector
        if len(self._held) == MOST_HELD:
            raise Unsure
        # `item.location.x = 0` must be the same step whether or not it changes anything.
        seen = None if step.place else exact(result)
        self._held.append(Held(detached(result), step.proxy, name, step.place, seen))
        return self._held[-1].vector

    def _write_back(self) -> None:
        for held in self._held:
            if (now := exact(held.vector)) != held.seen:
                held.seen = now
                step, _ = self._take(SET, held.proxy, (held.name, held.vector), {})
                if step.error or (step.depends_on and len(self._held) > 1):
                    raise Unsure
        # Drop the vectors that the script has let go. Two references remain: `held`'s and the argument.
        self._held = [held for held in self._held if sys.getrefcount(held.vector) > 2]

    def _refresh(self, step: Step) -> None:
        """Blender's own vectors follow the scene."""
        for held in self._held:
            if held.place is None or step.depends_on in (EVERYTHING, held.place.scope):
                raise Unsure
            if held.place == step.place:
                held.vector[:] = self._take(GET, held.proxy, (held.name,), {})[1]
                held.seen = exact(held.vector)


def _copied(result: Any) -> Any:
    """The script may change what it is given."""
    kind = type(result)
    if kind in (list, tuple, set):
        return kind(map(_copied, result))
    return detached(result) if kind in VECTOR_TYPES else result
