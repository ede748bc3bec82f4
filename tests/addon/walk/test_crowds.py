from itertools import combinations

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from support.commands import command
from support.file_state import refused, snapshot
from support.playback import frames, joints, keys
from support.posing import turn
from support.rigs.bodies import SPIDER
from support.scenes.scenery import animated, box, floor, path
from support.walking import assert_holds_ground, ready
from support.waypoints import directed
from surefoot.addon.actions.checks import check_of
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.rig.skin import skin_objects, skin_positions
from surefoot.addon.walk import crowds
from surefoot.core.progress import finish


def walker(parts, *points, **settings):
    obj = ready(parts, **settings)
    obj.location.xy = points[0]
    if len(points) > 1:
        obj.surefoot.walk.path = path(*points)
    return obj


def bake_crowd(rigs):
    bpy.context.view_layer.update()
    for obj in rigs:
        obj.select_set(True)
    assert bpy.ops.surefoot.bake_crowd() == {"FINISHED"}


def touch(rigs):
    """Whether any two skins pass through each other."""
    faces = [[face.vertices[:] for face in skin_objects(obj)[0].data.polygons] for obj in rigs]
    for frame in range(1, max(len(frames(obj)) for obj in rigs), 6):
        bpy.context.scene.frame_set(frame)
        trees = [
            BVHTree.FromPolygons(skin_positions(obj).tolist(), own)
            for obj, own in zip(rigs, faces, strict=True)
        ]
        if any(one.overlap(other) for one, other in combinations(trees, 2)):
            return True
    return False


def ends(rigs):
    return np.array([joints(obj, ["root"], frames(obj)[-1:])[0, 0, :2] for obj in rigs])


@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])
def test_walkers_who_meet_give_way_and_still_arrive(controller):
    floor()
    starts = np.array([(-3.5, 0), (3.5, 0), (0, -3.5), (0, 3.5)])
    bodies = PERSON, DOG, SPIDER, PERSON
    rigs = [
        walker(parts, at, -at, controller=controller)
        for parts, at in zip(bodies, starts, strict=True)
    ]
    bpy.context.scene.surefoot_crowd.give_way = False
    bake_crowd(rigs)
    assert touch(rigs)
    bpy.context.scene.surefoot_crowd.give_way = True
    bake_crowd(rigs)
    assert not touch(rigs) and np.abs(ends(rigs) + starts).max() < 0.8
    for obj in rigs:
        assert_holds_ground(obj)


def test_they_take_turns_at_a_door_and_keep_out_of_the_wall():
    floor(), box((-0.2, 0.6, 0), (0.2, 7, 2)), box((-0.2, -7, 0), (0.2, -0.6, 2))
    rigs = [
        walker(PERSON, (-x, 2 * np.sign(x)), (-x / 3, 0), (x / 3, 0), (x, 2 * np.sign(x)))
        for x in (3, -3)
    ]
    bake_crowd(rigs)
    assert not touch(rigs)
    for obj in rigs:
        body = joints(obj, ["pelvis"])[:, 0]
        assert np.abs(body[np.abs(body[:, 0]) < 0.3, 1]).max() < 0.4 and abs(body[-1, 0]) > 2.5


def test_a_directed_walker_that_is_held_up_still_sits_in_its_place():
    floor()
    person = walker(PERSON, (0, -2), (0, 4), speed=0.5)
    dog = walker(DOG, (-3, 0))
    dog.surefoot.walk.path = None
    for x, style in [(-3, "WALK"), (2, "SIT"), (3, "WALK")]:
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style, hold=style == "SIT")
    person.name = "A"
    bake_crowd([person, dog])
    hips = joints(dog, ["pelvis"])[:, 0]
    assert not touch([person, dog]) and hips[:, 2].min() < 0.4
    assert hips[hips[:, 2].argmin(), 0] == pytest.approx(1.8, abs=0.4)
    assert_holds_ground(dog)


def test_a_shared_path_keeps_the_formation_and_the_seed_varies_it():
    shared = path((0, 0), (4, 0))
    rigs = [walker(DOG, (9, y), path=shared) for y in (5, 7, 9)]
    bake_crowd(rigs)
    assert np.abs(ends(rigs) - [(4, -2), (4, 0), (4, 2)]).max() < 0.1
    assert len({len(frames(obj)) for obj in rigs}) == 3
    first = [keys(obj) for obj in rigs]
    bake_crowd(rigs)
    assert [keys(obj) for obj in rigs] == first and len(bpy.data.actions) == 3
    bpy.context.scene.surefoot_crowd.seed = 1
    bake_crowd(rigs)
    assert all(keys(obj) != old for obj, old in zip(rigs, first, strict=True))
    bpy.context.scene.surefoot_crowd.variation = 0
    bake_crowd(rigs)
    assert len({len(frames(obj)) for obj in rigs}) == 1


