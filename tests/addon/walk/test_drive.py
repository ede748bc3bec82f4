import bpy
import numpy as np
import pytest

from support.file_state import refused, snapshot
from support.playback import frames, joints, keys, tips
from support.posing import turn
from support.rigs.bodies import SPIDER
from support.scenes.scenery import animated, box, floor, ground, link, path
from support.walking import assert_clings, assert_holds_ground, bake, ready, steer
from support.waypoints import directed, settled
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.pose import live
from surefoot.addon.walk.drive_session import Drive
from surefoot.core.errors import SurefootError


def test_the_take_is_what_was_seen_and_ends_at_rest():
    floor()
    obj = ready(DOG)
    drive, seen = steer(obj, ("", 20), ("W", 40), ("W A", 40), ("UP_ARROW LEFT_SHIFT", 30))
    assert np.ptp(seen[:20], axis=0).max() == 0 and drive.frames == 110
    assert seen[59, 1] < -0.4 and abs(seen[59, 0]) < 0.05 and seen[-1, 0] > 1
    assert np.abs(np.diff(seen, 2, axis=0)).max() < 0.015
    drive.keep()
    assert_holds_ground(obj)
    assert np.abs(joints(obj, ["root"], range(2, 112))[:, 0] - seen[20:]).max() < 0.06
    assert np.ptp(tips(obj, frames(obj)[-5:]), axis=0).max() < 0.002


def test_leaving_changes_nothing_and_takes_are_not_replaced():
    floor()
    obj = ready(PERSON, length=2, travel="OBJECT")
    bake(obj)
    bpy.context.scene.frame_set(40)
    before = snapshot()
    steer(obj, ("W D", 25))[0].close()
    assert snapshot() == before
    with pytest.raises(SurefootError, match="Nothing was driven"):
        steer(obj, ("", 5))[0].keep()
    assert snapshot() == before
    takes = [steer(obj, (key, 15))[0].keep().action for key in "SQ"]
    assert takes[0].name != takes[1].name and len(bpy.data.actions) == 3


def test_it_starts_where_the_character_is_seen():
    floor()
    obj = ready(DOG, path=path((5, 5), (7, 5)))
    bake(obj)
    drive, seen = steer(obj, ("W", 30))
    drive.close()
    assert np.abs(seen[0] - (5, 5, 0)).max() < 0.1 and seen[-1, 0] > 5.2


def test_a_spider_is_driven_up_a_wall():
    box((-2, -1.5, 0), (2, 2, 4))
    obj = ready(SPIDER)
    steer(obj, ("W", 150))[0].keep()
    assert_clings(obj)
    assert joints(obj, ["thorax"])[-1, 0, 2] > 1


@pytest.mark.parametrize(("parts", "wall"), [(DOG, True), (PERSON, False), (SPIDER, False)])
def test_it_stops_at_what_it_cannot_pass(parts, wall):
    ground(width=9 if wall else 2)
    if wall:
        box((-2, -2.1, 0), (2, -2, 2))
    obj = ready(parts)
    steer(obj, ("W LEFT_SHIFT", 70))[0].keep()
    assert_holds_ground(obj)
    assert -2 < joints(obj, ["head"])[:, 0, 1].min() < -1 and tips(obj)[..., 1].min() > -2


def test_it_rides_a_platform():
    animated(box((-3, -3, -1), (3, 3, 0)), f1=(0, 0, 0), f61=(6, 0, 1))
    obj = ready(PERSON)
    drive, seen = steer(obj, ("A", 5), ("", 55))
    drive.close()
    assert np.abs(seen[-1] - (6, 0, 1)).max() < 0.1


def test_a_script_is_told_what_to_use():
    ready(DOG)
    with refused("needs the keyboard"):
        bpy.ops.surefoot.drive()


def test_a_correction_leaves_the_take_alone_and_shows_in_the_next():
    floor()
    obj = ready(DOG)
    take = steer(obj, ("W", 40))[0].keep().action
    before = keys(obj)
    head = joints(obj, ["head"], [30])
    turn(obj, "neck", (1, 0, 0), 0.5)
    assert bpy.ops.surefoot.add_correction() == {"FINISHED"}
    assert obj.animation_data.action == take and keys(obj) == before
    steer(obj, ("W", 40))[0].keep()
    assert np.linalg.norm(joints(obj, ["head"], [30]) - head) > 0.03

    field = obj.surefoot.fields[0]
    field.feature_1 = field.feature_2 = field.feature_3 = "NONE"
    with pytest.raises(SurefootError, match="has no feature"):  # and not when the take is kept
        Drive.begin(obj)


def test_a_take_owes_nothing_to_the_waypoints():
    floor()
    obj = directed("dog", (0, 0), (2, 0))
    takes = []
    obj.surefoot.legs[0].injury = "LOST"
    obj.surefoot.legs[0].injury_frame = 200
    for obj.surefoot.route.closed in (False, True):
        drive, seen = steer(obj, ("W", 30))
        takes.append(np.array([bone.matrix for bone in obj.pose.bones]))
        drive.close()
    assert np.array_equal(*takes)


@pytest.mark.parametrize("layered", [False, True])
def test_neither_a_correction_nor_live_update_replaces_a_take(layered):
    floor()
    obj = directed("dog", (0, 0), (2, 0))
    obj.surefoot.route.live_update = True
    settled(obj)
    with live.paused():
        steer(obj, ("W", 30))[0].keep()
    if layered:
        bpy.ops.surefoot.add_effector(bone="tail.3", depth=2)
        bpy.ops.surefoot.bake_ik(frame_start=1, frame_end=5)
    take = settled(obj)
    bpy.context.scene.frame_set(20)
    turn(obj, "neck", (1, 0, 0), 0.4)
    assert bpy.ops.surefoot.add_correction() == {"FINISHED"}
    assert settled(obj) == take and take.name.startswith("Rig Drive")


def test_an_object_that_could_not_turn_is_refused_before_it_is_driven():
    floor()
    obj = ready(DOG, travel="OBJECT")
    obj.parent = link("Stretched")
    obj.parent.scale.y = 1.3
    with pytest.raises(SurefootError, match="parent is scaled unevenly"):
        Drive.begin(obj)
