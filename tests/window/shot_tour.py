"""Make the manual's shot by the sidebar's buttons, polish it, and give the rig a second walk."""

import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Euler

sys.path.insert(0, str(Path(__file__).parent))
from hands import module, perform


def person():
    return bpy.data.objects["Person"]


def head_at(frame):
    bpy.context.scene.frame_set(frame)
    return np.array(person().pose.bones["head"].head)


def stage(hands):
    bpy.data.batch_remove(bpy.data.objects)
    bpy.context.view_layer.update()
    scene = bpy.context.scene
    scene.frame_start = 1001
    scene.frame_end = 1200
    parts = module("addon.demo.creatures").PERSON
    obj = module("addon.demo.modelling").build("Person", parts, (0.9, 0.6, 0.3), scene.collection)
    bpy.context.view_layer.objects.active = obj

    root = obj.pose.bones["root"]
    root.location = (0, -5.7, 0)
    root.keyframe_insert("location", frame=1150)
    door = bpy.data.objects.new("Door", None)
    door.location = (2.5, -3, 1.6)
    scene.collection.objects.link(door)

    view = hands.region("WINDOW").data
    view.view_location = (0, -3, 1)
    view.view_distance = 9
    view.view_rotation = Euler((1.3, 0, 1.2)).to_quaternion()
    hands.area.spaces.active.show_region_ui = True
    yield 0.5
    hands.region().active_panel_category = "Surefoot"
    with hands.context():
        bpy.ops.surefoot.setup_rig()
        for along in (0, -2.5, -5):
            bpy.ops.surefoot.add_waypoint(location=(0, along, 0))


def make_the_shot(hands):
    settings = person().surefoot
    walk = settings.walk
    walk.use_range = True
    walk.frame_start = 1001
    walk.frame_end = 1150
    walk.entry = "MOVING"
    walk.exit = "MATCH"
    walk.look_target = bpy.data.objects["Door"]
    walk.key_spacing = "REDUCED"
    settings.arms[0].mode = "CARRY"
    settings.waypoints[2].frame = 1120

    yield from hands.unfold("shot")
    yield from hands.press("bake_walk")
    assert abs(head_at(1120)[1] + 5) < 0.15
    yield from hands.unfold("shot", "notes", "polish")
    head_at(1090)
    yield from hands.photograph("shot-panels", hands.area)


def polish_and_bake_again(hands):
    plain = head_at(1060)
    yield from hands.press("add_polish_layer")
    pelvis = person().pose.bones["pelvis"]
    pelvis.location.y -= 0.08
    pelvis.keyframe_insert("location")
    yield from hands.press("plant_feet")
    assert "Planted" in person().surefoot.last_walk.name

    yield from hands.press("bake_walk")
    assert np.allclose(head_at(1060), plain - (0, 0, 0.08), atol=0.01)


def add_a_walk_and_undo(hands):
    yield from hands.unfold("shot")
    yield from hands.press("add_walk")
    yield from hands.press("bake_walk")
    yield from hands.photograph("shot-walks")
    assert head_at(1240)[1] < -7

    yield from hands.tap("Z", ctrl=True)
    yield 0.3
    assert head_at(1240)[1] > -6 and len(person().surefoot.walks) == 2


perform(stage, make_the_shot, polish_and_bake_again, add_a_walk_and_undo)
