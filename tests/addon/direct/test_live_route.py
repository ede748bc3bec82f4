"""Live Update bakes again when the route is edited."""

import json

import bpy
import numpy as np
import pytest

from support.file_state import everything
from support.playback import keys
from support.rigs.control_rigs import hand_made
from support.walking import bake, ready
from support.waypoints import directed, settled, track
from surefoot.addon.direct import live_route
from surefoot.addon.direct.checksum import route_checksum
from surefoot.addon.pose import live
from surefoot.addon.rig.controls import forget_controls


def test_live_update_follows_edits_and_reports_trouble():
    obj = directed("person", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    for place in ((3, 1, 0), (2, -2, 0)):
        obj.surefoot.waypoints[1].point.location = place
        bpy.context.view_layer.update()
        assert np.allclose(track(obj)[-1], place, atol=0.01) and len(bpy.data.actions) == 1
    action = obj.animation_data.action
    before = keys(obj)
    bpy.ops.object.empty_add()
    assert obj.animation_data.action == action
    obj.surefoot.waypoints[1].weights[0].style = "HYDRATE"
    obj.update_tag()
    bpy.context.view_layer.update()
    assert "makes no sense" in live_route.message(obj) and keys(obj) == before


def test_live_update_follows_an_injury():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    sound = keys(obj, bake(obj))
    for injury in ("LAME", "NONE"):
        obj.surefoot.legs[0].injury = injury
        obj.update_tag()
        bpy.context.view_layer.update()
        assert (keys(obj) == sound) == (injury == "NONE")


def test_live_update_leaves_a_cycle_alone_until_the_next_edit():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    assert settled(obj).name == "Rig Walk"
    obj.pose.bones["neck"].rotation_quaternion.x += 0.2
    bpy.ops.surefoot.add_correction()
    bpy.ops.surefoot.bake_cycle()
    assert settled(obj).name == "Rig Cycle"
    obj.surefoot.waypoints[1].point.location.y = 1
    assert settled(obj).name == "Rig Walk"


def test_live_update_leaves_alone_the_cycle_that_an_undo_brings_back():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    bpy.ops.surefoot.bake_cycle()
    settled(obj)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    obj.surefoot.waypoints[1].point.location.x = 4
    assert settled(obj).name == "Rig Walk"
    bpy.ops.ed.undo_push()
    for step, name in ((bpy.ops.ed.undo, "Rig Cycle"), (bpy.ops.ed.redo, "Rig Walk")):
        step()
        assert settled(bpy.data.objects["Rig"]).name == name


def test_live_update_follows_the_solver_and_the_keys_on_speed():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.walk.speed = 0.5
    obj.keyframe_insert("surefoot.walk.speed", frame=1)
    slow = bake(obj).frame_range[1]
    obj.surefoot.route.live_update = True
    obj.surefoot.walk.speed = 1
    obj.keyframe_insert("surefoot.walk.speed", frame=30)
    assert settled(obj).frame_range[1] < 0.8 * slow

    before = keys(obj)
    obj.surefoot.solver.regularizer_weight = 1
    assert settled(obj) and keys(obj) != before


@pytest.mark.parametrize("with_keyed", [False, True])
def test_live_update_accepts_the_checksums_of_format_1(with_keyed):
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.walk.speed = 0.5
    obj.keyframe_insert("surefoot.walk.speed")
    action = bake(obj)
    notes = json.loads(action["surefoot_trace"]["notes"])
    notes["checksum"] = route_checksum(obj, with_keyed=with_keyed)
    action["surefoot_trace"]["notes"] = json.dumps(notes)
    obj.surefoot.route.live_update = True
    assert settled(obj) == action


@pytest.mark.parametrize("is_edited_again", [False, True])
def test_between_slices_the_scene_is_as_the_user_left_it(monkeypatch, is_edited_again):
    obj = ready(obj=hand_made("goal.L"))
    obj.surefoot.walk.path = None
    for place in ((0, 0, 0), (3, 0, 0)):
        bpy.context.scene.cursor.location = place
        bpy.ops.surefoot.add_waypoint()
    bake(obj)
    bpy.context.scene.frame_set(30)
    point = obj.surefoot.waypoints[1].point
    with live.paused():  # so that the slices are left to this test, as to a timer
        obj.surefoot.route.live_update = True
        point.location = (3, 1, 0)
        bpy.context.view_layer.update()

    forget_controls()
    monkeypatch.setattr(live_route, "SLICE", 0)
    before = everything()
    action = obj.animation_data.action
    slices = 0
    while live_route.update() and obj.animation_data.action == action:
        slices += 1
        assert everything() == before
        if is_edited_again and slices == 8:
            point.location = (2, -1, 0)  # with no update, since a timer may come before that
    assert slices >= 8 and bpy.context.scene.frame_current == 30
    assert np.allclose(track(obj)[-1], point.location, atol=0.01)
