"""Keyframes, NLA strips and drivers, which Blender applies over whatever a script has set."""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import bpy

from .blocks import Address, all_blocks
from .handlers import handling

MOST_WARNINGS = 20
KEYFRAME, NLA_STRIP, DRIVER = "A keyframe", "A keyframe in an NLA strip", "A driver"
# A script can move an object without naming the property that is animated.
TRANSFORMS = re.compile("location|rotation|scale")
SETS_TRANSFORM = re.compile("matrix|dimensions|transform")


class Channel(NamedTuple):
    """One animated number."""

    block: Address
    path: str
    component: int

    def read(self) -> Any:
        """None once the property is gone."""
        try:
            value = self.block.find().path_resolve(self.path)
            return value if isinstance(value, float | int | str) else value[self.component]
        except (AttributeError, ValueError, TypeError, IndexError):
            return None

    @property
    def name(self) -> str:
        """The last word of its path."""
        return str(re.findall(r'"[^"]*"|\w+', re.sub(r"\[\d+\]$", "", self.path))[-1].strip('"'))


def channels() -> dict[Channel, str]:
    """Each animated channel, with the source that wins: `KEYFRAME`, `NLA_STRIP` or `DRIVER`."""
    return {
        Channel(address, curve.data_path, curve.array_index): source
        for address, block in all_blocks()
        if getattr(block, "animation_data", None)
        for source, curve in curves_of(block.animation_data)
        if curve.data_path
    }


def curves_of(animation: Any) -> Iterator[tuple[str, Any]]:
    """The F-curves of a block's `animation_data`, in the order that Blender applies them."""
    strips = [strip for track in animation.nla_tracks if not track.mute for strip in track.strips]
    while strips:
        strip = strips.pop()
        strips += strip.strips
        yield from ((NLA_STRIP, curve) for curve in _action_curves(strip) if not curve.mute)
    yield from ((KEYFRAME, curve) for curve in _action_curves(animation) if not curve.mute)
    yield from ((DRIVER, curve) for curve in animation.drivers if not curve.mute)


def _action_curves(user: Any) -> list[Any]:
    if user.action is None or not hasattr(user, "action_slot"):
        return list(user.action.fcurves) if user.action else []
    # Since Blender 4.4, an action has a slot for each block that it animates.
    strips = (strip for layer in user.action.layers for strip in layer.strips if user.action_slot)
    bags = (strip.channelbag(user.action_slot) for strip in strips)
    return [curve for bag in bags if bag for curve in bag.fcurves]


def evaluate_hidden_drivers() -> None:
    """Gives each driven property its value in a render. Blender skips what the viewport hides."""
    for block in (*bpy.data.collections, *bpy.data.objects):
        block.hide_viewport = False
    scene = bpy.context.scene
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


class AnimationWatch:
    """Finds the values that a script sets and animation then replaces."""

    def __init__(self, source: str, modules: Iterable[str]) -> None:
        self._source = source
        self._all_code = "\n".join([source, *modules])
        self._set_by_script: dict[Channel, Any] = {}
        self._evaluated = {channel: channel.read() for channel in self._named(channels())}

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Every operator evaluates drivers, so a value may be gone before the script ends."""
        with contextlib.ExitStack() as stack:
            if self._evaluated:
                stack.enter_context(handling(self._note_changes, "depsgraph_update_pre", "frame_change_pre"))
                stack.enter_context(handling(self._reread, "depsgraph_update_post", "frame_change_post"))
            yield
        self._note_changes()

    def apply_animation(self, has_handlers: bool) -> list[str]:
        """Evaluates the frame as a render will, and returns a warning for each property that this undoes."""
        sources = channels()
        if not sources and not has_handlers:
            return []
        for channel in self._named(sources):
            if channel not in self._evaluated and sources[channel] != DRIVER:
                self._set_by_script[channel] = channel.read()
        scene = bpy.context.scene
        scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
        warnings = (
            self._describe(channel, sources[channel])
            for channel, value in self._set_by_script.items()
            if channel in sources and _differ(value, channel.read())
        )
        return list(dict.fromkeys(warnings))[:MOST_WARNINGS]

    def _named(self, found: dict[Channel, str]) -> list[Channel]:
        """A rig has thousands of channels, so only those that the script could mean are read."""
        if not found:
            return []
        sets_transform = SETS_TRANSFORM.search(self._all_code) is not None
        names = {name for name in {channel.name for channel in found} if name in self._all_code}
        return [
            channel
            for channel in found
            if channel.name in names
            or channel.path.endswith('"]')
            or (sets_transform and TRANSFORMS.match(channel.name))
        ]

    def _note_changes(self) -> None:
        for channel, evaluated in self._evaluated.items():
            if _differ(value := channel.read(), evaluated):
                self._set_by_script[channel] = value

    def _reread(self) -> None:
        self._evaluated = {channel: channel.read() for channel in self._evaluated}

    def _describe(self, channel: Channel, source: str) -> str:
        """Gives no value, since the script may be a goal."""
        line = self._line_of(channel)
        setter = "the script" if line is None else f"line {line}"
        remedy = "what drives it, or remove the driver" if source == DRIVER else "the keyframe, or remove it"
        target = describe_property(channel)
        return f"{source} replaces the value that {setter} gives {target}. Change {remedy}."

    def _line_of(self, channel: Channel) -> int | None:
        """Of the lines that assign such a property, the one that mentions most of its path."""
        assigns = re.compile(rf"""[."']{re.escape(channel.name)}\b[^=]*=(?!=)""")
        names = [channel.block.name, *re.findall(r'"([^"]*)"', channel.path), _socket_name(channel)]
        scores = {
            number: sum(f'"{name}"' in text.replace("'", '"') for name in names if name)
            for number, text in enumerate(self._source.split("\n"), 1)
            if assigns.search(text.partition("#")[0])
        }
        highest = max(scores.values(), default=0)
        best = [number for number, score in scores.items() if score == highest]
        return best[0] if len(best) == 1 else None


def describe_property(channel: Channel) -> str:
    path = channel.path if channel.path.startswith("[") else f".{channel.path}"
    socket = _socket_name(channel)
    return f"{channel.block}{path}" + (f' ("{socket}")' if socket else "")


def _socket_name(channel: Channel) -> str | None:
    """A path gives a node's socket by its number."""
    if not channel.path.endswith("].default_value") or channel.read() is None:
        return None
    return str(channel.block.find().path_resolve(channel.path.removesuffix(".default_value")).name)


def _differ(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return not math.isclose(first, second, rel_tol=1e-5, abs_tol=1e-6)
    return first is not None and second is not None and bool(first != second)
