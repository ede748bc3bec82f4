"""What the panels share."""

import textwrap
from typing import Any

import bpy

from ..addon.blender.selection import working_armature
from ..addon.props.job import job_in_hand
from ..addon.props.root import highlighted

LABEL_SHARE = 0.4  # of a row's width, as Blender has it


class SidebarPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Surefoot"

    job = ""  # for which it is shown, if not for all
    manual = ""  # its page, and perhaps a heading
    bakes = ""  # the operator whose button ends it

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = working_armature(context)
        return obj is not None and obj.type == "ARMATURE" and cls.job in ("", job_in_hand(context))

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        layout.active = False
        button = layout.operator("surefoot.open_manual", text="", icon="QUESTION", emboss=False)
        button.page = self.manual

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        self.fill(layout, working_armature(context))
        if self.bakes:
            layout.operator(self.bakes, icon="ACTION")

    def fill(self, layout: Any, obj: Any) -> None:
        raise NotImplementedError


class RowList(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active_data: Any,
        active_property: Any, index: Any = 0, flt_flag: Any = 0,
    ) -> None:  # fmt: skip
        layout.use_property_split = False
        self.fill(layout, item, index)

    def fill(self, row: Any, item: Any, index: int) -> None:
        raise NotImplementedError


class BoneList(RowList):
    def fill(self, row: Any, item: Any, index: int) -> None:
        name, symbol, complete = self.describe(item)
        ready = complete and name in item.id_data.data.bones
        row.label(text=name or "Choose bones", icon=symbol if ready else "ERROR", translate=False)

    def describe(self, item: Any) -> tuple[str, str, bool]:
        """The item's bone, its icon, and whether it has all else that it needs."""
        raise NotImplementedError


def main_button(layout: Any, operator: str, icon: str, text: str = "") -> None:
    row = layout.row()
    row.scale_y = 1.3
    row.operator(operator, icon=icon, text=text or None)


def paragraph(layout: Any, text: str, icon: str) -> None:
    """A message, wrapped to the sidebar's width."""
    context: Any = bpy.context
    letters = int(context.region.width / context.preferences.system.ui_scale / 7) - 10
    column = layout.column(align=True)
    for number, line in enumerate(textwrap.wrap(text, max(letters, 12))):
        column.label(text=line, icon="BLANK1" if number else icon, translate=False)


def editable_list(
    layout: Any,
    kind: str,
    owner: Any,
    item: str,
    add: str = "add",
    noun: str = "",
    ordered: bool = False,
) -> Any:
    """A list with its buttons, whose operators are named after `noun`, by default the item.

    Returns the highlighted item, if any.
    """
    row = layout.row()
    noun = noun or item
    row.template_list(kind, item, owner, f"{item}s", owner, f"active_{item}", rows=3 + ordered)
    buttons = row.column(align=True)
    buttons.operator(f"surefoot.{add}_{noun}", icon="ADD", text="")
    buttons.operator(f"surefoot.remove_{noun}", icon="REMOVE", text="")
    for way in ("UP", "DOWN") if ordered else ():
        buttons.operator(f"surefoot.move_{noun}", icon=f"TRIA_{way}", text="").direction = way
    return highlighted(owner, item)


def labelled(layout: Any, label: str) -> Any:
    """A row for buttons, with its label where a setting has one."""
    split = layout.split(factor=LABEL_SHARE, align=True)
    split.use_property_split = False
    left = split.row()
    left.alignment = "RIGHT"
    left.label(text=label)
    return split.row(align=True)
