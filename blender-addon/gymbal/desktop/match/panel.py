"""The sidebar's Match panel: the form, then the best picture so far, then the list of changes."""

import itertools
import webbrowser
from typing import Any

import bpy

from ..panel import SidebarPanel, paragraph, picture
from ..participant import participant
from . import options as entered
from .changes import Changes, Row
from .matcher import matcher

NO_SANDBOX = (
    "This computer has no sandbox, so the scripts that Gymbal tries, a model's too, could reach your files "
    "and the network. Your consent lasts until you withdraw it in Gymbal's Settings."
)
LISTED_NAMES = 4
THUMBNAIL_ROWS = 4.5
# The share of a row that its label takes.
LABEL_SHARE = 0.54


class GYMBAL_OT_match(bpy.types.Operator):
    """Have Gymbal edit a copy of this scene. Nothing changes here until you press Apply"""

    bl_idname = "gymbal.match"
    bl_label = "Match"

    answer: bpy.props.StringProperty(options={"HIDDEN", "SKIP_SAVE"})  # type: ignore[valid-type]

    def execute(self, context: Any) -> set[str]:
        if self.answer == "reference":
            entered.options().kind = "reference"
        matcher.start(context, consent=self.answer == "consent", insist=self.answer == "insist")
        return {"FINISHED"}


class GYMBAL_OT_stop_match(bpy.types.Operator):
    """End the search, and list the changes of the best result so far"""

    bl_idname = "gymbal.stop_match"
    bl_label = "Stop"

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return not matcher.is_stopping

    def execute(self, _context: Any) -> set[str]:
        matcher.stop()
        return {"FINISHED"}


