"""What is copied plays as it did, and what is keyed automatically is what Blender would key."""

from itertools import product

import bpy
import numpy as np
import pytest

from support.posing import miss
from support.scenes.animating import keyed
from support.walking import bake, ready
from surefoot.addon.blender import compat

FRAMES = np.arange(-20, 90, 0.7)
MODIFIERS = ["GENERATOR", "FNGENERATOR", "ENVELOPE", "CYCLES", "NOISE", "LIMITS", "STEPPED"]


def scramble(owner, random, but=()):
    for prop in owner.bl_rna.properties:
        if prop.is_readonly or prop.identifier in but or getattr(prop, "is_array", False):
            continue
        if prop.type == "ENUM":
            setattr(owner, prop.identifier, str(random.choice(prop.enum_items.keys())))
        elif prop.type == "BOOLEAN":
            setattr(owner, prop.identifier, bool(random.random() < 0.4))
        elif prop.type == "FLOAT":
            setattr(
                owner, prop.identifier, random.uniform(0, 60 if "frame" in prop.identifier else 3)
            )
        elif prop.type == "INT":
            setattr(owner, prop.identifier, int(random.integers(1, 4)))


def odd_curve(obj, name, random):
    obj[name] = 0.0
    curve = keyed(obj, f'["{name}"]', 0, random.uniform(-1, 1, 4), (1, 15, 40, 60))
    scramble(curve, random, but=("array_index", "is_valid", "lock", "mute"))
    for key in curve.keyframe_points:
        scramble(key, random)
        key.handle_left.y += random.uniform(-1, 1)
    curve.update()
    if random.random() < 0.3:
        curve.convert_to_samples(int(random.integers(-5, 10)), 60)
    for kind in sorted(random.choice(MODIFIERS, random.integers(3), False), key="CYCLES".__ne__):
        modifier = curve.modifiers.new(str(kind))
        scramble(modifier, random)
        if kind == "GENERATOR":
            modifier.coefficients = random.uniform(-0.1, 0.1, len(modifier.coefficients)).tolist()
        if kind == "ENVELOPE":
            modifier.control_points.add(30)
            modifier.control_points.foreach_set("max", [random.uniform(1, 3)])
    curve.group.mute = bool(random.random() < 0.2)


def played(obj, names):
    values = []
    for frame in FRAMES:
        for name in names:
            obj[name] = 7.0
        bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
        values.append([obj[name] for name in names])
    return np.array(values)


@pytest.mark.parametrize("seed", range(4))
def test_lock_feet_keeps_any_other_curve_whole(seed):
    random = np.random.default_rng(seed)
    obj = ready(length=1.5)
    take = bake(obj)
    names = [f"odd {number}" for number in range(25)]
    for name in names:
        odd_curve(obj, name, random)
    expected = played(obj, names)

    assert bpy.ops.surefoot.lock_feet() == {"FINISHED"}
    assert obj.animation_data.action != take
    assert played(obj, names) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("kind", ["sampled", "muted group"])
def test_bake_ik_over_part_of_a_curve_leaves_the_rest_as_it_played(kind):
    obj = ready()
    bone = obj.pose.bones["forearm.L"]
    curve = keyed(obj, bone.path_from_id("rotation_quaternion"), 1, (0, 0.5), (1, 60))
    if kind == "sampled":
        curve.convert_to_samples(1, 60)
    else:
        curve.group.mute = True
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    target = obj.surefoot.effectors[0].target
    target.location.x -= 0.1

    def at(frame):
        bone.matrix_basis.identity()
        bpy.context.scene.frame_set(frame)
        return np.array(bone.matrix_basis)

    outside = at(10), at(50)
    bpy.ops.surefoot.bake_ik(frame_start=20, frame_end=30)
    assert np.array([at(10), at(50)]) == pytest.approx(np.array(outside), abs=1e-5)
    at(25)
    assert miss(obj) < 0.005


@pytest.fixture
def preferences():
    edit = bpy.context.preferences.edit
    before = edit.use_keyframe_insert_available, edit.use_auto_keyframe_insert_needed
    edit.use_auto_keyframe_insert_needed = False  # the two tools change different channels
    yield edit
    edit.use_keyframe_insert_available, edit.use_auto_keyframe_insert_needed = before


@pytest.mark.parametrize(
    ("mode", "available", "keyed_at", "keying_set"),
    [
        *product(["ADD_REPLACE_KEYS", "REPLACE_KEYS"], [False, True], [None, 1, 10], [""]),
        ("ADD_REPLACE_KEYS", False, 1, "Location, Rotation & Scale"),
    ],
)
def test_solve_pose_keys_what_blenders_own_tools_do(
    mode, available, keyed_at, keying_set, preferences
):
    def key_frames(tool):
        bpy.ops.wm.read_homefile(use_empty=True)
        scene = bpy.context.scene
        obj = ready()
        bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
        obj.surefoot.effectors[0].target.location.x -= 0.1
        obj.pose.bones["head"].keyframe_insert("location", frame=5)
        if keyed_at:
            obj.pose.bones["forearm.L"].keyframe_insert("rotation_quaternion", frame=keyed_at)
        scene.frame_set(10)

        bpy.ops.object.mode_set(mode="POSE")
        for bone in obj.pose.bones:
            compat.select(bone, bone.name == "forearm.L")
        tools = scene.tool_settings
        tools.use_keyframe_insert_auto = True
        tools.auto_keying_mode = mode
        tools.keyframe_type = "BREAKDOWN"
        preferences.use_keyframe_insert_available = available
        if keying_set:
            scene.keying_sets_all.active = scene.keying_sets_all[keying_set]
            tools.use_keyframe_insert_keyingset = True
        tool()
        curves = compat.curves_of(obj.animation_data.action, obj)
        return {
            (curve.data_path, curve.array_index): [
                (key.co.x, key.type) for key in curve.keyframe_points
            ]
            for curve in curves
            if "forearm" in curve.data_path and len(curve.keyframe_points)
            if keying_set or "rotation" in curve.data_path
        }

    assert key_frames(bpy.ops.surefoot.solve_pose) == key_frames(
        lambda: bpy.ops.transform.rotate(value=0.3)
    )
