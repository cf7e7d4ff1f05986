"""Prompts, a reward function and a tool environment for TRL's `GRPOTrainer`. It needs the extra `trl`."""

import asyncio
import base64
import inspect
import io
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from datasets import Dataset
from PIL import Image

from .bridge import GymbalError
from .chat import in_thread
from .client import Client, Episode
from .types import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

# That of a script that fails. At 0, doing nothing would beat most of a weak policy's tries.
NO_SCRIPT_REWARD = -1.0
JSON_TYPES = {"string": str, "number": float, "integer": int, "boolean": bool, "array": list, "object": dict}

Parts = list[dict[str, Any]]


class Gym:
    """A row of its data sets is a draw from a selection, so all rollouts of a row get the same task."""

    def __init__(self, url: str | None = None, **options: "Unpack[Options]") -> None:
        self._client = Client(url)
        self._options: Options = {"group": "trl", **options}
        self._tool_environment: type[ToolEnvironment] | None = None

    def draws(self, tasks: str, count: int) -> Dataset:
        """Rows for `environment`, which supplies their prompts."""
        return Dataset.from_dict({"tasks": [tasks] * count, "draw": list(range(count))})

    def prompts(self, tasks: str, count: int) -> Dataset:
        """Rows for `reward`. A task is rendered when the trainer comes to it."""

        def render(rows: dict[str, list[Any]]) -> dict[str, list[Any]]:
            with ThreadPoolExecutor() as threads:
                shown = list(threads.map(self._opening, rows["tasks"], rows["draw"]))
            prompts = [[{"role": "user", "content": parts}] for parts, _ in shown]
            return {**rows, "prompt": prompts, "images": [images for _, images in shown]}

        return self.draws(tasks, count).with_transform(render)

    def reward(self, completions: list[Parts], tasks: list[str], draw: list[int], **_: Any) -> list[float]:
        """Runs the script in each completion, all at once."""

        def play(completion: Parts, selection: str, number: int) -> float:
            with self._start(selection, {"draw": number, "max_steps": 1}) as episode:
                return _or_failure(episode.reply(completion[-1]["content"])["reward"])

        with ThreadPoolExecutor(len(completions)) as threads:
            return list(threads.map(play, completions, tasks, draw))

    def environment(self) -> "ToolEnvironment":
        """An `environment_factory`. It gives an episode's tools, and its reward."""
        if self._tool_environment is None:
            tools = self._client.request("/episodes/tools", {"tools": self._options.get("tools")})
            # TRL takes the methods of an environment's class as its tools.
            methods = {tool["name"]: _method_for(tool) for tool in tools}
            self._tool_environment = type("Gymbal", (ToolEnvironment,), methods)
        return self._tool_environment(self._start)

    def _start(self, tasks: str, options: Options) -> Episode:
        merged: Options = {**self._options, **options}
        return self._client.start(tasks, **merged)

    def _opening(self, tasks: str, draw: int) -> tuple[Parts, list[Image.Image]]:
        with self._start(tasks, {"draw": draw, "max_steps": 1, "messages": True, "record": 0}) as episode:
            parts = _message_of(episode)
        return parts, [part.pop("image") for part in parts if part["type"] == "image"]


class ToolEnvironment:
    """One rollout at a time. TRL calls `reset`, then the tools, then `get_reward`."""

    def __init__(self, start: Callable[[str, Options], Episode]) -> None:
        self._start = start
        # TRL begins all calls of a reply at once. They must run in their order.
        self._turn = asyncio.Lock()

    def reset(self, tasks: str, draw: int, **_: Any) -> Parts:
        self._episode = self._start(tasks, {"draw": draw, "messages": "tools"})
        self._fault: GymbalError | None = None
        return _message_of(self._episode)

    def get_reward(self) -> float:
        # TRL shows a tool's exception to the model and goes on. A machine's fault must not become a reward.
        if self._fault:
            raise self._fault
        return _or_failure(self._episode.end())

    async def _call(self, tool: str, arguments: dict[str, Any]) -> Parts | str:
        given = {name: value for name, value in arguments.items() if value is not None}
        async with self._turn:
            if self._episode.done:
                return "The episode is over."
            try:
                await in_thread(lambda: self._episode.call(tool, **given))
            except GymbalError as error:
                if error.status is None or error.status >= 500:
                    self._fault = error
                raise
            return _message_of(self._episode)


def _method_for(tool: dict[str, Any]) -> Callable[..., Any]:
    """`transformers` reads a tool's schema from its signature and docstring, so this writes both."""

    async def method(self: ToolEnvironment, /, **arguments: Any) -> Parts | str:
        return await self._call(tool["name"], arguments)

    schemas, required = tool["parameters"]["properties"], tool["parameters"].get("required", [])
    kind = inspect.Parameter
    parameters, lines = [kind("self", kind.POSITIONAL_ONLY)], []
    for name, schema in schemas.items():
        default = kind.empty if name in required else None
        annotation = JSON_TYPES.get(str(schema.get("type")), Any)
        parameters.append(kind(name, kind.KEYWORD_ONLY, default=default, annotation=annotation))
        rest = {key: value for key, value in schema.items() if key not in ("type", "description")}
        lines.append(f"    {name}: {schema.get('description', name)} {json.dumps(rest) if rest else ''}")
    method.__name__ = tool["name"]
    method.__doc__ = "\n".join([tool["description"], "", "Args:", *lines])
    method.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters[1:]}
    method.__dict__["__signature__"] = inspect.Signature(parameters)
    return method


def _message_of(episode: Episode) -> Parts:
    return [
        dict(part)
        if part["type"] == "text"
        else {"type": "image", "image": Image.open(io.BytesIO(base64.b64decode(part["png"]))).convert("RGB")}
        for part in episode.observation["message"]
    ]


def _or_failure(reward: float | None) -> float:
    return NO_SCRIPT_REWARD if reward is None else reward
