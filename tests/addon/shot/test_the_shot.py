"""The shot of the manual, from its first frame to its polish."""

import bpy
import numpy as np
import pytest

from support.playback import joints, keys, play
from support.rigs.bodies import creature
from support.rigs.control_rigs import rigify
from support.scenes.scenery import floor
from support.shots import (
    deforming,
    jerk,
    key_pose,
    marker,
    moved,
    off_target,
    ranged,
    speed,
    strips,
)
from support.walking import assert_holds_ground, key, warnings_of

NAMES = {
    "plain": {"head": "head", "nod": "head", "left": "hand.L", "right": "hand.R"},
    "rigify": {"head": "DEF-spine.006", "nod": "head", "left": "DEF-hand.L", "right": "DEF-hand.R"},
}
DOOR = (3, 2.5, 1.6)
MARK = (5, 0.5, 0)


def staged(kind):
    """With hand keys from frame 1150, in which it stands beyond the mark and raises a hand."""
    obj = creature() if kind == "plain" else rigify("human")[0]
    scene = bpy.context.scene
    scene.render.fps = 24
    scene.frame_start = 1001
    scene.frame_end = 1200
    scene.frame_set(1001)
    floor()
    bpy.context.view_layer.objects.active = obj
    bpy.ops.surefoot.setup_rig()

    moved(obj, "root", by=(5.7, 0.6, 0), angle=np.pi / 2 + 0.2)
    if kind == "plain":
        posed = ["root", "upper_arm.L", "upper_arm.R", "forearm.R"]
        moved(obj, "upper_arm.L", axis="X", angle=-1.3)
        moved(obj, "upper_arm.R", axis="X", angle=1.0)
    else:
        posed = ["root", "hand_ik.R", "torso", "foot_ik.L"]
        moved(obj, "hand_ik.R", by=(0.3, 0.3, 0))
        moved(obj, "torso", by=(0, 0, -0.04))
        moved(obj, "foot_ik.L", by=(0.12, 0.03, 0))
    key_pose(obj, 1150, posed)
    for frame, way in ((1170, 1), (1200, -1)):
        if kind == "plain":
            moved(obj, "forearm.R", axis="Y", angle=-1.2 * way)
        else:
            moved(obj, "hand_ik.R", by=(0, 0, 0.3 * way))
        key_pose(obj, frame, posed)
    return obj


@pytest.mark.parametrize(
    ("kind", "controller", "output"),
    [("plain", "GAIT", "ACTION"), ("plain", "REACTIVE", "STRIP"), ("rigify", "GAIT", "ACTION")],
)
def test_the_shot(kind, controller, output):
    obj = staged(kind)
    names = NAMES[kind]
    settings = obj.surefoot
    door = marker("Door", DOOR)
    ranged(obj, 1001, 1150, entry="MOVING", exit="MATCH", look_target=door)
    settings.walk.controller = controller
    settings.walk.output = output
    settings.arms["Left Arm"].mode = "CARRY"
    key(obj, "look_weight", f1015=0, f1025=1, f1065=1, f1075=0)
    for place in ((0, 0, 0), (2.5, 0, 0), MARK):
        bpy.ops.surefoot.add_waypoint(location=place)
    settings.waypoints[2].frame = 1120

    hand_keys = obj.animation_data.action
    as_keyed = keys(obj)
    own = joints(obj, deforming(obj), range(1150, 1201))

    def assert_is_the_shot():
        assert np.abs(joints(obj, deforming(obj), range(1150, 1201)) - own).max() < 1e-4
        assert jerk(obj, 1150) < 0.009
        assert speed(obj, 1002) > 0.8 * speed(obj, 1030) > 0.5
        assert 24 * np.diff(joints(obj, ["root"], range(1116, 1132))[:, 0, 0]).max() < 1.9
        assert np.linalg.norm(joints(obj, ["root"], [1120])[0, 0] - MARK) < 0.018
        assert off_target(obj, names["head"], (0, -1, 0), DOOR, range(1040, 1056)).max() < 10
        hands = joints(obj, [names["left"], names["right"], "root"], range(1075, 1110))
        left, right = np.ptp(hands[:, :2, 0] - hands[:, 2:, 0], axis=0)
        assert left < 0.5 * right
        assert_holds_ground(obj, range(1001, 1152))
        assert keys(obj, hand_keys) == as_keyed
        assert (bpy.context.scene.frame_start, bpy.context.scene.frame_end) == (1001, 1200)

    assert warnings_of(obj) == []
    assert_is_the_shot()
    bpy.ops.surefoot.add_polish_layer()
    assert_is_the_shot()

    def nod():
        return play(obj, [names["nod"]], [1095]), obj.pose.bones[names["nod"]].matrix_basis.copy()

    plain = nod()[1]
    for frame, angle in ((1085, 0), (1105, 0), (1095, 0.4)):
        bpy.context.scene.frame_set(frame)
        bone = obj.pose.bones[names["nod"]]
        moved(obj, bone.name, axis="Y", angle=angle)
        bone.keyframe_insert("rotation_quaternion")
    polish = obj.animation_data.action
    count = len(strips(obj)), len(bpy.data.actions)

    settings.waypoints[1].point.location.y = -0.5
    bpy.context.view_layer.update()
    assert warnings_of(obj) == []
    assert joints(obj, ["root"], [1060])[0, 0, 1] < -0.3
    assert_is_the_shot()
    assert obj.animation_data.action == polish
    assert (len(strips(obj)), len(bpy.data.actions)) == count
    assert plain.to_quaternion().rotation_difference(nod()[1].to_quaternion()).angle > 0.3
