"""What the panels share."""

import textwrap
from typing import Any

import bpy

from ..addon.blender.selection import working_armature
from ..addon.props.root import highlighted
from ..core.conflicts import ruling_out


class SidebarPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Surefoot"

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = working_armature(context)
        return obj is not None and obj.type == "ARMATURE"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        self.fill(layout, working_armature(context))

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


def natural_at_zero(layout: Any, owner: Any, name: str, label: str = "") -> None:
    label = label or name.split("_")[-1].title()
    layout.prop(owner, name, text=label if getattr(owner, name) else f"{label} (auto)")


def weight_slider(layout: Any, solver: Any, name: str) -> None:
    """With the weight itself beside it, to read or to type."""
    scene: Any = bpy.context.scene
    row = layout.split(factor=0.7, align=True)
    row.use_property_split = False
    row.prop(scene.surefoot_sliders, name)
    row.prop(solver, name, text="")


def unless_ruled_out(layout: Any, in_use: set[str], *features: str) -> Any:
    """A column for a setting, which is dimmed where it cannot apply.

    If it has been set all the same, the reason stands under it.
    """
    conflicts = [each for feature in features if (each := ruling_out(feature, in_use))]
    column = layout.column(align=True)
    column.active = not ruling_out(features[0], in_use)
    for conflict in [each for each in conflicts if each.feature in in_use][:1]:
        paragraph(layout, conflict.message, "INFO")
    return column


def bone_field(layout: Any, owner: Any, name: str, obj: Any) -> None:
    """Red where the bone is gone."""
    row = layout.column(align=True)
    row.alert = getattr(owner, name) not in ("", *obj.data.bones.keys())
    row.prop_search(owner, name, obj.data, "bones")
