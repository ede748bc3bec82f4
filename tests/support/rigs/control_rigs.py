"""A person with hand-made IK controls, Rigify's characters, and what is asked of both."""

import re
import tempfile
from functools import cache

import addon_utils
import bpy
import numpy as np

from support.playback import frames, joints, keys
from support.rigs.bodies import changed, creature
from support.walking import bake
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import Part, add_skin, mirrored

CONTROLS = mirrored([
    Part("goal.L", "root", (0.09, 0.01, 0.09), (0.09, 0.2, 0.09)),
    Part("pole.L", "root", (0.09, -0.6, 0.51), (0.09, -0.7, 0.51)),
])  # fmt: skip


def hand_made(foot_parent):
    obj = creature(changed(PERSON, foot={"parent": foot_parent}) + CONTROLS)
    for side in "LR":
        ik = obj.pose.bones[f"shin.{side}"].constraints.new("IK")
        ik.target = ik.pole_target = obj
        ik.subtarget = f"goal.{side}"
        ik.pole_subtarget = f"pole.{side}"
        ik.chain_count = 2
        ik.pole_angle = -np.pi / 2
    return obj


@cache
def _generated(kind):
    """A folder with a file of it. It has no face, which is slow and takes no part."""
    addon_utils.enable("rigify", default_set=True)
    getattr(bpy.ops.object, f"armature_{kind}_metarig_add")()
    metarig = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    bones = metarig.data.edit_bones
    for bone in (*bones["face"].children_recursive, bones["face"]) if "face" in bones else ():
        bones.remove(bone)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.pose.rigify_generate()
    obj = bpy.context.object
    bpy.data.objects.remove(metarig)

    size = obj.data.bones["DEF-thigh.L"].head_local.z
    parts = [
        Part(bone.name, "", bone.head_local[:], bone.tail_local[:], (0.025 * size,) * 2)
        for bone in obj.data.bones
        if bone.use_deform
    ]
    add_skin(obj, parts, (1, 1, 1), bpy.context.scene.collection)
    folder = tempfile.TemporaryDirectory()
    bpy.ops.wm.save_as_mainfile(filepath=f"{folder.name}/rig.blend", copy=True)
    return folder


def rigify(kind):
    """It replaces the scene. Returns the rig, with a simple skin, and the height of its hips."""
    bpy.ops.wm.open_mainfile(filepath=f"{_generated(kind).name}/rig.blend")
    obj = bpy.data.objects["rig"]
    return obj, obj.data.bones["DEF-thigh.L"].head_local.z


def keyed_bones(obj):
    return {match[1] for path, _ in keys(obj) if (match := re.match(r'pose.bones\["(.*)"\]', path))}


def stretch(obj, chain):
    rest = np.linalg.norm(
        np.diff([obj.data.bones[name].head_local for name in chain], axis=0), axis=1
    )
    lengths = np.linalg.norm(np.diff(joints(obj, chain, frames(obj)[::3]), axis=1), axis=2)
    return np.abs(lengths - rest).max() / rest.sum()


def assert_hides_a_leg(obj, chain):
    leg = next(leg for leg in obj.surefoot.legs if leg.hip == chain[0])
    leg.injury = "LOST"
    leg.injury_frame = 20
    leg.hide_lost = True
    bake(obj)
    whole, lost = np.linalg.norm(np.ptp(joints(obj, chain, [10, 30]), axis=1), axis=1)
    assert lost < 0.02 * whole
    assert max(max(obj.pose.bones[name].matrix.to_scale()) for name in chain) < 0.02
