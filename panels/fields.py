"""Fields that several panels use."""

from typing import Any

import bpy

from ..addon.actions.keyed_settings import animated_settings
from ..addon.blender.units import with_unit
from ..addon.props.root import settings_of
from ..core.conflicts import ruling_out
from ..core.direct.script import HELD, MOVING
from ..core.posture.names import style_label
from .base import labelled, paragraph

STYLE_COLUMNS = {"Moving": MOVING, "Stopping": (*HELD, "JUMP")}


def automatic(
    layout: Any,
    owner: Any,
    name: str,
    value: float | None,
    label: str = "",
    *,
    source: str = "Auto",
    unknown: tuple[str, float] = ("Auto", 1.0),
) -> None:
    """A number that is automatic at 0. Until it is set, a button shows the `value` it will use.

    `source` is the word before that value. While there is none, the button has the text in
    `unknown`, and sets the number there.
    """
    declared = owner.bl_rna.properties[name]
    path = _path(owner, name)
    row = labelled(layout, label or declared.name)
    is_keyed = path in animated_settings(owner.id_data)
    if getattr(owner, name) or is_keyed:
        row.prop(owner, name, text="")
        button = None if is_keyed else row.operator("surefoot.set_number", text="", icon="X")
        value = 0.0
    else:
        text = unknown[0] if value is None else f"{source}: {_shown(value, declared.unit)}"
        button = row.operator("surefoot.set_number", text=text, translate=False)
        value = value or unknown[1]
    if button:
        button.path = path
        button.value = value


def _shown(value: float, unit: str) -> str:
    return str(value) if isinstance(value, int) else with_unit(value, unit)


def _path(owner: Any, name: str) -> str:
    return str(owner.path_from_id(name).removeprefix("surefoot."))


def style_name(obj: Any, style: str) -> str:
    return style if style in settings_of(obj).styles else style_label(style)


class SUREFOOT_MT_styles(bpy.types.Menu):
    """Choose what the character does here"""

    bl_label = "Style"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        item = context.styled
        own = settings_of(item.id_data).styles.keys()
        columns = {**STYLE_COLUMNS, "Your Own": own}
        if is_cycle := hasattr(item, "action"):
            columns = {"Moving": ("", *MOVING), "Your Own": own}

        row = layout.row()
        for heading, styles in ((name, each) for name, each in columns.items() if each):
            column = row.column()
            column.label(text=heading)
            column.separator()
            for style in styles:
                text = style_name(item.id_data, style) or "By Speed" * is_cycle
                button = column.operator("surefoot.set_style", text=text, translate=False)
                button.path = _path(item, "style")
                button.style = style


def style_menu(layout: Any, item: Any) -> None:
    """For a waypoint's weight, or a cycle."""
    layout.context_pointer_set("styled", item)
    text = style_name(item.id_data, item.style) or "By Speed"
    layout.menu("SUREFOOT_MT_styles", text=text, translate=False)


def weight_slider(layout: Any, solver: Any, name: str) -> None:
    """With the weight itself beside it, to read or to type."""
    scene: Any = bpy.context.scene
    row = layout.split(factor=0.7, align=True)
    row.use_property_split = False
    row.prop(scene.surefoot_sliders, name)
    row.prop(solver, name, text="")


def unless_ruled_out(layout: Any, in_use: set[str], *features: str) -> Any:
    """A column for a setting, or None where it cannot apply.

    If it has been set all the same, it is dimmed, and the reason stands under it.
    """
    conflicts = [each for feature in features if (each := ruling_out(feature, in_use))]
    in_force = [each for each in conflicts if each.feature in in_use]
    applies = not ruling_out(features[0], in_use)
    if not (applies or in_force):
        return None

    column = layout.column(align=True)
    column.active = applies
    for conflict in in_force[:1]:
        paragraph(layout, conflict.message, "INFO")
    return column


def bone_field(layout: Any, owner: Any, name: str, obj: Any) -> None:
    """Red where the bone is gone."""
    row = layout.column(align=True)
    row.alert = getattr(owner, name) not in ("", *obj.data.bones.keys())
    row.prop_search(owner, name, obj.data, "bones")


CLASSES = (SUREFOOT_MT_styles,)
