"""A scene in which every operator has work to do."""

import bpy

from support.rigs.bodies import creature
from support.scenes.scenery import floor, link
from support.walking import bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import PERSON

BAKES = ("bake_walk", "lock_feet", "bake_cycle", "bake_ik", "solve_pose", "plan_route")


def furnish(parts=PERSON, name="Rig"):
    """Returns the rig, in Pose Mode, with a pose that is not keyed."""
    operators = bpy.ops.surefoot
    scene = bpy.context.scene
    scene.frame_end = 20
    floor(14)
    scene.surefoot_ground.rules.add()
    obj = creature(parts)
    obj.name = name
    settings = ready(obj=obj, length=1.2, use_markers=True).surefoot
    leg, other = settings.legs
    settings.walk.source_action = bake(obj)
    operators.add_clip()
    operators.add_label()
    settings.training.clips[0].labels[0].end = 3
    settings.training.size = "CUSTOM"
    settings.training.width = 8
    settings.training.effort = 0.001
    settings.training.make_styles = False
    settings.walk.source_action.name = "Clip"
    operators.analyse_clip()
    settings.walk.path = None
    settings.walk.show_footprints = True
    for place in ((0, 0, 0), (0, -0.7, 0), (0.2, -1.4, 0)):
        operators.add_waypoint(location=place)
    for y in (-1, -2):
        scene.cursor.location = (0.5, y, 0)
        operators.add_goal()
    scene.cursor.location = (3, 3, 0)
    operators.add_threat()
    operators.add_effector(bone=leg.foot, depth=3)
    settings.effectors[0].target.location.z += 0.1
    operators.add_chain(bone=next(x.name for x in parts if x.name.endswith("head")))
    trackers = settings.three_point
    for slot, place in (
        ("head", (0, 0, 1.6)),
        ("left_hand", (0.3, -0.3, 1.1)),
        ("right_hand", (-0.3, -0.3, 1.1)),
    ):
        setattr(trackers, slot, link(slot))
        getattr(trackers, slot).location = place
    for slot in ("left_hand", "right_hand"):
        operators.add_reach_target(name=slot)
    settings.reach.wait = settings.reach.targets[0].hold = settings.reach.targets[1].hold = 0.1
    bake(obj)
    scene.frame_set(30)
    back = next(
        bone
        for bone in obj.pose.bones[settings.body].children
        if not bone.name.endswith((".L", ".R"))
    )
    back.rotation_quaternion.x += 0.1
    operators.add_style(name="Stoop")
    operators.add_correction()
    second = obj.copy()
    scene.collection.objects.link(second)
    second.surefoot.waypoints.clear()
    second.location.x = -2
    second.surefoot.walk.end_turn = 0.5
    second.select_set(True)
    obj.select_set(True)
    bpy.ops.object.mode_set(mode="POSE")
    for bone in obj.pose.bones:
        compat.select(bone, bone.name in (other.hip, other.shin))
    scene.frame_set(31)
    scene.frame_end = 8
    back.rotation_quaternion.y += 0.1
    return obj
