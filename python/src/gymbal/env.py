"""`gymbal/Edit-v0`: the Gymnasium environment."""

import base64
import contextlib
import io
import os
from typing import Any

import gymnasium
import numpy
from gymnasium import spaces
from numpy.typing import NDArray
from PIL import Image

from .bridge import GymbalError
from .client import Client, Episode
from .spaces import AnyText
from .types import View

SCRIPT_LENGTH = 2_000_000
TEXT_LENGTH = 20_000
DRAWS = 2**31


class EditEnv(gymnasium.Env[dict[str, Any], str]):
    """An action is a whole script, which runs in the untouched scene.

    An observation has `script`, its `renders`, the `goal`, the task's `description` where it may be read,
    and `error`, which is empty unless the script failed. Pictures are padded with black to `views` squares,
    so that all tasks fit one space. `shape` has the number, height and width of the real ones.

    A step's reward is the change in the episode's reward, which is that of the latest script. So the rewards
    add up to the episode's, and a repeated script earns 0. `info["episode_reward"]` has the sum.

    `options` are those of `gymbal.Options`. `reset` takes them too, and `tasks`, for one episode.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 1}  # noqa: RUF012

    def __init__(
        self,
        tasks: str | os.PathLike[str] = "train",
        resolution: int = 128,
        samples: int = 8,
        max_steps: int = 10,
        *,
        views: int = 2,
        url: str | None = None,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self.client = Client(url)
        self.client.count(tasks)  # A wrong selection is reported now.
        self.render_mode = render_mode
        self.episode: Episode | None = None
        self._episode_reward = 0.0
        self._options = {"tasks": tasks, "samples": samples, "max_steps": max_steps, **options}
        self._padded = (views, resolution, resolution, 3)
        self._size = (resolution, resolution)
        self.action_space = AnyText(SCRIPT_LENGTH)
        self.observation_space = spaces.Dict(
            script=AnyText(SCRIPT_LENGTH),
            renders=spaces.Box(0, 255, self._padded, numpy.uint8),
            goal=spaces.Box(0, 255, self._padded, numpy.uint8),
            shape=spaces.Box(0, numpy.array(self._padded[:3]), dtype=numpy.int64),
            description=AnyText(TEXT_LENGTH),
            error=AnyText(TEXT_LENGTH),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        super().reset(seed=seed)
        self.close()
        self._episode_reward = 0.0
        chosen = {"draw": int(self.np_random.integers(DRAWS)), **self._options, **(options or {})}
        episode = self.episode = self.client.start(**chosen, resolution=self._padded[1])
        renders = episode.observation["renders"]
        if len(renders) > self._padded[0]:
            raise ValueError(f"{episode.task_id} has {len(renders)} input views. Pass views={len(renders)}.")
        self._size = _open(renders[0]).size
        return self._observe(episode), {"task": episode.task_id}

    def step(self, action: str) -> tuple[dict[str, Any], float, bool, bool, dict[str, Any]]:
        if self.episode is None:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        step = self.episode.step(action)
        reward, info = step["reward"], step["info"]
        assert reward is not None
        gain, self._episode_reward = reward - self._episode_reward, float(reward)
        # A vector environment needs one type for a key, so there is no None.
        losses = {
            "start_pl": float(info["startPl"]),
            "disqualified": info["disqualified"] or "",
            **({} if info["pl"] is None else {"pl": float(info["pl"])}),
        }
        facts = {"task": self.episode.task_id, "episode_reward": self._episode_reward, **losses}
        return self._observe(self.episode), gain, step["terminated"], step["truncated"], facts

    def render(self) -> Any:
        """The renders, above the goal."""
        if self.render_mode is None or self.episode is None:
            return None
        seen = self._observe(self.episode)
        return numpy.vstack([numpy.hstack(list(seen[name])) for name in ("renders", "goal")])

    def close(self) -> None:
        episode, self.episode = self.episode, None
        if episode and not episode.done:
            # It may have expired, or the bridge may have gone first.
            with contextlib.suppress(GymbalError):
                episode.end()

    def _observe(self, episode: Episode) -> dict[str, Any]:
        seen, cameras, (width, height) = episode.observation, episode.task["cameras"], self._size
        error = seen["error"]
        where = f"Line {error['line']}: " if error and error["line"] is not None else ""
        return {
            "script": seen["script"][:SCRIPT_LENGTH],
            "renders": self._stack(seen["renders"], cameras),
            "goal": self._stack(seen["goal"], cameras),
            "shape": numpy.array([len(cameras), height, width], numpy.int64),
            "description": episode.task["description"] or "",
            "error": (where + error["message"])[:TEXT_LENGTH] if error else "",
        }

    def _stack(self, views: list[View], cameras: list[str]) -> NDArray[numpy.uint8]:
        pictures, (width, height) = numpy.zeros(self._padded, numpy.uint8), self._size
        for view in views:
            # A goal that is a picture has a size of its own.
            picture = _open(view).convert("RGB").resize(self._size, Image.Resampling.BICUBIC)
            pictures[cameras.index(view["camera"]), :height, :width] = numpy.asarray(picture)
        return pictures


def _open(view: View) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(view["png"])))
