import re

import addon_utils
import bpy
import numpy as np
import pytest
from stage import (
    LEFT_LEG,
    TERRAINS,
    assert_holds_ground,
    bake,
    changed,
    creature,
    frames,
    ground,
    joints,
    keys,
    link,
    path,
    ready,
    refused,
)
from test_performing import touches, with_buttons
from workshop import everything

from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import Part, add_skin, mirrored
from surefoot.addon.handlers import add_handlers, remove_handlers
from surefoot.addon.skin import skin_objects
from surefoot.addon.walking import bake_walk

CONTROLS = mirrored([
    Part("goal.L", "root", (0.09, 0.01, 0.09), (0.09, 0.2, 0.09)),
    Part("pole.L", "root", (0.09, -0.6, 0.51), (0.09, -0.7, 0.51)),
])  # fmt: skip


def hand_made(foot_parent):
    obj = creature(changed(PERSON, foot={"parent": foot_parent}) + CONTROLS)
    for side in "LR":
        ik = obj.pose.bones[f"shin.{side}"].constraints.new("IK")
        ik.target = ik.pole_target = obj
        ik.subtarget, ik.pole_subtarget, ik.chain_count = f"goal.{side}", f"pole.{side}", 2
        ik.pole_angle = -np.pi / 2
    return obj


def keyed_bones(obj):
    return {match[1] for path, _ in keys(obj) if (match := re.match(r'pose.bones\["(.*)"\]', path))}


def stretch(obj, chain):
    rest = np.linalg.norm(
        np.diff([obj.data.bones[name].head_local for name in chain], axis=0), axis=1
    )
    lengths = np.linalg.norm(np.diff(joints(obj, chain, frames(obj)[::3]), axis=1), axis=2)
    return np.abs(lengths - rest).max() / rest.sum()


@pytest.mark.parametrize("foot_parent", ["goal.L", "shin.L"])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_a_hand_made_ik_rig_is_keyed_on_its_controls(foot_parent, travel):
    ground(TERRAINS["hills"])
    obj = ready(obj=hand_made(foot_parent), travel=travel, path=path((0, 0), (3, 0), (1, 2)))
    bake(obj)
    assert_holds_ground(obj)
    assert {"goal.L", "pole.R", "pelvis"} <= keyed_bones(obj)
    assert not {"thigh.L", "shin.L", "thigh.R", "shin.R"} & keyed_bones(obj)
    assert stretch(obj, LEFT_LEG[:3]) < 0.005


def test_a_clip_on_the_controls_is_fitted_too():
    ground(TERRAINS["hills"])
    obj = ready(obj=hand_made("goal.L"))
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action = obj.animation_data.action
    bake(obj)
    assert_holds_ground(obj)
    assert "shin.L" not in keyed_bones(obj)


@pytest.mark.parametrize("foot_parent", ["goal.L", "shin.L"])
def test_a_reach_crouches_on_the_controls(foot_parent):
    obj, low = hand_made(foot_parent), (0.2, -0.55, 0.5)
    with_buttons(obj, [low])
    bpy.ops.surefoot.bake_reach()
    pressed = touches(obj, [low])[0]
    assert len(pressed) >= 9 and not {"thigh.L", "shin.L"} & keyed_bones(obj)
    hips, foot = joints(obj, ["pelvis", "foot.L"], pressed[:1])[0]
    assert hips[2] < 0.85 and np.allclose(foot, (0.09, 0.01, 0.09), atol=2e-3)


@pytest.mark.parametrize("name", ["bake_walk", "lock_feet", "bake_ik"])
def test_the_skin_is_not_deformed_for_each_frame_and_is_shown_again(name):
    obj, deformed = ready(obj=hand_made("goal.L")), []
    bake(obj)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    (skin,) = skin_objects(obj)
    skin.select_set(True)

    def count(_, depsgraph):
        deformed.extend(update for update in depsgraph.updates if update.id.original == skin)

    handlers = dict.fromkeys(("depsgraph_update_post", "frame_change_post"), count)
    add_handlers(handlers)
    try:
        assert getattr(bpy.ops.surefoot, name)() == {"FINISHED"}
    finally:
        remove_handlers(handlers)
    assert 0 < len(deformed) < 20 and len(frames(obj)) > 100
    assert skin.visible_get() and skin.select_get()

    before, job = everything(), bake_walk(obj)
    while not skin.hide_viewport:
        next(job)
    job.close()
    assert everything() == before and skin.visible_get()


def test_a_control_rig_may_be_the_child_of_its_own_skin():
    ground()
    obj = ready(obj=hand_made("goal.L"), length=2)
    (skin,) = skin_objects(obj)
    skin.parent, obj.parent = None, skin
    bake(obj)
    assert_holds_ground(obj)


def test_a_leg_that_follows_another_object_is_explained():
    obj = ready()
    ik = obj.pose.bones["shin.L"].constraints.new("IK")
    ik.target, ik.chain_count = link("Goal"), 2
    ik.target.location = (0.09, 0.01, 0.09)
    with refused('"shin.L", because of its constraint "IK". Turn that off'):
        bpy.ops.surefoot.bake_walk()
    ik.enabled = False
    bake(obj)


RIGIFY_LEGS = {
    "human": ["thigh shin foot"],
    "wolf": ["thigh shin foot toe", "front_thigh front_shin front_foot front_toe"],
    "horse": ["thigh lower_leg hind_foot r_toe", "upper_arm forearm forefoot f_toe"],
    "cat": ["thigh shin foot r_toe", "upper_arm forearm hand f_toe"],
}


def rigify(kind):
    """Generated without its face, which is slow and takes no part, and given a simple skin."""
    addon_utils.enable("rigify", default_set=True)
    getattr(bpy.ops.object, f"armature_{kind}_metarig_add")()
    bpy.ops.object.mode_set(mode="EDIT")
    bones = bpy.context.object.data.edit_bones
    for bone in (*bones["face"].children_recursive, bones["face"]) if "face" in bones else ():
        bones.remove(bone)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.pose.rigify_generate()
    obj = bpy.context.object
    size = obj.data.bones["DEF-thigh.L"].head_local.z
    parts = [
        Part(bone.name, "", bone.head_local[:], bone.tail_local[:], (0.025 * size,) * 2)
        for bone in obj.data.bones
        if bone.use_deform
    ]
    add_skin(obj, parts, (1, 1, 1), bpy.context.scene.collection)
    return obj, size


@pytest.mark.parametrize("kind", RIGIFY_LEGS)
def test_rigify_walks_hills_and_stairs_on_its_controls_without_stretch(kind):
    obj, size = rigify(kind)
    risers = 4 + 0.36 * np.arange(4)
    terrain = ground(
        lambda x, y: (
            TERRAINS["hills"](x, y) * np.clip(3.5 - x, 0, 1) + 0.17 * np.searchsorted(risers, x)
        ),
        np.r_[np.arange(-3, 10, 0.15), risers - 1e-4, risers + 1e-4],
    )
    terrain.scale = (size,) * 3
    ready(obj=obj, length=6.5 * size)
    assert len(obj.surefoot.legs) == 2 * len(RIGIFY_LEGS[kind])
    bake(obj)
    assert_holds_ground(obj)
    assert {"root", "torso"} <= keyed_bones(obj)
    assert not [
        name for name in keyed_bones(obj) if re.match("MCH|ORG|DEF|VIS", name) or "tweak" in name
    ]
    for leg in RIGIFY_LEGS[kind]:
        assert stretch(obj, [f"DEF-{name}.L" for name in leg.split()]) < 0.02
