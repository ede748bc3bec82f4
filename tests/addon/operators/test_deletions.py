"""Operators after the user has deleted what the settings point to."""

import bpy
import numpy as np
import pytest

from support.file_state import everything
from support.playback import keys
from support.posing import miss
from support.scenes.workshop import BAKES, furnish

OPERATORS = (*BAKES, "add_correction", "bake_reach", "label_clips", "jump_to_example")
# By their turn, another bake has taken the walk's place.
NO_WALK = dict.fromkeys(("add_correction", "jump_to_example"), "Press Bake Walk first")
# What is deleted, and what each operator that needs it says. All the others must work.
REFUSALS = {
    "objects": {
        "bake_walk": "Every waypoint's object has been deleted",
        "bake_ik": "has no target",
        "solve_pose": "has no target",
        "plan_route": "Goal 1 has no object",
        "bake_reach": "Reach target 1 has no object",
        **NO_WALK,
    },
    "actions": {"label_clips": "Clip 1 has no action", **NO_WALK},
    "collections": NO_WALK,
    "bones": {
        name: '"foot.L", which was renamed or deleted'
        for name in OPERATORS
        if name != "jump_to_example"
    },
}


def assert_did_its_work(name, obj, action_before):
    settings = obj.surefoot
    if name == "solve_pose":
        assert miss(obj) < 3e-3
    elif name == "plan_route":
        end = settings.waypoints[-1].point
        goal = settings.planner.goals[-1].point
        assert (end.matrix_world.translation - goal.matrix_world.translation).length < 0.01
    elif name == "label_clips":
        assert "MOVE" in [stretch.style for stretch in settings.training.clips[0].found]
    elif name == "jump_to_example":
        assert bpy.context.scene.frame_current == 30  # where `furnish` made the correction
    else:
        assert obj.animation_data.action not in (None, action_before), name
        curves = [np.array(points)[:, 1] for points in keys(obj).values()]
        assert all(np.isfinite(values).all() for values in curves), name
        assert sum(np.ptp(values) > 0.05 for values in curves) > 4, name


@pytest.mark.parametrize("kind", REFUSALS)
def test_after_any_deletion_an_operator_works_or_says_why_not(kind):
    obj = furnish()
    if kind == "bones":
        bpy.ops.object.mode_set(mode="EDIT")
        for name in ("foot.L", "spine"):
            obj.data.edit_bones.remove(obj.data.edit_bones[name])
        bpy.ops.object.mode_set(mode="POSE")
    else:
        bpy.data.batch_remove({*getattr(bpy.data, kind)} - {obj})
    for name in OPERATORS:
        operator = getattr(bpy.ops.surefoot, name)
        before = everything()
        action = obj.animation_data.action
        if name in REFUSALS[kind]:
            with pytest.raises(RuntimeError, match=REFUSALS[kind][name]) as caught:
                operator()
            assert "Traceback" not in str(caught.value) and everything() == before, name
        else:
            assert operator() == {"FINISHED"} and everything() != before, name
            assert_did_its_work(name, obj, action)
