"""Platforms, decks and lifts."""

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, tips
from support.rigs.bodies import BODIES
from support.scenes.scenery import animated, box, floor, link
from support.walking import (
    assert_holds_ground,
    bake,
    follower,
    walker,
    warnings_of,
)
from support.waypoints import directed
from surefoot.addon.demo.creatures import DOG, PERSON

pytestmark = pytest.mark.parametrize("controller", ["GAIT", "REACTIVE"])


def feet_on(obj, platform):
    """The feet as the platform sees them."""
    seen = []
    for frame, feet in zip(frames(obj), tips(obj), strict=True):
        bpy.context.scene.frame_set(frame)
        back = np.linalg.inv(platform.matrix_world)
        seen.append(feet @ back[:3, :3].T + back[:3, 3])
    return np.array(seen)


@pytest.mark.parametrize("driven", [False, True])
@pytest.mark.parametrize("body", ["person", "spider"])
def test_planted_feet_ride_a_platform(body, driven, controller):
    platform = box((-2, -2, -0.2), (2, 2, 0))
    mover = animated(link("Mover") if driven else platform, f1=(0, 0, 0), f60=(4, 1, 2))
    animated(mover, "rotation_euler", f1=(0, 0, 0), f60=(0.05, 0, 1.5))
    if driven:
        platform.constraints.new("COPY_TRANSFORMS").target = mover
    obj = follower(controller, BODIES[body], 60, f1=(0, 0, 0))
    obj.surefoot.walk.path.parent = platform
    bpy.context.scene.frame_set(17)
    bake(obj)
    assert bpy.context.scene.frame_current == 17
    assert np.ptp(feet_on(obj, platform), axis=0).max() < 0.01


@pytest.mark.parametrize("parented", [False, True])
def test_walking_on_a_moving_platform(parented, controller):
    platform = animated(box((-3, -4, -0.2), (6, 3, 0)), f1=(0, 0, 0), f150=(0, 1.5, 1))
    obj = walker(controller, length=3)
    obj.surefoot.walk.path.parent = platform if parented else None
    bake(obj)
    feet = feet_on(obj, platform)
    down = (feet[1:, :, 2] < 0.012) & (feet[:-1, :, 2] < 0.012)
    assert down.mean() > 0.45 and feet[..., 2].min() > -0.01
    assert np.percentile(np.linalg.norm(np.diff(feet, axis=0), axis=-1)[down], 95) < 0.002
    assert feet[-1, :, 1].mean() == pytest.approx(0 if parented else -1.5, abs=0.15)


def test_waypoints_ride_with_their_parent_and_a_followed_deck_is_stood_on(controller):
    floor()
    deck = animated(box((-2, -2, -0.3), (4, 2, 0)), f1=(0, 0, 1), f60=(0, 3, 1))
    obj = walker(controller, PERSON, path=None)
    obj.location.z = 1
    bpy.context.scene.frame_end = 60
    for x in (0, 2):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0))
        obj.surefoot.waypoints[-1].point.parent = deck
    for lead, end in ((None, (2, 3, 1)), (deck, (0, 3, 1))):
        obj.surefoot.walk.path = lead
        bake(obj)
        assert joints(obj, ["root"], frames(obj)[-1:])[0, 0] == pytest.approx(end, abs=0.1)


def test_ground_that_rises_takes_the_walk_up_with_it(controller):
    lift = animated(box((-3, -3, -1), (8, 3, 0)), f1=(0, 0, 0), f100=(0, 0, 0.5))
    obj = walker(controller, DOG, length=4)
    assert warnings_of(obj) == []
    lowest = feet_on(obj, lift)[..., 2].min(axis=1)
    assert np.abs(lowest - lowest[0]).max() < 0.01


def test_a_dog_still_sits_beside_an_animated_box(controller):
    floor()
    animated(box((1, 0.6, 0), (2, 1.2, 0.4)), f1=(0, 0, 0), f200=(1, 0, 0))
    obj = directed("dog", (0, 0), (2, 0, "SIT", 1), (4, 0))
    obj.surefoot.walk.controller = controller
    assert warnings_of(obj) == []
    assert joints(obj, ["pelvis"])[:, 0, 2].min() < 0.4
    assert_holds_ground(obj)
