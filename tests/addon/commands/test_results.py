"""What `walk`, `set` and `retarget` write, as Blender reads it back."""

import json
import re
from pathlib import Path

import bpy
import numpy as np
import pytest

from support.commands import character_file, clip_names, command, read_back
from support.playback import frames, joints
from support.scenes.scenery import path
from support.walking import bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.rig.skin import skin_positions

CHECK = r"Check: slide 0\.\d%, sink \d\.\d%, stretch \d\.\d%, knee flips 0, body in ground 0\.0%"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def journey(obj, bone="pelvis"):
    """From the first frame of its action to the last."""
    played = frames(obj)
    first, last = joints(obj, [bone], [played[0], played[-1]])[:, 0]
    return last - first


def capture(file):
    """A person's walk of 2 m at 60 frames a second. Returns how many seconds it lasts."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 60
    obj = ready(length=2)
    bake(obj)
    bpy.context.scene.frame_end = len(frames(obj))
    bpy.ops.export_anim.bvh(filepath=file)
    return (len(frames(obj)) - 1) / 60


@pytest.mark.parametrize(
    ("source", "result"), [("glb", "glb"), ("fbx", "fbx"), ("blend", "gltf"), ("gltf", "blend")]
)
def test_a_walk_is_written_with_its_skin(source, result, capfd):
    character_file(f"dog.{source}", DOG)
    chosen = ["--format", result] if result != source else []
    assert command("walk", f"dog.{source}", "--distance", 2, "--speed", 1, *chosen) == 0
    report = capfd.readouterr().out
    assert re.search(r"Rig: Found 4 legs, 0\.\d+ m long, facing -Y\n  Legs: .*thigh\.L", report)
    assert re.search(rf'Rig: Baked "Rig Walk", frames 1 to \d+\n  {CHECK}', report)

    obj = read_back(f"dog-walk.{result}")
    assert journey(obj) == pytest.approx((0, -2, 0), abs=0.05)
    pelvis = joints(obj, ["pelvis"], frames(obj))[::10, 0]
    assert 3 * np.abs(np.diff(pelvis[:, 1])).max() == pytest.approx(1, abs=0.1), "its top speed"
    assert skin_positions(obj)[:, 1].max() < -1, "the skin has gone along"
    paws = joints(obj, ["hind_paw.L"], frames(obj))[:, 0]
    is_still = np.linalg.norm(np.diff(paws, axis=0), axis=1) < 0.004
    assert 0.3 < is_still.mean() < 0.9, "it steps, and does not glide"
    assert "Smile" in obj.children[0].data.shape_keys.key_blocks
    if result == "blend":
        assert {each.name for each in bpy.data.actions} == {"Nod", "Rig Walk"}
    else:
        assert clip_names() == {"Rig Walk"}
        assert sorted(each.type for each in bpy.data.objects) == ["ARMATURE", "MESH"]


@pytest.mark.parametrize("travels", [False, True])
def test_a_cycle_loops_at_the_rate_asked_for(travels):
    character_file("man.blend")
    more = ["--root-motion"] * travels
    assert command("walk", "man.blend", "--cycle", "--fps", 60, "--format", "fbx", *more) == 0
    obj = read_back("man-cycle.fbx")
    assert bpy.context.scene.render.fps == 60 and 45 < len(frames(obj)) < 90
    assert journey(obj, "foot.L") == pytest.approx(journey(obj), abs=1e-3)
    assert (np.linalg.norm(journey(obj)) > 0.8) == travels


def test_a_hidden_rig_is_exported_and_a_skinless_one_is_passed_over(capfd):
    character_file("man.blend")
    rig = bpy.data.objects["Rig"]
    spare = bpy.data.objects.new("Metarig", rig.data.copy())
    bpy.context.scene.collection.objects.link(spare)
    rig.hide_set(True)
    rig.children[0].hide_select = True
    bpy.ops.wm.save_mainfile()
    assert command("walk", "man.blend", "--distance", 1, "-o", "out.glb") == 0
    assert "Took Rig. With --armature, it can be Metarig." in capfd.readouterr().out
    assert journey(read_back("out.glb"))[1] == pytest.approx(-1, abs=0.05)
    assert [each.name for each in bpy.data.objects] == ["Rig", "Rig Body"]


def test_a_set_has_the_clips_that_its_json_lists(capfd):
    character_file("man.blend")
    obj = ready(obj=bpy.data.objects["Rig"])
    for group in ("run", "directions", "starts", "turns", "styles"):
        setattr(obj.surefoot.game, group, False)
    bpy.ops.wm.save_mainfile()
    assert command("set", "man.blend", "--root-motion", "--format", "glb") == 0
    assert len(re.findall(rf"frames 0 to \d+ +{CHECK}", capfd.readouterr().out)) == 2

    clips = json.loads(Path("man-set.json").read_text())["clips"]
    obj = read_back("man-set.glb")
    assert {each.name for each in bpy.data.actions} == set(clips) and len(clips) == 2
    name, walk = max(clips.items(), key=lambda pair: pair[1]["speed"])
    compat.assign(obj, bpy.data.actions[name])
    assert -journey(obj)[1] == pytest.approx(walk["speed"] * walk["seconds"], abs=0.01)


def test_capture_keeps_its_time_and_a_body_that_it_does_not_fit_is_refused(capfd):
    seconds = capture("stroll.bvh")
    character_file("dog.glb", DOG)
    character_file("man.fbx")
    assert command("retarget", "dog.glb", "man.fbx", "--from", "stroll.bvh") == 1
    assert (
        "surefoot: dog.glb: The capture does not fit Rig. It has 2 legs" in capfd.readouterr().err
    )

    obj = read_back("man-stroll.fbx")
    assert clip_names() == {"Rig stroll"}
    assert len(frames(obj)) - 1 == pytest.approx(30 * seconds, abs=1)
    assert np.linalg.norm(journey(obj)) == pytest.approx(2, abs=0.1)


def test_every_take_becomes_an_action():
    obj = ready(length=1)
    bake(obj).name = "Short"
    obj.surefoot.walk.path = path((0, 0), (2, 0))
    bake(obj).name = "Long"
    bpy.ops.export_scene.gltf(filepath="takes.glb")
    character_file("man.glb")
    assert command("retarget", "man.glb", "--from", "takes.glb") == 0

    obj = read_back("man-takes.glb")
    distances = {}
    for action in bpy.data.actions:
        compat.assign(obj, action)
        distances[action.name] = np.linalg.norm(journey(obj))
    assert distances == pytest.approx({"Rig Short": 1, "Rig Long": 2}, abs=0.1)


def test_a_preset_is_found_by_its_name(capfd):
    character_file("man.glb")
    lengths = []
    for preset in ("plain", "TRUDGE"):
        assert command("walk", "man.glb", "--distance", 3, "--preset", preset) == 0
        lengths.append(len(frames(read_back("man-walk.glb"))))
    assert lengths[1] > 1.3 * lengths[0]
    assert command("walk", "man.glb", "--preset", "../amble") == 1
    assert "These are: gallop, march" in capfd.readouterr().err


@pytest.mark.parametrize("is_mixed", [False, True])
def test_a_texture_reaches_an_fbx_file_or_is_said_to_be_lost(is_mixed, capfd):
    character_file("man.blend")
    tree = bpy.data.objects["Rig"].children[0].data.materials[0].node_tree
    if is_mixed:
        invert = tree.nodes.new("ShaderNodeInvert")
        tree.links.new(tree.nodes["Image Texture"].outputs["Color"], invert.inputs["Color"])
        tree.links.new(invert.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    bpy.ops.wm.save_mainfile()
    assert command("walk", "man.blend", "--distance", 0.5, "--format", "fbx") == 0
    assert capfd.readouterr().out.count("loses its texture") == is_mixed
    read_back("man-walk.fbx")
    assert bool(bpy.data.images) != is_mixed
