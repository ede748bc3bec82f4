import re
from contextlib import contextmanager

import bpy
import numpy as np
import pytest
from mathutils import Quaternion

from support.playback import frames, keys
from support.rigs.control_rigs import assert_hides_a_leg, keyed_bones, rigify, stretch
from support.scenes.scenery import TERRAINS, floor, ground, path
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.blender.armature import Armature
from surefoot.addon.blender.handlers import add_handlers, remove_handlers
from surefoot.addon.direct.correcting import add_correction
from surefoot.addon.rig.controls import forget_controls
from surefoot.core.maths.rotations import orthonormal, to_vector
from surefoot.core.progress import finish

LEGS = {
    "human": ["thigh shin foot"],
    "wolf": ["thigh shin foot toe", "front_thigh front_shin front_foot front_toe"],
    "horse": ["thigh lower_leg hind_foot r_toe", "upper_arm forearm forefoot f_toe"],
    "cat": ["thigh shin foot r_toe", "upper_arm forearm hand f_toe"],
}
ANIMATED = {
    "human": "foot_heel_ik.L hand_ik.L",
    "wolf": "foot_heel_ik.L front_foot_heel_ik.L spine.002",
    "horse": "hind_foot_heel_ik.L forefoot_heel_ik.L tail.003",
    "cat": "foot_heel_ik.L hand_heel_ik.L tail.003",
}


def swing_of(obj, bone):
    """The range of its rotation's channels."""
    prefix = f'pose.bones["{bone}"].rotation'
    curves = [points for (name, _), points in keys(obj).items() if name.startswith(prefix)]
    return max((np.ptp([value for _, value in points]) for points in curves), default=0)


def deforming(obj):
    bpy.context.view_layer.update()
    armature = Armature(obj)
    return armature.matrices()[armature.deforms]


def worst_scale(obj):
    worst = 0.0
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        worst = max(worst, np.abs(np.linalg.norm(deforming(obj)[:, :3, :3], axis=1) - 1).max())
    return worst


@contextmanager
def counting_updates():
    updates = []
    handlers = dict.fromkeys(
        ("depsgraph_update_post", "frame_change_post"), lambda *_: updates.append(1)
    )
    add_handlers(handlers)
    try:
        yield updates
    finally:
        remove_handlers(handlers)


@pytest.mark.parametrize("kind", LEGS)
def test_it_walks_hills_and_stairs_on_an_animators_controls_without_squash(kind):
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
    assert len(obj.surefoot.legs) == 2 * len(LEGS[kind])
    bake(obj)
    assert_holds_ground(obj)

    for control in f"torso hips chest head shoulder.L {ANIMATED[kind]}".split():
        assert swing_of(obj, control) > 0.01, control
    assert "root" in keyed_bones(obj)
    assert not [x for x in keyed_bones(obj) if re.match("MCH|ORG|DEF|VIS", x) or "tweak" in x]
    for leg in LEGS[kind]:
        assert stretch(obj, [f"DEF-{name}.L" for name in leg.split()]) < 0.005
    assert worst_scale(obj) < 0.01


def test_the_cat_gallops_without_a_warning():
    obj, size = rigify("cat")
    floor()
    assert not warnings_of(ready(obj=obj, length=30 * size, gait="GALLOP"))


def test_a_later_bake_plays_few_frames_until_a_switch_is_changed():
    obj, size = rigify("human")
    floor()
    ready(obj=obj, length=8 * size)
    forget_controls()
    bake(obj)
    first = keys(obj)
    bake(obj)
    assert keys(obj) == first

    obj.surefoot.walk.path = path((0, 0), (4 * size, 0), (8 * size, size), kind="NURBS")
    with counting_updates() as updates:
        bake(obj)
    assert len(updates) < 0.35 * len(frames(obj))
    assert_holds_ground(obj)

    for side in "LR":
        obj.pose.bones[f"thigh_parent.{side}"]["IK_FK"] = 1.0
    obj.update_tag()
    bake(obj)
    assert swing_of(obj, "shin_fk.L") > 0.1 and not swing_of(obj, "foot_heel_ik.L")
    assert_holds_ground(obj)


TAUGHT = {
    "human": "torso hips chest spine_fk spine_fk.001 spine_fk.002 spine_fk.003 neck head "
    "shoulder.L hand_ik.L upper_arm_ik.L thigh_ik.L breast.L palm.L "
    "thumb.01_master.L f_index.02.L",
    "wolf": "hips chest spine_fk.005 spine_fk.007 neck head shoulder.L spine_master.003 spine.001",
}


@pytest.mark.parametrize("kind", TAUGHT)
def test_a_correction_on_any_control_gives_the_pose_that_was_taught(kind):
    obj, size = rigify(kind)
    floor()
    ready(obj=obj, length=2 * size)

    def apart(first, second):
        first, second = (orthonormal(each[:, :3, :3]) for each in (first, second))
        return np.degrees(np.linalg.norm(to_vector(first @ second.swapaxes(1, 2)), axis=1))

    for name in TAUGHT[kind].split():
        obj.surefoot.fields.clear()
        bake(obj)
        bpy.context.scene.frame_set(36)
        baked = deforming(obj)
        control = obj.pose.bones[name]
        axis = (0, 1, 0) if control.lock_rotation[0] else (1, 0, 0)
        control.matrix_basis @= Quaternion(axis, np.radians(20)).to_matrix().to_4x4()
        posed = deforming(obj)

        assert not [each for each in finish(add_correction(obj))[1] if "correction" in each], name
        bpy.context.scene.frame_set(36)
        turned = apart(baked, posed)
        errors = apart(posed, deforming(obj))
        # The limbs below a control are solved again, so only its own bone is held closely.
        own = np.argmax(turned > 15)
        assert errors[own] < turned[own] / 8 and errors.max() < 10, name


@pytest.mark.parametrize(
    ("kind", "bones"), [("human", "thigh shin foot"), ("wolf", "thigh shin toe")]
)
def test_a_lost_leg_is_hidden(kind, bones):
    obj, size = rigify(kind)
    floor()
    assert_hides_a_leg(ready(obj=obj, length=2 * size), [f"DEF-{x}.L" for x in bones.split()])
