"""What the HTTP API takes and gives. Pictures are PNG files in base 64."""

from typing import Any, Literal, TypedDict


class Options(TypedDict, total=False):
    """Of an episode. The bridge has the defaults."""

    # The same selection, seed and draw give the same task.
    seed: int
    draw: int
    resolution: int
    samples: int
    denoise: bool
    max_steps: int
    # The tools to keep or, each after a minus, to take away. `tune` must be named, or added as `+tune`.
    tools: list[str]
    use_description: bool
    timeout_seconds: float
    # Adds to each observation the same as a chat message. With "tools", the first asks for calls.
    messages: bool | Literal["tools"]
    # What its rollout is listed under, and the chance that it is recorded.
    group: str
    policy: str
    record: float
    idle_seconds: float


class View(TypedDict):
    camera: str
    png: str


class Failure(TypedDict):
    kind: str
    message: str
    line: int | None


class TextPart(TypedDict):
    type: Literal["text"]
    text: str


class ImagePart(TypedDict):
    type: Literal["image"]
    png: str


class _OnRequest(TypedDict, total=False):
    # Of a tool call: its `value`, and its `pictures`.
    result: dict[str, Any]
    message: list[TextPart | ImagePart]


class Observation(_OnRequest):
    """All that a policy may see."""

    candidate: str
    script: str
    renders: list[View]
    goal: list[View]
    error: Failure | None
    output: str


class Info(TypedDict):
    steps: int
    pl: float | None
    startPl: float
    disqualified: str | None


class Step(TypedDict):
    """Only `observation` is for the policy.

    `reward` is that of the step's candidate, and None without one. The episode's is the latest, not the sum.
    """

    observation: Observation
    reward: float | None
    terminated: bool
    truncated: bool
    info: Info
