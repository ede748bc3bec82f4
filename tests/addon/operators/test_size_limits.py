"""The most bones, legs, waypoints and frames."""

import bpy
import pytest

from support.file_state import refused
from support.rigs.bodies import creature
from support.scenes.scenery import path
from support.walking import bake, ready
from surefoot.addon.blender.selection import MOST_BONES
from surefoot.addon.demo.creatures import DOG, PERSON, spider_parts
from surefoot.addon.demo.modelling import Part
from surefoot.addon.demo.skin_check import measure_walk
from surefoot.core.anatomy.rig import MOST_LEGS
from surefoot.core.direct.script import MOST_WAYPOINTS


def hairy(count):
    hairs = [Part(f"hair{n}", "head", (0, 0, 1.7), (0, n / 1e4, 1.8)) for n in range(count)]
    return creature([*PERSON, *hairs[len(PERSON) :]])


def test_a_thousand_bones_walk_and_a_range_too_long_for_them_is_refused():
    obj = ready(obj=hairy(1000), length=2)
    bake(obj)
    assert measure_walk(obj).slide < 1
    bpy.ops.surefoot.add_effector(bone="hand.L")
    with refused("For 1,000 bones, the most is 10,000 frames"):
        bpy.ops.surefoot.bake_ik(frame_start=1, frame_end=10_001)


def test_too_many_bones_are_refused():
    hairy(MOST_BONES + 1)
    with pytest.raises(RuntimeError, match="5,001 bones, and the most is 5,000"):
        bpy.ops.surefoot.setup_rig()


def test_too_many_legs_are_refused():
    obj = ready(spider_parts())
    while len(obj.surefoot.legs) <= MOST_LEGS:
        obj.surefoot.legs.add()
    with refused("101 legs, and the most is 100"):
        bpy.ops.surefoot.bake_walk()


def test_too_many_waypoints_are_refused():
    obj = ready(DOG, path=None)
    point = path((0, 0), (1, 0))
    for _ in range(MOST_WAYPOINTS):
        obj.surefoot.waypoints.add().point = point
    with refused("2,000 waypoints, which is the most"):
        bpy.ops.surefoot.add_waypoint()
    obj.surefoot.waypoints.add().point = point
    with refused("2,001 waypoints"):
        bpy.ops.surefoot.bake_walk()
