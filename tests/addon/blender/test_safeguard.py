"""Tidying up spares what others made or depend on."""

import bpy

from support.file_state import refused
from support.scenes.scenery import empty_collection, ground, link
from support.walking import bake, ready


def test_a_refusal_keeps_data_that_a_handler_made_meanwhile():
    shown = ground()
    leader = link("Leader")
    leader.driver_add("location", 0).driver.expression = "100 + frame / 30"
    obj = ready(controller="REACTIVE", path=leader, ground=empty_collection())
    obj.surefoot.walk.ground.objects.link(shown)

    def swap(*_):
        shown.data = shown.data.copy()

    bpy.context.scene.frame_end = 5
    bpy.app.handlers.frame_change_pre.append(swap)
    with refused("no ground"):
        bpy.ops.surefoot.bake_walk()
    assert len(bpy.data.meshes) > 5 and bpy.data.objects["Ground"] == shown


def test_empties_that_others_depend_on_stay_and_a_deleted_active_one_gives_way_to_the_rig():
    obj = ready(length=2, show_footprints=True)
    child = link("Child")
    bake(obj)
    child.parent, active = obj.surefoot.walk.footprints.objects[:2]
    bpy.context.view_layer.objects.active = active
    bpy.ops.surefoot.bake_walk()
    assert bpy.context.object == obj and "surefoot_footprint" not in child.parent
    bpy.ops.surefoot.add_waypoint()
    tracking = child.constraints.new("TRACK_TO")
    tracking.target = obj.surefoot.waypoints[0].point
    bpy.ops.surefoot.remove_waypoint()
    assert tracking.target and not obj.surefoot.waypoints
