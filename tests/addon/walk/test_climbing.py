"""Walls, ceilings and corners."""

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, keys, play
from support.rigs.bodies import SPIDER
from support.scenes.scenery import box, floor, path
from support.walking import (
    assert_clings,
    bake,
    walker,
)
from surefoot.addon.demo.creatures import PERSON

pytestmark = pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])

ROOM = (-2, -3, 0), (2.5, 3, 3)
UP_AND_OVER = (0, 0, 0), (2.5, 0, 0), (2.5, 0, 3), (0, 0, 3)


def back_direction(obj, over=None):
    """The way that a spider's back faces, in each frame."""
    standing = np.array(obj.data.bones["thorax"].matrix_local)[:3, :3]
    return play(obj, ["thorax"], over)[:, 0, :3, :3] @ standing[2]


def hips_height(obj):
    return joints(obj, [obj.surefoot.legs[0].hip], frames(obj)[-1:])[0, 0, 2]


@pytest.mark.parametrize("flipped", [False, True])
def test_floor_to_wall_to_ceiling_whichever_way_the_normals_face(flipped, controller):
    room = box(*ROOM)
    if flipped:
        for face in list(room.data.polygons)[::2]:
            face.flip()
    obj = walker(controller, SPIDER, *UP_AND_OVER)
    bake(obj)
    assert_clings(obj)
    back = back_direction(obj)
    body = joints(obj, ["thorax"])[:, 0]
    assert back[0, 2] > 0.99 and back[:, 0].min() < -0.99 and back[-1, 2] < -0.99
    assert np.abs(body[-1] - (0, 0, 2.78)).max() < 0.1
    assert (body > np.add(ROOM[0], 0.1)).all() and (body < np.subtract(ROOM[1], 0.1)).all()


@pytest.mark.parametrize("kind", ["POLY", "NURBS"])
def test_round_outside_corners_even_if_the_path_cuts_them(kind, controller):
    floor(), box((2, -3, 0), (5, 3, 3))
    obj = walker(controller)
    obj.surefoot.walk.path = path((0, 0), (2, 0), (2, 0, 3), (5, 0, 3), (5, 0), (7, 0), kind=kind)
    obj.surefoot.walk.path.data.splines[0].order_u = 3
    bake(obj)
    assert_clings(obj)
    body = joints(obj, ["thorax"])[:, 0]
    outside = np.maximum(np.abs(body[:, 0] - 3.5) - 1.5, body[:, 2] - 3)
    assert outside.min() > 0.08 and body[:, 2].max() > 3.15 and body[-1, 0] > 6.8
    assert np.linalg.norm(np.diff(body, 2, axis=0), axis=1).max() < 0.01


def test_all_the_way_round_a_sphere(controller):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=1.5, location=(0, 0, -1.5))
    turn = np.linspace(0, 2 * np.pi, 50)
    obj = walker(
        controller, SPIDER, *1.5 * np.column_stack([np.sin(turn), 0 * turn, np.cos(turn) - 1])
    )
    bake(obj)
    assert_clings(obj)
    out = joints(obj, ["thorax"])[:, 0] + (0, 0, 1.5)
    assert np.unwrap(np.arctan2(out[:, 0], out[:, 2]))[-1] == pytest.approx(2 * np.pi, abs=0.1)
    assert ((back_direction(obj) * out).sum(axis=1) / np.linalg.norm(out, axis=1)).min() > 0.98


@pytest.mark.parametrize(("height", "climb"), [(3, "ALWAYS"), (2.9, "AUTO")])
def test_a_walk_can_start_on_the_ceiling(height, climb, controller):
    box(*ROOM)
    obj = walker(controller, SPIDER, (1, 0, height), (0, 0, height), climb=climb)
    bake(obj)
    assert back_direction(obj)[:, 2].max() < -0.98


def test_a_path_beside_a_wall_or_under_the_floor_is_no_reason_to_climb(controller):
    floor(), box((-1, 0.45, 0), (6, 1, 3))
    person = walker(controller, PERSON, (0, 0, 1), (4, 0, 1))
    bake(person)
    assert joints(person, ["head"])[:, 0, 2].min() > 1.5
    spider = walker(controller, SPIDER, (0, -3, -0.2), (2, -3, -0.2))
    bake(spider)
    assert back_direction(spider)[:, 2].min() > 0.98


def test_waypoints_on_a_wall_keep_their_holds(capfd, controller):
    box(*ROOM)
    obj = walker(controller)
    obj.surefoot.walk.path = None
    for place, style, hold in [
        ((1, 0, 0), "WALK", 0),
        ((2.5, 0, 0), "WALK", 0),
        ((2.5, 0, 1.5), "EAT", 2),
        ((2.5, 1, 1.5), "WALK", 0),
    ]:
        bpy.ops.surefoot.add_waypoint(location=place, style=style, hold=hold)
    bake(obj)
    assert_clings(obj)
    assert "is left out" not in capfd.readouterr().out
    near = np.linalg.norm(joints(obj, ["root"])[:, 0] - (2.5, 0, 1.5), axis=1) < 0.2
    assert near.sum() > 60


def test_a_path_may_end_in_a_corner_and_baking_again_gives_the_same_keys(controller):
    box(*ROOM)
    obj = walker(controller, SPIDER, *UP_AND_OVER[:3], travel="OBJECT")
    bake(obj)
    first = keys(obj)
    bake(obj)
    assert keys(obj) == first
    assert_clings(obj)


def test_a_path_that_is_snapped_to_a_ceiling_or_goes_a_little_way_up_a_wall_is_climbed(controller):
    floor()
    box((-3, -3, 3), (3, 3, 3.3))
    box((2, -3, 0), (3, 3, 3))
    obj = walker(controller, SPIDER, (0.5, 0, 3), (-1, 0, 3))
    bake(obj)
    assert 2.6 < hips_height(obj) < 3
    obj.surefoot.walk.path = path((0, 0), (2, 0), (2, 0, 0.7))
    bake(obj)
    assert hips_height(obj) > 0.6
