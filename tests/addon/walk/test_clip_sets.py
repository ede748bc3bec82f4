"""Several cycles blended by speed and by style, each at its own frame rate."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, play
from support.rigs.bodies import BODIES
from support.scenes.scenery import floor, path
from support.shots import key_pose, moved, speed
from support.walking import assert_holds_ground, bake, key, ready, warnings_of
from surefoot.addon.actions.bakes import plain_copy
from surefoot.addon.blender import compat


def cycle(obj, pace, style=""):
    """One of its own, standing in for the user's."""
    obj.surefoot.walk.speed = pace
    bpy.ops.surefoot.bake_cycle(style=style)
    action = obj.animation_data.action.copy()
    action.name = f"{style or 'Cycle'} {pace}"
    del action["surefoot_bake"]
    obj.surefoot.walk.speed = 0
    return action


def listed(obj, *actions):
    for action in actions:
        bpy.ops.surefoot.add_cycle()
        obj.surefoot.walk.clips[-1].action = action
    return obj.surefoot.walk.clips


def elbow(obj, over):
    """Its mean bend, in degrees."""
    upper, fore = play(obj, ["upper_arm.L", "forearm.L"], over)[..., :3, 1].swapaxes(0, 1)
    return np.degrees(np.arccos((upper * fore).sum(axis=1))).mean()


def test_each_speed_plays_its_own_cycle_and_those_between_blend():
    floor()
    obj = ready(length=30)
    bends = []
    actions = []
    for pace in (1.2, 3.5):
        actions.append(cycle(obj, pace))
        bends.append(elbow(obj, frames(obj)))
    listed(obj, *actions[::-1])
    key(obj, "speed", f1=1.2, f100=1.2, f130=2.3, f200=2.3, f230=3.5)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    slow, between, fast = (elbow(obj, range(x, x + 40)) for x in (50, 150, 250))
    assert (slow, fast) == pytest.approx(bends, abs=3)
    assert slow + 10 < between < fast - 10


def test_four_legs_go_from_a_walk_to_a_trot():
    floor()
    obj = ready(BODIES["dog"], 10)
    listed(obj, cycle(obj, 0.6), cycle(obj, 1.8))
    key(obj, "speed", f1=0.6, f80=0.6, f140=1.8)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


def test_run_and_a_style_have_cycles_of_their_own():
    floor()
    obj = ready()
    obj.surefoot.walk.path = None
    sneak = cycle(obj, 0.7, "SNEAK")
    crouch = joints(obj, ["pelvis"])[:, 0, 2].mean()
    listed(obj, cycle(obj, 1.2), cycle(obj, 3.5), sneak)[2].style = "SNEAK"
    for x, style in ((0, "SNEAK"), (3, "SNEAK"), (8, "RUN"), (20, "RUN")):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style)
    assert warnings_of(obj) == []
    assert joints(obj, ["pelvis"], range(50, 110))[:, 0, 2].mean() == pytest.approx(
        crouch, abs=0.02
    )
    assert speed(obj, 80) == pytest.approx(0.55 * 0.7, rel=0.15)
    assert speed(obj, frames(obj)[-1] - 60) == pytest.approx(3.5, rel=0.1)

    obj.surefoot.walk.clips[2].style = "SKIP"
    with refused('for the style "SKIP"'):
        bake(obj)


def test_an_idle_plays_while_it_stands():
    floor()
    obj = ready()
    walk = cycle(obj, 1.2)
    obj.animation_data.action = None
    for bone in obj.pose.bones:
        bone.matrix_basis.identity()
    for frame, angle in ((1, 0), (16, 0.6), (31, -0.6)):
        moved(obj, "head", axis="X", angle=angle)
        key_pose(obj, frame, ["head"])
    idle = obj.animation_data.action
    listed(obj, idle)
    with refused("need one that walks or runs"):
        bake(obj)

    listed(obj, walk)
    obj.surefoot.walk.path = None
    for x in (0, 3, 6):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0))
    obj.surefoot.waypoints[0].hold = 2
    assert warnings_of(obj) == []
    nods = np.arcsin(play(obj, ["head"], range(1, 140))[:, 0, 0, 1])
    assert np.ptp(nods[:31]) > 0.5 > 2 * np.ptp(nods[110:])
    assert_holds_ground(obj)


@pytest.mark.parametrize("told", [True, False])
def test_capture_at_120_fps_walks_at_its_own_speed(told):
    floor()
    obj = ready(length=5, speed=1.2)
    bpy.context.scene.render.fps = 120
    bake(obj)
    action = plain_copy(obj.animation_data.action, "Capture")
    compat.assign(obj, None)
    bpy.context.scene.render.fps = 24
    obj.surefoot.walk.speed = 0
    obj.surefoot.walk.path = path((0, 0), (6, 0))
    listed(obj, action)[0].fps = 120 * told

    warnings = warnings_of(obj)
    assert warnings == [] if told else "taken as capture at 120 fps" in warnings[0]
    assert 24 * np.ptp(joints(obj, ["root"], [60, 61])[:, 0, 0]) == pytest.approx(1.2, rel=0.1)
    assert_holds_ground(obj)
