"""Each row of the table of conflicts: the bake says why, and the feature then changes nothing."""

import re

import bpy
import numpy as np
import pytest

from support.checkout import ROOT
from support.playback import joints
from support.scenes.scenery import animated, box, floor, link, path
from support.walking import key, ready, steer, warnings_of
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.walk import crowds
from surefoot.addon.walk.baking import bake_cycle
from surefoot.addon.walk.footprints import prints_of
from surefoot.core.conflicts import CONFLICTS, left_out
from surefoot.core.progress import finish


def setting(name, value):
    return lambda obj: setattr(obj.surefoot.walk, name, value)


def waypoints(obj):
    for place in ((0, 0, 0), (2, 0, 0), (1, 2, 0)):
        bpy.ops.surefoot.add_waypoint(location=place)


def directed(obj):
    obj.surefoot.walk.path = None
    waypoints(obj)


def closed(obj):
    directed(obj)
    obj.surefoot.route.closed = True


def styled(obj, style):
    directed(obj)
    obj.surefoot.waypoints[1].weights[0].style = style


def acting(obj):
    directed(obj)
    obj.pose.bones["head"].keyframe_insert("rotation_quaternion", frame=1)
    obj.surefoot.waypoints[1].action = obj.animation_data.action
    obj.animation_data.action = None


def following(obj):
    bpy.context.scene.frame_end = 90
    obj.surefoot.walk.path = animated(link("Leader"), f1=(0, 0, 0), f90=(2, 0, 0))


def clip(obj):
    obj.surefoot.walk.source_action = finish(bake_cycle(obj, False)).action.copy()


def moved_footprint(obj):
    obj.surefoot.walk.show_footprints = True
    warnings_of(obj)
    prints_of(obj)[3].location.y += 0.05
    bpy.context.scene.frame_set(1)


def later_injury(obj):
    obj.surefoot.legs[0].injury_frame = 40


def on_a_wall(obj):
    box((-5, 2, -5), (5, 3, 5))
    obj.surefoot.walk.path = path((0, 2, 1), (0, 2, 3))


def second_walk(obj):
    bpy.context.scene.frame_end = 30
    bpy.ops.surefoot.add_walk()


TURN_ON = {
    "WAYPOINTS": waypoints,
    "SPEED": setting("speed", 0.5),
    "KEYED_SPEED": lambda obj: key(obj, "speed", f1=0, f30=0.5),
    "FACING": setting("facing", 0.5),
    "KEYED_FACING": lambda obj: key(obj, "facing", f1=0, f30=0.5),
    "END_TURN": setting("end_turn", 1),
    "GAIT": setting("gait", "PACE"),
    "STRIDE": setting("stride", 0.4),
    "STEP_HEIGHT": setting("step_height", 0.15),
    "STANCE_WIDTH": setting("stance_width", 0.1),
    "IRREGULARITY": setting("irregularity", 1),
    "KEYED_MANNER": lambda obj: key(obj, "moods.tired", f1=0, f30=1),
    "BODY_MOVEMENT": lambda obj: setattr(obj.surefoot.walk.amounts, "bounce", 2),
    "FOOTPRINTS": moved_footprint,
    "INJURY_FRAME": later_injury,
    "OTHER_STYLES": lambda obj: styled(obj, "SIT"),
    "ACTIONS": acting,
    "CLOSED": closed,
    "PATH": lambda obj: None,
    "FOLLOWING": following,
    "CLIP": clip,
    "NEURAL": setting("controller", "NEURAL"),
    "NEURAL_BODY": setting("controller", "NEURAL"),
    "JUMP": lambda obj: styled(obj, "JUMP"),
    "OFF_THE_MAP": on_a_wall,
    "RANGE": setting("use_range", True),
    "ENDS": setting("entry", "MOVING"),
    "ENTRY_PHASE": setting("entry_phase", 0.5),
    "EXIT_PHASE": setting("use_exit_phase", True),
    "OPEN_EXIT": setting("exit", "MOVING"),
    "ACTION_OUTPUT": setting("output", "ACTION"),
    "SEVERAL_WALKS": second_walk,
    "CYCLE": lambda obj: None,
    "DRIVE": lambda obj: None,
}
# These show in other ways, and have tests of their own.
APART = {"REVERSING", "LOOP", "GIVE_WAY", "LEAP"}


def baked(conflict, model, *, with_feature):
    """The warnings and the motion, in a new file."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    floor()
    obj = ready(DOG, length=2, model_path=model)
    obj.surefoot.legs[0].injury = "LAME" if conflict.feature == "INJURY_FRAME" else "NONE"
    if conflict.feature.endswith("PHASE"):
        obj.surefoot.walk.entry = obj.surefoot.walk.exit = "MOVING"
    TURN_ON[conflict.other](obj)
    if with_feature:
        TURN_ON[conflict.feature](obj)

    if conflict.other == "CYCLE":
        warnings = finish(bake_cycle(obj, False)).warnings
    elif conflict.other == "DRIVE":
        warnings = steer(obj, ("W", 20))[0].keep().warnings
    else:
        warnings = warnings_of(obj)

    over = None if obj.animation_data.action else range(30, 150)
    to_root = joints(obj, ["head", "fore_paw.L", "hind_paw.R"], over) - joints(obj, ["root"], over)
    return warnings, np.linalg.norm(to_root, axis=-1)


@pytest.mark.parametrize(
    "conflict",
    [each for each in CONFLICTS if each.feature not in APART],
    ids=lambda each: f"{each.feature}-{each.other}",
)
def test_what_is_left_out_is_named_and_changes_nothing(conflict, dog_model):
    quiet, plain = baked(conflict, dog_model, with_feature=False)
    warnings, motion = baked(conflict, dog_model, with_feature=True)
    assert quiet == [] and warnings == [conflict.message]
    assert motion.shape == plain.shape and np.allclose(motion, plain, atol=1e-3)


@pytest.mark.parametrize("other", [each.other for each in CONFLICTS if each.feature == "GIVE_WAY"])
def test_a_walker_that_cannot_give_way_says_why_when_it_meets_another(other):
    floor()
    rigs = [ready(DOG, length=2) for _ in range(2)]
    for obj in rigs:
        bpy.context.view_layer.objects.active = obj
        TURN_ON[other](obj)
    warnings = finish(crowds.bake_crowd(rigs, crowds.CrowdSettings(0, 0, 0.1, True)))
    assert any(left_out("GIVE_WAY", other) in each for each in warnings)


def test_the_manual_has_each_reason():
    manual = re.sub(
        r"\s+", " ", (ROOT / "docs/reference/walking.md").read_text(encoding="utf-8")
    ).lower()
    assert not [each.reason for each in CONFLICTS if each.reason.lower() not in manual]
