"""Give a command as a user would type it, but in this process; and make and read its files."""

import re
from pathlib import Path

import bpy

from support.rigs.bodies import creature
from surefoot.__main__ import parse
from surefoot.addon.blender import compat
from surefoot.addon.commands.running import run
from surefoot.addon.demo.creatures import PERSON


def command(*words):
    """Returns its exit status."""
    return run(parse([str(each) for each in words]))


def character_file(file, parts=PERSON):
    """A textured creature that is not set up, with a shape key and an action of its own."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    obj = creature(parts)
    skin = obj.children[0]
    skin.shape_key_add(name="Basis")
    skin.shape_key_add(name="Smile").data[0].co.x += 0.01
    skin.data.uv_layers.new()
    _paint(skin.data.materials[0])
    for frame, angle in ((1, 0.0), (10, 0.5)):
        obj.pose.bones["head"].rotation_quaternion = (1, angle, 0, 0)
        obj.pose.bones["head"].keyframe_insert("rotation_quaternion", frame=frame)
    obj.animation_data.action.name = "Nod"
    bpy.context.scene.frame_set(1)

    file = Path(file).resolve()  # the glTF exporter misplaces the sidecars of a bare name
    file.parent.mkdir(exist_ok=True)
    compat.renew_context()
    if file.suffix == ".blend":
        bpy.ops.wm.save_as_mainfile(filepath=str(file))
    elif file.suffix == ".fbx":
        bpy.ops.export_scene.fbx(filepath=str(file), add_leaf_bones=False)
    else:
        form = "GLB" if file.suffix == ".glb" else "GLTF_SEPARATE"
        bpy.ops.export_scene.gltf(filepath=str(file), export_format=form)
    return file


def read_back(file):
    """Open a result with Blender's own means. Returns its first armature."""
    file = Path(file).resolve()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    compat.renew_context()
    if file.suffix == ".blend":
        bpy.ops.wm.open_mainfile(filepath=str(file))
    elif file.suffix == ".fbx":
        bpy.ops.import_scene.fbx(filepath=str(file))
    else:
        bpy.ops.import_scene.gltf(filepath=str(file), disable_bone_shape=True)
    if bpy.app.version < (4, 4):  # its glTF importer adds the object's name to each action's
        for action in bpy.data.actions:
            action.name = re.sub(r"(_Rig)+$", "", action.name)
    return next(each for each in bpy.data.objects if each.type == "ARMATURE")


def clip_names():
    """Of the file that was read back. An FBX clip is an action for each thing that it moves."""
    return {re.sub(r"\.\d+$", "", each.name).rpartition("|")[2] for each in bpy.data.actions}


def _paint(material):
    image = bpy.data.images.new("fur", 4, 4)
    image.pixels[0] = 1.0
    image.pack()
    material.use_nodes = True
    tree = material.node_tree
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = image
    tree.links.new(texture.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
