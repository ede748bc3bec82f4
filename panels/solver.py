"""The Controller and Solver panel: what decides the steps, and what finishes the legs."""

from typing import Any

from ..addon.props.root import settings_of
from ..core.ik.settings import WEIGHTS
from .base import paragraph
from .fields import weight_slider
from .walk import WalkPanel


class SUREFOOT_PT_walk_solver(WalkPanel):
    bl_label = "Controller and Solver"
    manual = "reference/walking#solver"

    def fill(self, layout: Any, obj: Any) -> None:
        settings = settings_of(obj)
        draw_controller(layout, settings.walk)
        column = layout.column(align=True)
        for name in WEIGHTS:
            weight_slider(column, settings.solver, name)

        layout.use_property_split = False
        layout.label(text="Effectors in the Walk")
        for effector in settings.effectors:
            row = layout.row(align=True)
            row.prop(effector, "in_walk", text=effector.bone, translate=False)
            if effector.in_walk:
                row.prop(effector, "influence", text="")
        if not settings.effectors:
            paragraph(layout, "Add one under Pose.", "INFO")


def draw_controller(layout: Any, walk: Any) -> None:
    layout.prop(walk, "controller")
    if walk.controller == "NEURAL":
        for name in ("model_path", "control", "correction"):
            layout.prop(walk, name)


CLASSES = (SUREFOOT_PT_walk_solver,)
