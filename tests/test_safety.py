"""Bad input gets a message and changes nothing, and the user's own work is kept."""

import bpy
import numpy as np
import pytest
from stage import (
    TERRAINS,
    bake,
    creature,
    ground,
    joints,
    keys,
    link,
    path,
    ready,
    refused,
    stepped,
)

from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.pose.solving import bake_ik
from surefoot.addon.walk import baking
from surefoot.core.progress import finish


@pytest.mark.parametrize(
    "name", ["setup_rig", "bake_walk", "add_effector", "solve_pose", "bake_ik"]
)
def test_no_armature_edit_mode_rest_position_and_linked_data(name, tmp_path):
    operator = getattr(bpy.ops.surefoot, name)
    with refused("Select an armature"):
        operator()
    obj = ready()
    bpy.ops.object.mode_set(mode="EDIT")
    with refused("Edit Mode. Switch to Object or Pose Mode"):
        operator()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {obj})
    obj.data.pose_position = "REST"
    with refused("rest position"):
        operator()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Rig"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    bpy.context.view_layer.objects.active = wanted.objects[0]
    with refused("linked from another file. Make a library override"):
        operator()


def test_no_legs():
    creature([part for part in PERSON if part.name in ("pelvis", "spine", "chest")])
    with refused("No legs found"):
        bpy.ops.surefoot.setup_rig()
    with refused("Press Set Up Rig"):
        bpy.ops.surefoot.bake_walk()


def empty_collection():
    collection = bpy.data.collections.new("Nothing")
    bpy.context.scene.collection.children.link(collection)
    return collection


def setting(name, make):
    return lambda obj: setattr(obj.surefoot.walk, name, make() if callable(make) else make)


