"""Runs a script against a recording, and then writes the numbers in which it differs."""

from typing import Any

from ....scene.blocks import all_blocks
from .dependencies import EVERYTHING, Place, Scope
from .proxies import CALL, SET, SET_ITEM, Proxy
from .ramps import RampStep
from .recording import Recording
from .steps import ScriptRun, Step, comparable
from .values import Numbers, Unsure, as_stored, detached, exact, numbers_in


class Replay(ScriptRun):
    def __init__(self, recording: Recording) -> None:
        super().__init__(recording.roots)
        self.writes: dict[Place, list[Numbers]] = {}
        # The values that the script read, by place and by the number of earlier writes to that place.
        self.predicted: dict[tuple[Place, int], Any] = {}
        self._steps = iter(recording.steps)
        self._changed: set[Place] = set()
        self._changed_scopes: set[Scope] = set()

    def is_complete(self) -> bool:
        return next(self._steps, None) is None

    def _take(
        self, action: str, proxy: Proxy, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> tuple[Step, Any]:
        step = next(self._steps, None)
        if step is None or step.action != action or step.proxy is not proxy:
            raise Unsure
        place = step.place
        if place and action in (SET, SET_ITEM):
            self._note_write(step, place, *arguments)
        elif step.arguments != comparable((arguments, options)):
            if not step.ramp or action not in (SET, CALL):
                raise Unsure
            self._note_change(Scope(step.ramp.block, step.ramp.path))
        self._note_ramp_step(step, arguments, options)
        if step.depends_on in self._changed_scopes:
            raise Unsure
        if place is None or place not in self._changed or action in (SET, SET_ITEM):
            return step, step.result
        writes = self.writes[place]
        self.predicted[place, len(writes)] = value = as_stored(writes[-1], step.result)
        return step, value

    def _note_write(self, step: Step, place: Place, name: Any, value: Any) -> None:
        written = numbers_in(value)
        if written is None or step.arguments != (name, type(written) if place.is_custom else None):
            raise Unsure
        self.writes.setdefault(place, []).append(written)
        if exact(written) != exact(step.written):
            self._changed.add(place)
            self._note_change(place.scope)

    def _note_change(self, scope: Scope) -> None:
        self._changed_scopes.update((EVERYTHING, Scope(scope.block), scope))


class RecordedScene:
    """The open scene, as a recorded script and the replays since then have left it."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self._writes = recording.writes
        self._ramp_arguments = {ramp: _arguments(steps) for ramp, steps in recording.ramp_steps.items()}
        self._blocks = {block.as_pointer(): block for _, block in all_blocks()}
        self._owners: dict[Place, Any] = {}

    def follow(self, replay: Replay) -> bool:
        """False where the script read a stale value from a ramp, and must be replayed once more.

        After `Unsure`, the scene is of no more use.
        """
        if not replay.is_complete():
            raise Unsure
        is_settled = True
        try:
            for place, values in replay.writes.items():
                if exact(values) != exact(self._writes[place]):
                    self._write(place, values, replay)
            for ramp, steps in replay.ramp_steps.items():
                if (arguments := _arguments(steps)) != self._ramp_arguments[ramp]:
                    is_settled &= ramp.redo(self._blocks[ramp.block], steps)
                    self._ramp_arguments[ramp] = arguments
        except (LookupError, ValueError, TypeError, AttributeError, OverflowError, RuntimeError):
            raise Unsure from None
        self._writes = replay.writes
        return is_settled

    def _write(self, place: Place, values: list[Numbers], replay: Replay) -> None:
        owner = self._owners[place] = self._owners.get(place) or self._find(place)
        for count, value in enumerate(values, 1):
            place.write(owner, value)
            told = replay.predicted.get((place, count))
            # Blender may have clamped it.
            if told is not None and exact(told) != exact(detached(place.read(owner))):
                raise Unsure

    def _find(self, place: Place) -> Any:
        """The place's owner. Raises `Unsure` if it is gone, or the script's value has been overwritten."""
        block = self._blocks[place.scope.block]
        owner = block.path_resolve(place.path) if place.path else block
        is_same = owner.as_pointer() == place.address
        if not is_same or exact(detached(place.read(owner))) != exact(self.recording.stored[place]):
            raise Unsure
        return owner


def _arguments(steps: list[RampStep]) -> list[Any]:
    return [comparable((step.arguments, step.options)) for step in steps]
