"""Keeping up with another object."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, tips
from support.rigs.bodies import BODIES, SPIDER
from support.scenes.scenery import animated, box, floor, link
from support.walking import (
    assert_holds_ground,
    bake,
    follower,
    ready,
    walker,
)
from surefoot.addon.demo.creatures import DOG, PERSON

pytestmark = pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_it_keeps_up_with_an_object_that_stops_and_doubles_back(body, controller):
    floor()
    obj = follower(
        controller, BODIES[body], 210, f1=(0, 0, 1), f60=(2, 0, 1), f120=(2, 0, 1), f200=(0, 1, 1)
    )
    bake(obj)
    assert frames(obj) == range(1, 211)
    assert_holds_ground(obj)
    lead = [
        bpy.context.scene.frame_set(f) or obj.surefoot.walk.path.location.xy[:] for f in frames(obj)
    ]
    assert np.abs(joints(obj, ["root"])[:, 0, :2] - lead).max() < 0.16


@pytest.mark.parametrize("distance", [0.3, 12, 38])
def test_any_speed(distance, controller):
    floor()
    obj = follower(controller, SPIDER, 100, f1=(0, 0, 0), f10=(0, 0, 0), f90=(distance, 0, 0))
    bake(obj)
    assert_holds_ground(obj)


def test_standing_still_takes_no_steps(controller):
    floor()
    obj = follower(controller, DOG, 50, f1=(1, 2, 0))
    bake(obj)
    feet = tips(obj, range(1, 51))
    assert (
        np.ptp(feet, axis=0).max() < 1e-4 and np.abs(feet[0].mean(axis=0) - (1, 2, 0)).max() < 0.1
    )


def test_turning_with_an_object_on_the_spot_keeps_the_back_straight(controller):
    floor()
    obj = follower(controller, DOG, 150, f1=(0, 0, 0))
    animated(obj.surefoot.walk.path, "rotation_euler", f10=(0, 0, 0), f130=(0, 0, np.pi))
    obj.surefoot.walk.copy_turn = True
    bake(obj)
    assert_holds_ground(obj)
    hips, chest, head = joints(obj, ["pelvis", "chest", "head"])[..., :2].swapaxes(0, 1) @ (1, 1j)
    assert np.abs(np.angle((head - chest) / (chest - hips))).max() < 0.3
    assert np.angle(head[-1] - hips[-1]) == pytest.approx(np.pi / 2, abs=0.1)


def test_a_followed_mesh_is_not_ground(controller):
    floor()
    lead = animated(box((-0.6, -0.6, 0), (0.6, 0.6, 0.2)), f1=(0, 0, 0), f60=(1, 0, 0))
    bpy.context.scene.frame_end = 60
    obj = walker(controller, DOG, path=lead)
    bake(obj)
    assert tips(obj)[..., 2].min(axis=1).max() < 0.05


def test_refusals(controller):
    box((-2, -2, -1), (2, 2, 0))
    obj = follower(controller, DOG, 60, f1=(0, 0, 0), f60=(9, 0, 0))
    walk = obj.surefoot.walk
    with refused("leaves the ground near X 2.0|leaves the ground near X 1.9"):
        bake(obj)
    walk.climb = "ALWAYS"
    with refused("no surface to climb"):
        bake(obj)
    walk.path.parent = obj
    with refused("cannot follow itself"):
        bake(obj)


def test_it_says_when_what_it_follows_is_still_and_when_it_goes_through_a_wall(capfd, controller):
    floor()
    box((2, -5, 0), (2.2, 5, 3))
    obj = ready(PERSON)
    bake(obj)
    assert "goes through a wall" in capfd.readouterr().out
    bpy.context.scene.frame_end = 40
    obj.surefoot.walk.controller = controller
    obj.surefoot.walk.path = link("Post")
    bake(obj)
    assert '"Post" stays still' in capfd.readouterr().out and len(frames(obj)) == 40
