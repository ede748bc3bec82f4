"""Drag a pinned Rigify human with the mouse, and edit its route under Live Update."""

import sys
import time
from pathlib import Path

import bpy
import numpy as np
from mathutils import Euler, Vector

sys.path.insert(0, str(Path(__file__).parent))
from hands import module, perform


def rig():
    return bpy.data.objects["rig"]


def head_of(name):
    return rig().matrix_world @ rig().pose.bones[name].head


def only(obj):
    for each in bpy.context.selected_objects:
        each.select_set(False)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj


def stage(hands):
    bpy.data.batch_remove(bpy.data.objects)
    with hands.context():
        bpy.ops.preferences.addon_enable(module="rigify")
        bpy.ops.object.armature_basic_human_metarig_add()
        metarig = bpy.context.view_layer.objects.active
        bpy.ops.pose.rigify_generate()
    bpy.data.objects.remove(metarig)
    modelling = module("addon.demo.modelling")
    parts = [
        modelling.Part(bone.name, "", bone.head_local[:], bone.tail_local[:], (0.05, 0.05))
        for bone in rig().data.bones
        if bone.use_deform
    ]
    modelling.add_skin(rig(), parts, (0.9, 0.6, 0.3), bpy.context.scene.collection)
    only(rig())

    view = hands.region("WINDOW").data
    view.view_location = (0, -0.3, 1)
    view.view_distance = 4.5
    view.view_rotation = Euler((1.45, 0, 1.2)).to_quaternion()
    hands.area.spaces.active.show_region_ui = True
    yield 0.5
    hands.region().active_panel_category = "Surefoot"
    yield from hands.redraw()


def drag_a_hand(hands):
    bpy.context.scene.frame_set(12)
    yield from hands.unfold("pose")
    yield from hands.press("pin_body")
    left, right = rig().surefoot.effectors[:2]
    right.weight = 0
    name = left.bone
    only(left.target)
    home = head_of(name)
    hips = head_of("DEF-spine")
    with hands.context():
        bpy.ops.ed.undo_push()

    for ending in ("ESC", "RET"):
        yield from hands.point_at(home)
        yield from hands.tap("G")
        for share in np.linspace(0.05, 1, 20):
            yield from hands.point_at(home.lerp(Vector((home.x, -0.5, 0.45)), share))
            yield from hands.redraw()
            assert (head_of(name) - bpy.context.object.location).length < 0.005
        assert head_of("DEF-spine").z < hips.z - 0.15
        yield from hands.tap(ending)
        yield from hands.redraw()
        assert ((head_of("DEF-spine") - hips).length < 0.005) == (ending == "ESC")

    yield from hands.photograph("rigify-drag", hands.area)
    yield from hands.point_at(home)
    yield from hands.tap("Z", ctrl=True)
    yield from hands.redraw()
    assert (head_of("DEF-spine") - hips).length < 0.005


def live_update(hands):
    only(rig())
    rig().surefoot.solver.live = False
    with hands.context():
        for place in ((0, 0, 0), (0, -10, 0)):
            bpy.context.scene.cursor.location = place
            bpy.ops.surefoot.add_waypoint()
        bpy.ops.surefoot.bake_walk()
    bpy.context.scene.frame_set(40)
    rig().surefoot.route.live_update = True
    yield 0.5

    for is_known in (True, False):
        if not is_known:
            module("addon.rig.controls").forget_controls()
        before = rig().animation_data.action.frame_range[1]
        rig().surefoot.waypoints[1].point.location.x += 3
        ticks = [time.monotonic()]
        while rig().animation_data.action.frame_range[1] == before:
            yield 0.001
            ticks.append(time.monotonic())
            assert ticks[-1] - ticks[0] < 60 and bpy.context.scene.frame_current == 40
        longest = np.diff(ticks).max()
        print(f"It took {ticks[-1] - ticks[0]:.1f} s, and at most {longest:.2f} s at once")


perform(stage, drag_a_hand, live_update)
