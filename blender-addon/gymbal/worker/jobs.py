"""Every kind of job. bridge/protocol/jobs.ts lists the same names and parameters, and describes them."""

import enum
import os
from collections.abc import Callable
from typing import Any

import bpy

from ..queries import examine, parts
from ..queries.adopt import adopt
from ..queries.api_docs import look_up
from ..queries.blind import make_blind
from ..queries.difference import difference_made_by
from ..queries.explain.light_shares import measure_light_shares
from ..queries.explain.tracer import Tracer
from ..queries.explain.views import map_surfaces, measure_influence
from ..queries.outlines import find_outlines
from ..queries.shapes import clear_stage, projections, read_shape
from ..queries.starter import camera_starter, starters
from ..queries.survey import file_sets, survey
from ..queries.viewpoints import add_cameras
from ..render.frame import limited_to
from ..render.geometry import export_geometry
from ..scene.cameras import was_edited
from ..scene.export import export_scene
from ..scene.handover import hold_edits, noting_frames
from ..scene.modes import enter_object_mode
from ..scene.rules import read_state, restore
from ..scene.saving import export_copy, pack_multires, paths_after_move
from ..script.packages import probe
from .messages import Message
from .session import ScriptFailedError, Session

FREE_CAMERA = "a free camera"

Work = Callable[..., Any]


class Place(enum.Enum):
    """Where a job's function runs. A job without a script always runs in the worker."""

    # In the worker, on the scene that the script's process saved. The script cannot touch the result.
    RENDERER = enum.auto()
    # In the script's process, since it needs more than a saved file holds. It is never scored.
    SCRIPT = enum.auto()
    # In the worker, and so does the script. That worker takes no other kind of job.
    DRAFT = enum.auto()


JOBS: dict[str, tuple[Work, Place]] = {}


def job(kind: str, place: Place) -> Callable[[Work], Work]:
    return lambda work: JOBS.setdefault(kind, (work, place))[0]


@job("render", Place.RENDERER)
def _render(session: Session, cameras: list[str], geometry: bool = False) -> None:
    session.run_script()
    session.render(cameras, with_rays=True)
    if geometry:
        session.send({"type": "geometry"}, export_geometry())


@job("draft", Place.DRAFT)
def _draft(session: Session, cameras: list[str], regions: dict[str, Message] | None = None) -> None:
    session.run_script()
    for name in cameras:
        with limited_to((regions or {}).get(name)):
            session.render_view(name)


@job("background", Place.RENDERER)
def _background(session: Session, cameras: list[str]) -> None:
    session.run_script()
    for item in bpy.data.objects:
        item.visible_camera = False
    session.render(cameras)


@job("look", Place.RENDERER)
def _look(session: Session, position: list[float], target: list[float], lens: float) -> None:
    session.run_script()
    examine.add_camera(FREE_CAMERA, position, target, lens)
    session.render([FREE_CAMERA])


@job("parts", Place.RENDERER)
def _parts(
    session: Session, cameras: list[str], geometry: bool = False, without: Message | None = None
) -> Message:
    session.run_script()
    description = parts.describe()
    parts.steady_sampling()
    if without:
        parts.hide(without["kind"], without["name"])
    session.render(cameras)
    if geometry:
        session.send({"type": "geometry"}, export_geometry())
    return description


@job("poses", Place.RENDERER)
def _poses(session: Session, geometry: bool = False) -> list[Message]:
    session.run_script()
    if geometry:
        session.send({"type": "geometry"}, export_geometry())
    return examine.list_poses()


@job("surfaces", Place.RENDERER)
def _surfaces(session: Session, camera: str) -> Message:
    session.run_script()
    return map_surfaces(camera)


@job("outlines", Place.RENDERER)
def _outlines(session: Session, camera: str) -> Message | None:
    session.run_script()
    return find_outlines(camera, session.edit.scratch)


@job("lightShares", Place.RENDERER)
def _light_shares(session: Session, camera: str, x: float, y: float) -> list[Message]:
    session.run_script()
    return measure_light_shares(camera, x, y)


@job("influence", Place.RENDERER)
def _influence(session: Session, views: list[str], groups: list[list[str]]) -> Message:
    session.run_script()
    return measure_influence(views, groups)


@job("difference", Place.RENDERER)
def _difference(session: Session) -> Message:
    return difference_made_by(session.run_script)


@job("trace", Place.SCRIPT)
def _trace(session: Session, views: list[str]) -> Message:
    tracer = Tracer()
    session.run_script(tracer.execute)
    return tracer.report(views)


@job("outline", Place.SCRIPT)
def _outline(session: Session, views: list[str], name: str | None) -> Message:
    _run_and_restore(session)
    return examine.outline(name, views)


@job("projections", Place.RENDERER)
def _projections(session: Session, views: list[str]) -> Message:
    session.run_script()
    return projections(views)


@job("shapes", Place.SCRIPT)
def _shapes(session: Session, views: list[str], others: list[str]) -> Message:
    edit, cameras = session.edit, None
    shapes: list[Message | None] = []
    for script in [edit.job["script"], *others]:
        edit.job["script"] = script
        try:
            _run_and_restore(session)
            cameras = cameras or projections(views)
            shapes.append(read_shape(views[0]))
        except ScriptFailedError:
            edit.report["error"] = None
            enter_object_mode()
            shapes.append(None)
        clear_stage()
    return {"cameras": cameras or {}, "shapes": shapes}


@job("survey", Place.SCRIPT)
def _survey(session: Session) -> Message:
    before = read_state()
    session.run_script()
    found, after = survey(), read_state()
    old, new = before["cameras"], after["cameras"]
    edited = [name for name in {**old, **new} if name not in old or was_edited(old[name], new.get(name))]
    return {**found, "before": before, "after": after, "editedCameras": edited}


@job("save", Place.SCRIPT)
def _save(
    session: Session,
    moved: dict[str, str] | None = None,
    numbered: bool = False,
    blind: list[str] | None = None,
) -> None:
    _run_and_restore(session)
    if session.edit.job["script"] and blind:
        hold_edits()
    if numbered:
        add_cameras()
    if blind:
        make_blind(blind)
    pack_multires()
    path = os.path.join(session.edit.scratch, "saved.blend")
    export_copy(path, paths_after_move(moved or {}))
    session.send_file(path)


@job("export", Place.SCRIPT)
def _export(session: Session, folder: str) -> Message:
    with noting_frames():
        session.run_script()
    edit = session.edit
    restore(edit.job.get("rules"), edit.quality, edit.report, for_render=False)
    archive = os.path.join(edit.scratch, "exported.zip")
    missing = export_scene(archive, folder, edit.scratch)
    session.send_file(archive)
    return {"missing": missing}


@job("files", Place.SCRIPT)
def _files(_: Session) -> list[Message]:
    return file_sets()


@job("starters", Place.SCRIPT)
def _starters(_: Session) -> Message:
    return starters()


@job("adopt", Place.SCRIPT)
def _adopt(session: Session, name: str, painted: dict[str, str], objects: list[str]) -> Message:
    adopt(name, painted)
    _save(session)
    return {**starters(bpy.data.objects[each, None] for each in objects), "camera": camera_starter()}


@job("apiDocs", Place.SCRIPT)
def _api_docs(_: Session, query: str) -> Message:
    return look_up(query)


@job("probe", Place.SCRIPT)
def _probe(_: Session) -> Message:
    return {**probe(), "bpyFile": bpy.__file__}


def _run_and_restore(session: Session) -> None:
    session.run_script()
    edit = session.edit
    restore(edit.job.get("rules"), edit.quality, edit.report, for_render=False)