def test_walkers_who_cannot_keep_clear_are_named(capfd):
    box((-3, -0.45, -1), (3, 0.45, 0))
    bake_crowd([walker(PERSON, (-x, 0), (x, 0)) for x in (2, -2)])
    assert '"Rig.001" cannot keep clear of "Rig" near frame' in capfd.readouterr().out
    assert "cannot keep clear" in check_of(bpy.data.objects["Rig.001"]).warnings[0]


def test_one_bad_rig_or_a_stop_changes_none():
    rigs = [walker(DOG, (0, y), (2, y)) for y in (0, 2, 4)]
    before = snapshot()
    job = crowds.bake_crowd(rigs, crowds.CrowdSettings(0, 0.5, 0.1, True))
    while next(job) < 0.85:
        pass
    job.close()
    assert snapshot() == before
    rigs[2].surefoot.walk.gait = "TRIPOD"
    for obj in rigs:
        obj.select_set(True)
    with refused("Rig.002: Tripod is not a gait"):
        bake_crowd(rigs)


def test_a_formation_is_not_pushed_through_the_wall_that_it_climbs():
    floor()
    box((2, -5, 0), (3, 5, 5))
    shared = path((0, 0), (2, 0), (2, 0, 2))
    rigs = [walker(SPIDER, at, controller="REACTIVE", path=shared) for at in ((-1, -1), (1, 1))]
    bake_crowd(rigs)
    assert ends(rigs) == pytest.approx(np.array([(2, -1), (2, 1)]), abs=0.1)


def test_an_arrival_that_is_missed_by_giving_way_is_reported(capfd):
    rigs = [walker(PERSON, start, path=None) for start in ((-3, 0), (0, -3))]
    for obj in rigs:
        bpy.context.view_layer.objects.active = obj
        for side in (1, -1):
            bpy.ops.surefoot.add_waypoint(location=side * obj.location)
        obj.surefoot.waypoints[1].arrival = 7
    bake_crowd(rigs)
    assert "cannot be reached at 7.0 s" in capfd.readouterr().out


@pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])
def test_the_others_avoid_one_that_crosses_a_platform_whatever_their_names(controller):
    floor()
    animated(box((2, -2, -0.5), (4, 2, 0.01), "Deck"), f1=(0, 0, 0), f900=(0, 0.05, 0))
    rigs = [
        walker(DOG, (7, -7), (7, 3), controller=controller),
        walker(DOG, (0, 0), (10, 0), controller="REACTIVE"),
    ]
    bpy.context.view_layer.update()
    assert not finish(crowds.bake_crowd(rigs, crowds.CrowdSettings(0, 0, 0.1, True)))
    assert not touch(rigs)


@pytest.mark.parametrize("climb", ["NEVER", "ALWAYS"])
def test_variation_leaves_arrival_times_alone(climb):
    floor()
    obj = directed("dog", (0, 0), (4, 0))
    obj.surefoot.walk.controller = "REACTIVE"
    obj.surefoot.walk.climb = climb
    obj.surefoot.waypoints[1].arrival = 6
    for seed in (0, 1):
        finish(crowds.bake_crowd([obj], crowds.CrowdSettings(seed, 1, 0.1, True)))
        along = joints(obj, ["root"])[:, 0, 0]
        assert along[-1] == pytest.approx(4, abs=0.03)
        assert (along > along[-1] - 0.003).argmax() / 30 == pytest.approx(6, abs=0.1)


def test_a_correction_keeps_a_walker_in_its_place_in_the_crowd():
    floor()
    rigs = [walker(DOG, (0, 0), (3, 0)), walker(DOG, (0, 3))]
    obj = rigs[1]
    obj.surefoot.walk.path = rigs[0].surefoot.walk.path
    bake_crowd(rigs)
    before = keys(obj)
    root, head = joints(obj, ["root", "head"], [50])[0]
    turn(obj, "neck", (1, 0, 0), 0.5)
    assert bpy.ops.surefoot.add_correction() == {"FINISHED"} and keys(obj) == before
    bake_crowd(rigs)
    moves = np.linalg.norm(joints(obj, ["root", "head"], [50])[0] - (root, head), axis=1)
    assert moves[0] < 1e-4 and moves[1] > 0.03


def test_the_command_line_bakes_a_crowd_as_a_crowd(tmp_path):
    floor()
    rigs = [walker(DOG, (0, 0), (3, 0)), walker(DOG, (0, 3))]
    rigs[1].surefoot.walk.path = rigs[0].surefoot.walk.path
    bake_crowd(rigs)
    expected = {obj.name: keys(obj) for obj in rigs}
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "crowd.blend"))
    assert command("bake", tmp_path / "crowd.blend") == 0
    assert {obj.name: keys(obj) for obj in bpy.data.objects if obj.pose} == expected