FAULTS = {
    '"shin.L", which was renamed or deleted.*"shin.Left"': lambda o: setattr(
        o.data.bones["shin.L"], "name", "shin.Left"
    ),
    "needs a chain of bones": lambda o: setattr(o.surefoot.legs[0], "hip", "hand.L"),
    "both depend on": lambda o: setattr(o.surefoot.legs[0], "hip", "pelvis"),
    "has no bone chosen": lambda o: o.surefoot.legs.add(),
    "does not carry every leg": lambda o: setattr(o.surefoot, "body", "head"),
    "scaled to zero": lambda o: setattr(o, "scale", (1, 0, 1)),
    "is empty": setting("path", lambda: link("Blank", bpy.data.curves.new("Blank", "CURVE"))),
    "no length": setting("path", lambda: path((1, 1), (1, 1))),
    "no length when seen from above": setting("path", lambda: path((1, 1, 0), (1, 1, 4))),
    "leaves the ground 49% of the way along, near X 0.00, Y 3.9": setting(
        "path", lambda: path((0, 0), (0, 8))
    ),
    "leaves the ground": lambda o: (
        bpy.data.objects.remove(bpy.data.objects["Ground"]),
        stepped([2], [-3]),
    ),
    "was deleted": lambda o: bpy.context.scene.collection.objects.unlink(o.surefoot.walk.path),
    "Start it earlier": lambda o: setattr(bpy.context.scene, "frame_start", 1_048_500),
    "holds no mesh": setting("ground", empty_collection),
    "moves none of this armature's bones": setting(
        "idle_action", lambda: bpy.data.actions.new("Other")
    ),
    "Gallop is not a gait for these 2 legs. Choose one of: Walk, Run": setting("gait", "GALLOP"),
    "more than 100,000 frames": setting("speed", 1e-4),
    "Lower the speed": setting("speed", 500),
    "speed is negative": setting("speed", -1),
    "is not parented to the armature": lambda o: (
        setting("travel", "OBJECT")(o),
        setattr(o.children[0], "parent", None),
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bake_that_cannot_be_done_is_refused(message):
    ground()
    obj = ready()
    bake(obj)
    bpy.context.scene.frame_set(40)
    FAULTS[message](obj)
    with refused(message):
        bpy.ops.surefoot.bake_walk()


def test_a_stride_out_of_reach_is_a_warning_and_the_keys_are_finite():
    obj = ready(stride=6, speed=1, length=12)
    assert "misses its foothold" in finish(baking.bake_walk(obj)).warnings[0]
    assert all(np.isfinite(points).all() for points in keys(obj).values())


def own_action(obj):
    obj.pose.bones["head"].keyframe_insert("location", frame=3)
    return obj.animation_data.action


def test_the_users_action_is_unchanged_and_survives_saving(tmp_path):
    obj = ready()
    name, before = own_action(obj).name, keys(obj)
    bake(obj)
    baked = keys(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    obj = bpy.data.objects["Rig"]
    assert keys(obj, bpy.data.actions[name]) == before
    bake(obj)
    assert keys(obj) == baked and len(bpy.data.actions) == 2


def test_baking_a_then_b_then_a_gives_the_same_keys_in_one_action():
    ground(TERRAINS["hills"])
    obj = ready(DOG)
    obj.pose.bones["head"].rotation_quaternion.x = 0.1
    name, first = bake(obj).name, keys(obj)
    for travel, speed in (("OBJECT", 2), ("ROOT", 0)):
        bpy.context.scene.frame_set(33)
        obj.surefoot.walk.travel, obj.surefoot.walk.speed = travel, speed
        bpy.ops.surefoot.setup_rig()
        bake(obj)
    assert keys(obj) == first and [action.name for action in bpy.data.actions] == [name]


EDITS = {
    "key": lambda obj, action, curve: setattr(curve.keyframe_points[0].co, "y", 0.123),
    "handle": lambda obj, action, curve: setattr(
        curve.keyframe_points[0], "handle_right_type", "FREE"
    ),
    "interpolation": lambda obj, action, curve: setattr(
        curve.keyframe_points[0], "interpolation", "LINEAR"
    ),
    "marker": lambda obj, action, curve: action.pose_markers.new("Mine"),
    "modifier": lambda obj, action, curve: curve.modifiers.new("NOISE"),
    "name": lambda obj, action, curve: setattr(action, "name", "Keeper"),
    "strip": lambda obj, action, curve: obj.animation_data.nla_tracks.new().strips.new(
        "s", 1, action
    ),
    "shared": lambda obj, action, curve: compat.assign(link("Other"), action),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_bake_that_was_edited_or_is_in_use_is_kept(edit):
    obj = ready()
    old = bake(obj)
    EDITS[edit](obj, old, compat.curves_of(old, obj)[0])
    name, before = old.name, keys(obj)
    assert bake(obj) != old
    assert old.name == name and old.users > 0 and keys(obj, old) == before


def test_a_walk_baked_again_under_an_ik_bake_is_the_same_and_keeps_it():
    obj = ready(length=2, travel="OBJECT")
    obj.pose.bones["head"].rotation_quaternion.x = 0.1
    bake(obj)
    first = keys(obj)
    bpy.context.scene.frame_set(40)
    bpy.ops.surefoot.add_effector(bone="hand.L")
    bpy.ops.surefoot.bake_ik(frame_start=38, frame_end=42)
    reaching = obj.animation_data.action
    bake(obj)
    assert keys(obj) == first and reaching.users > 0


def test_a_library_override_is_set_up_baked_and_saved(tmp_path):
    obj, character = creature(), bpy.data.collections.new("Character")
    for each in (obj, *obj.children):
        character.objects.link(each)
    bpy.ops.surefoot.setup_rig()
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {character})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Character"]
    context = bpy.context
    local = wanted.collections[0].override_hierarchy_create(
        context.scene, context.view_layer, do_fully_editable=True
    )
    obj = ready(obj=local.objects["Rig"], speed=0.9)
    bpy.ops.surefoot.add_effector(bone="hand.L")
    bake(obj)
    baked = keys(obj)
    with refused("can only be removed there"):
        bpy.ops.surefoot.remove_leg()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    obj = bpy.context.scene.objects["Rig"]
    bake(obj)
    assert keys(obj) == baked and len(obj.surefoot.effectors) == 1


def test_a_soloed_track_that_hides_the_bake_is_named():
    obj = ready()
    obj.animation_data_create().nla_tracks.new().is_solo = True
    assert "is soloed" in finish(baking.bake_walk(obj)).warnings[0]


def test_a_refusal_keeps_data_that_a_handler_made_meanwhile():
    shown, leader = ground(), link("Leader")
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


@pytest.mark.parametrize("kind", ["bake_walk", "bake_ik"])
def test_a_bake_whose_keyed_settings_are_not_carried_over_is_kept(kind):
    obj, bpy.context.scene.frame_end = ready(length=1), 3
    bpy.ops.surefoot.add_effector(bone="hand.L")
    getattr(bpy.ops.surefoot, kind)()
    keyed = obj.animation_data.action
    obj.surefoot.walk.speed = 1
    obj.keyframe_insert("surefoot.walk.speed", frame=1)
    obj.animation_data.action = None if kind == "bake_walk" else keyed
    getattr(bpy.ops.surefoot, kind)()
    assert keyed.users and keys(obj, keyed)["surefoot.walk.speed", 0] == [(1, 1)]


def test_empties_that_others_depend_on_stay_and_a_deleted_active_one_gives_way_to_the_rig():
    obj, child = ready(length=2, show_footprints=True), link("Child")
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


@pytest.mark.parametrize("name", ["speed", "stride", "facing", "end_turn", "step_height"])
def test_a_setting_that_is_not_a_number_is_named(name):
    ready(**{name: float("nan")})
    with refused(f"{name.replace('_', ' ').title()} is not a number"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("on_top", ["bake_ik", "lock_feet"])
def test_walks_that_were_kept_only_for_a_bake_on_top_go_with_it(on_top):
    obj = ready(length=2)
    bpy.context.scene.frame_end = 5
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=2)
    for turn in range(4):
        walk = bake(obj)
        if turn == 1:
            walk.name = "Mine"
        getattr(bpy.ops.surefoot, on_top)()
    assert set(bpy.data.actions) == {bpy.data.actions["Mine"], walk, obj.animation_data.action}


def test_bakes_on_top_of_one_take_outlive_a_bake_on_another():
    obj = ready(length=2)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=2)
    bake(obj).name = "One"
    bpy.ops.surefoot.lock_feet()
    for first in (1, 10, 20):
        bpy.ops.surefoot.bake_ik(frame_start=first, frame_end=first + 4)
    beneath = obj.animation_data.action["surefoot_source"]
    expected, names = keys(obj, beneath), set(bpy.data.actions.keys())
    bake(obj).name = "Two"
    bpy.ops.surefoot.lock_feet()
    bpy.ops.surefoot.bake_ik(frame_start=1, frame_end=5)
    assert names < set(bpy.data.actions.keys()) and keys(obj, beneath) == expected and beneath.users


def test_bake_ik_over_part_of_a_cycle_leaves_the_rest_moving():
    obj = ready()
    bpy.ops.surefoot.bake_cycle(root_motion=False)
    bpy.context.scene.frame_end, others = 100, [*range(1, 13), *range(18, 101)]
    before = joints(obj, ["hand.L"], others)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    bpy.ops.surefoot.bake_ik(frame_start=14, frame_end=16)
    assert np.allclose(joints(obj, ["hand.L"], others), before, atol=1e-4)


def test_bake_ik_over_part_of_a_strip_says_how_to_keep_the_rest_moving():
    obj = ready(length=2)
    walk, data = bake(obj), obj.animation_data
    data.nla_tracks.new().strips.new("Walk", 1, walk)
    data.action = None
    before = joints(obj, ["hand.L"], [60, 20])
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    assert "Extrapolation to Nothing" in finish(bake_ik(obj, 19, 21))[1][-1]
    data.action_extrapolation = "NOTHING"
    assert not finish(bake_ik(obj, 19, 21))[1]
    assert np.allclose(joints(obj, ["hand.L"], [60, 20]), before, atol=1e-3)