class GYMBAL_OT_apply_match(bpy.types.Operator):
    """Make the ticked changes in this scene, as one step that you can undo"""

    bl_idname = "gymbal.apply_match"
    bl_label = "Apply Match"
    bl_options = {"UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        # The other modes have undo steps of their own, which hold only what is being edited.
        return context.mode in ("OBJECT", "POSE") and bool(matcher.ticked())

    def execute(self, _context: Any) -> set[str]:
        count = matcher.apply()
        self.report({"INFO"}, f"Applied {_count(count)}")
        return {"FINISHED"} if count else {"CANCELLED"}


class GYMBAL_OT_open_match(bpy.types.Operator):
    """Open this match's run in the browser, with every candidate and its script"""

    bl_idname = "gymbal.open_match"
    bl_label = "Open in Gymbal"

    def execute(self, _context: Any) -> set[str]:
        webbrowser.open(matcher.run_link)
        return {"FINISHED"}


class GYMBAL_OT_new_match(bpy.types.Operator):
    """Put this result away, and go back to the form. The run stays in Gymbal"""

    bl_idname = "gymbal.new_match"
    bl_label = "New Match"

    def execute(self, _context: Any) -> set[str]:
        matcher.forget()
        return {"FINISHED"}


class GYMBAL_PT_match(SidebarPanel, bpy.types.Panel):
    bl_label = "Match a Picture"

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return participant.link is None

    def draw(self, context: Any) -> None:
        layout = self.layout
        if matcher.state in ("connecting", "working"):
            _draw_pictures(layout)
            paragraph(layout, "Stopping..." if matcher.is_stopping else matcher.message, "TIME")
            _tall(layout).operator("gymbal.stop_match", text=f"Stop  {matcher.clock}".strip(), icon="CANCEL")
        elif matcher.changes:
            _draw_pictures(layout)
            _draw_changes(layout, context, matcher.changes)
        else:
            _draw_question(layout)
            if matcher.state not in ("consent", "apart"):
                _draw_form(layout)
        column = layout.column(align=True)
        if matcher.run_link:
            column.operator("gymbal.open_match", icon="URL")
        if matcher.changes:
            column.operator("gymbal.new_match", icon="BACK")


def _count(changes: int) -> str:
    return f"{changes} Change{'s' * (changes != 1)}"


def _tall(layout: Any) -> Any:
    row = layout.row()
    row.scale_y = 1.4
    return row


def _draw_form(layout: Any) -> None:
    chosen = entered.options()
    column = layout.column(align=True)
    column.label(text="Picture")
    column.prop(chosen, "picture", text="")
    if chosen.picture:
        if thumbnail := matcher.thumbnail(bpy.path.abspath(chosen.picture)):
            column.box().template_icon(icon_value=thumbnail.icon_id, scale=THUMBNAIL_ROWS)
        column.row(align=True).prop(chosen, "kind", expand=True)
    column = layout.column(align=True)
    column.label(text="Or say what you want")
    column.prop(chosen, "words", text="")
    column = layout.column(align=True)
    column.label(text="What may change")
    for index, part in enumerate(entered.PARTS):
        if index % 2 == 0:
            row = column.row(align=True)
        row.prop(chosen, part)
    layout.row(align=True).prop(chosen, "reach", expand=True)
    column = layout.column(align=True)
    column.label(text="Method")
    column.prop(chosen, "method", text="")
    column.prop(chosen, "minutes")
    _tall(layout).operator("gymbal.match", icon="PLAY")


def _draw_question(layout: Any) -> None:
    if matcher.state == "failed":
        paragraph(layout.box(), matcher.message, "ERROR")
    elif matcher.state == "consent":
        box = layout.box()
        paragraph(box, NO_SANDBOX, "ERROR")
        box.operator("gymbal.match", text="Allow and Match").answer = "consent"
        box.operator("gymbal.new_match", text="Back")
    elif matcher.state == "apart":
        box = layout.box()
        paragraph(box, matcher.message, "QUESTION")
        box.operator("gymbal.match", text="Use as a Reference").answer = "reference"
        box.operator("gymbal.match", text="Match Anyway").answer = "insist"
        box.operator("gymbal.new_match", text="Back")


def _draw_pictures(layout: Any) -> None:
    chosen, pictures = entered.options(), matcher.pictures
    if pictures:
        column = layout.column(align=True)
        row = column.row(align=True)
        for name in ("before", "result", "goal"):
            if name in pictures:
                row.prop_enum(chosen, "shown", name)
        name = next(name for name in (chosen.shown, "before", "goal", "result") if name in pictures)
        picture(column.box(), pictures[name])
    for line in matcher.facts:
        paragraph(layout, line)


def _draw_changes(layout: Any, context: Any, changes: Changes) -> None:
    if matcher.message:
        paragraph(layout, matcher.message, "INFO")
    if names := changes.left_out:
        more = f" and {len(names) - LISTED_NAMES} more" * (len(names) > LISTED_NAMES)
        listed = ", ".join(names[:LISTED_NAMES]) + more
        paragraph(
            layout,
            f"The picture also shows changes to {listed}, which you did not allow or Match cannot apply.",
            "ERROR",
        )
    if not changes.rows:
        return
    ticked = len(matcher.ticked())
    if not ticked and any(row.state == "applied" for row in changes.rows):
        paragraph(layout, "Applied. Undo takes it back.", "CHECKMARK")
    else:
        _tall(layout).operator("gymbal.apply_match", text=f"Apply {_count(ticked)}", icon="CHECKMARK")
    if ticked and context.mode not in ("OBJECT", "POSE"):
        paragraph(layout, "Go to Object Mode to apply.", "INFO")
    rows = zip(changes.rows, entered.options().ticks, strict=False)
    for title, group in itertools.groupby(rows, lambda pair: pair[0].title):
        column = layout.box().column(align=True)
        column.label(text=title, translate=False)
        for row, tick in group:
            _draw_row(column, row, tick)


def _draw_row(layout: Any, row: Row, tick: Any) -> None:
    line = layout.split(factor=LABEL_SHARE, align=True) if row.detail or row.colours else layout.row()
    if row.state in ("applied", "blocked"):
        line.label(text=row.label, icon="CHECKMARK" if row.state == "applied" else "X", translate=False)
    else:
        line.prop(tick, "use", text=row.label, translate=False)
    if row.colours:
        swatches = line.row(align=True)
        swatches.prop(tick, "before", text="")
        swatches.prop(tick, "after", text="")
    elif row.detail:
        line.label(text=row.detail, translate=False)
    if row.note:
        note = layout.column()
        note.alert = row.state == "conflict"
        paragraph(note, row.note, "ERROR" if row.state == "conflict" else "INFO")


@bpy.app.handlers.persistent
def _on_load(*_: Any) -> None:
    """The result belongs to the file that was open."""
    matcher.forget()


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    [
        *(GYMBAL_OT_match, GYMBAL_OT_stop_match, GYMBAL_OT_apply_match),
        *(GYMBAL_OT_open_match, GYMBAL_OT_new_match, GYMBAL_PT_match),
    ]
)


def register() -> None:
    entered.register()
    _register_classes()
    bpy.app.handlers.load_pre.append(_on_load)
    matcher.listen()


def unregister() -> None:
    matcher.close()
    bpy.app.handlers.load_pre.remove(_on_load)
    _unregister_classes()
    entered.unregister()
