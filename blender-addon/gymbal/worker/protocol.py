"""What every job carries and what every job reports. bridge/blender/job.ts describes each field."""

from typing import Any, Literal, TypedDict

FailureKind = Literal["syntax", "api", "exception", "exit", "timeout", "crash"]


class Settings(TypedDict):
    resolution: int
    samples: int
    denoise: bool


class Stage(TypedDict):
    protocol: Literal["studio", "3dcodebench"]
    centre: list[float]
    radius: float


class _Rules(TypedDict):
    settings: dict[str, Any]
    cameras: dict[str, Any]
    hiddenCameras: list[str]
    activeView: str | None
    styleModules: list[str]


class Rules(_Rules, total=False):
    stage: Stage


class _ScriptFiles(TypedDict):
    modules: dict[str, str]
    files: dict[str, str]


class ScriptFiles(_ScriptFiles, total=False):
    packed: dict[str, str]


NOTHING_BESIDE: ScriptFiles = {"modules": {}, "files": {}}


class _Job(TypedDict):
    id: int
    kind: str
    scene: str | None
    script: str
    scriptSeconds: float


class Job(_Job, total=False):
    """It also holds the parameters of its kind, which are those of that function in jobs.py."""

    beside: ScriptFiles
    settings: Settings | None
    aspect: float
    rules: Rules
    preload: str
    legacyNames: bool
    pythonPath: list[str]


class _Failure(TypedDict):
    kind: FailureKind
    message: str
    line: int | None


class Failure(_Failure, total=False):
    traceback: str
    hint: str


class _Report(TypedDict):
    error: Failure | None
    value: Any
    translated: list[str]
    restored: list[str]
    blocked: list[str]
    warnings: list[str]
    renderMs: float
    spent: bool


class Report(_Report, total=False):
    """The fields of a `result` message."""

    declined: bool
    unreadable: str


def blank_report() -> Report:
    return Report(
        error=None, value=None, translated=[], restored=[], blocked=[], warnings=[], renderMs=0, spent=False
    )
