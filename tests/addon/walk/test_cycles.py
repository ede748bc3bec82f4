import bpy
import numpy as np
import pytest

from support.playback import frames, joints, play
from support.rigs.bodies import BODIES
from support.scenes.scenery import ground
from support.walking import ready
from surefoot.addon.demo.skin_check import measure_walk


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
@pytest.mark.parametrize("gait", ["WALK", "RUN"])
@pytest.mark.parametrize("travel", ["in place", "ROOT", "OBJECT"])
def test_a_cycle_is_seamless(body, gait, travel):
    ground(width=6)
    obj = ready(BODIES[body], gait=gait, travel=travel.replace("in place", "ROOT"))
    names = [bone.name for bone in obj.pose.bones]
    bpy.ops.surefoot.bake_cycle(root_motion=travel != "in place")
    last = frames(obj)[-1]
    track = play(obj, names, [1, 2, last, last + 1])
    stride = track[2, 0, :3, 3] - track[0, 0, :3, 3]
    track[2:, :, :3, 3] -= stride
    assert np.abs(track[:2] - track[2:]).max() < 1e-3
    assert np.abs(track[0, 0, :3, 3]).max() < 1e-3
    if travel == "in place":
        assert np.abs(joints(obj, ["root"])).max() < 1e-4
    else:
        assert stride[1] < -0.3 and abs(stride[0]) < 1e-4
        assert measure_walk(obj).slide < 1


@pytest.mark.parametrize("style", ["SIT", "JUMP", "SNEAK"])
def test_a_cycle_of_a_style_shows_it_and_ends_as_it_began(style):
    ground(width=6)
    obj = ready(BODIES["dog"])
    bpy.ops.surefoot.bake_cycle(root_motion=False, style=style)
    track = joints(obj, ["pelvis", "head", "fore_paw.L"])
    assert np.abs(track[0] - track[-1]).max() < 1e-3
    assert np.abs(track[:, 0, 2] - obj.data.bones["pelvis"].head_local.z).max() > 0.08


def test_a_cycle_starts_on_a_footfall_and_marks_each_foot_once():
    obj = ready(BODIES["dog"], use_markers=True)
    bpy.ops.surefoot.bake_cycle()
    markers = obj.animation_data.action.pose_markers
    assert sorted(each.name for each in markers) == sorted(leg.foot for leg in obj.surefoot.legs)
    assert min(each.frame for each in markers) == 1
