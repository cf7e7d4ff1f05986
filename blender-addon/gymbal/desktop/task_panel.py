"""The sidebar's panel for doing a task by hand: the list of tasks, then the goal, the clock and Submit."""

import math
from typing import Any

import bpy

from ..worker.messages import Message
from .panel import SidebarPanel, paragraph, picture
from .participant import participant
from .stage import stage
from .task_link import parse_task_link
from .task_scene import TaskScene
from .viewport import look_through_camera

WARNING_SECONDS = 60


class GYMBAL_OT_paste_task_link(bpy.types.Operator):
    """List the tasks of the study or practice link that is on the clipboard"""

    bl_idname = "gymbal.paste_task_link"
    bl_label = "Paste Task Link"

    def execute(self, context: Any) -> set[str]:
        try:
            participant.join(parse_task_link(context.window_manager.clipboard))
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class GYMBAL_OT_open_task(bpy.types.Operator):
    """Replace the open file with this task's scene, and start its clock"""

    bl_idname = "gymbal.open_task"
    bl_label = "Discard Unsaved Work and Open the Task"

    place: bpy.props.IntProperty(options={"HIDDEN"})  # type: ignore[valid-type]

    def invoke(self, context: Any, event: Any) -> set[str]:
        if stage.has_unsaved_work():
            return context.window_manager.invoke_confirm(self, event)
        return self.execute(context)

    def execute(self, _context: Any) -> set[str]:
        participant.open(self.place)
        return {"FINISHED"}


class GYMBAL_OT_submit(bpy.types.Operator):
    """Hand in the scene as it is. This cannot be undone"""

    bl_idname = "gymbal.submit"
    bl_label = "Submit"

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_confirm(self, event)

    def execute(self, _context: Any) -> set[str]:
        participant.submit()
        return {"FINISHED"}


class GYMBAL_OT_leave(bpy.types.Operator):
    """Forget the link"""

    bl_idname = "gymbal.leave"
    bl_label = "Leave"

    def execute(self, _context: Any) -> set[str]:
        participant.leave()
        return {"FINISHED"}


class GYMBAL_OT_look(bpy.types.Operator):
    """Look through the camera that this picture of the goal was taken with"""

    bl_idname = "gymbal.look"
    bl_label = "Look Through"

    camera: bpy.props.StringProperty(options={"HIDDEN"})  # type: ignore[valid-type]

    def execute(self, context: Any) -> set[str]:
        context.scene.camera = context.scene.objects.get(self.camera)
        look_through_camera()
        return {"FINISHED"}


class GYMBAL_PT_task(SidebarPanel, bpy.types.Panel):
    bl_label = "Do a Task"

    def draw(self, context: Any) -> None:
        layout = self.layout
        for text, icon in (
            (participant.fault, "ERROR"),
            (participant.notice, "CHECKMARK"),
            (participant.waiting_for, "TIME"),
        ):
            if text:
                paragraph(layout, text, icon)
        body = layout.column()
        body.enabled = not participant.waiting_for
        if participant.task_scene:
            _draw_work(body, context, participant.task_scene)
        elif participant.assignment:
            _draw_tasks(body, participant.assignment)
        else:
            body.operator("gymbal.paste_task_link", icon="PASTEDOWN")


def _clock() -> str:
    minutes, seconds = divmod(math.ceil(participant.seconds_left), 60)
    return f"{minutes}:{seconds:02} left"


def _draw_tasks(layout: Any, assignment: Message) -> None:
    study = assignment["study"]
    paragraph(layout, f"{study['name']} ({study['pseudonym']})" if study else "Practice")
    paragraph(layout, f"{assignment['minutes']:g} minutes a task, from when it opens.")
    for place, task in enumerate(assignment["tasks"], 1):
        row = layout.row()
        row.label(text=f"{place}. {task['family'].capitalize()}")
        if task["status"] == "submitted":
            row.label(text="Submitted", icon="CHECKMARK")
        else:
            row.operator(
                "gymbal.open_task", text="Go On" if task["status"] == "open" else "Start"
            ).place = place
    layout.separator()
    layout.operator("gymbal.leave")


def _draw_work(layout: Any, context: Any, task_scene: TaskScene) -> None:
    row = layout.row()
    row.scale_y = 1.3
    clock = row.row()
    clock.alert = participant.seconds_left < WARNING_SECONDS
    clock.label(text=_clock(), icon="TIME")
    if not task_scene.is_open():
        row.operator("gymbal.open_task", text="Go On").place = participant.place
        return
    row.operator("gymbal.submit")
    workspace = participant.workspace
    paragraph(layout, workspace["description"] or f"Match the goal ({workspace['family']}).")
    for name, preview in task_scene.goal.items():
        box = layout.box()
        row = box.row(align=True)
        row.operator("gymbal.look", text=name, icon="VIEW_CAMERA", translate=False).camera = name
        camera = context.scene.objects.get(name)
        if camera and camera.type == "CAMERA":
            row.prop(camera.data, "show_background_images", text="Overlay", toggle=True)
        picture(box, preview)


def _draw_clock(menus: Any, _context: Any) -> None:
    """In the viewport's header, because the sidebar may be closed."""
    if participant.task_scene:
        row = menus.layout.row()
        row.alert = participant.is_save_failing or participant.seconds_left < WARNING_SECONDS
        row.label(text=_clock() + ", not saved" * participant.is_save_failing, icon="TIME")


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    [
        *(GYMBAL_OT_paste_task_link, GYMBAL_OT_open_task, GYMBAL_OT_submit),
        *(GYMBAL_OT_leave, GYMBAL_OT_look, GYMBAL_PT_task),
    ]
)


def register() -> None:
    _register_classes()
    bpy.types.VIEW3D_MT_editor_menus.append(_draw_clock)
    participant.listen()


def unregister() -> None:
    participant.leave()
    bpy.types.VIEW3D_MT_editor_menus.remove(_draw_clock)
    _unregister_classes()
