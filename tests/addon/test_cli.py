"""The commands `bake`, `import` and `train`."""

import re

import bpy
import numpy as np
import pytest

from support.checkout import succeeds
from support.commands import command
from support.playback import frames, keys
from support.walking import bake, ready


def test_bake_command_matches_the_button_and_leaves_its_input(tmp_path):
    obj = ready(speed=1.0)
    file = tmp_path / "my scène.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(file))
    bake(obj)
    expected = keys(obj)
    before = file.read_bytes()
    succeeds("-m", "surefoot", "bake", file.name, cwd=tmp_path)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "my scène-baked.blend"))
    assert keys(bpy.data.objects["Rig"]) == expected and file.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.blend"], "There is no file"),
        (["text.blend"], "cannot open"),
        (["empty.blend"], "Press Set Up Rig"),
        (["empty.blend", "-o", "./empty.blend"], "would overwrite the input"),
        (["empty.blend", "-o", "out.txt"], "must be a .blend"),
        (["empty.blend", "-o", "absent/out.blend"], "in a folder that exists"),
        (["empty.blend", "text.blend", "-o", "out.blend"], "must be a folder"),
        (["empty.blend", "-o", "out.glb", "--format", "fbx"], "is not a .fbx file"),
    ],
)
def test_bake_command_refusals(tmp_path, monkeypatch, capfd, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.blend").write_text("hello")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "empty.blend"))
    assert command("bake", *arguments) == 1
    assert message in capfd.readouterr().err


def test_import_and_train_commands(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    obj = ready(path=None)
    obj.surefoot.training.make_styles = False
    bpy.ops.surefoot.add_waypoint(location=(0, -3, 0), hold=2)
    bake(obj)
    bpy.context.scene.frame_end = len(frames(obj))
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "walk.bvh"))
    assert command("import", ".", "-o", "a.blend") == 0
    assert "Imported 1 clip" in capfd.readouterr().out
    assert command("import", ".", "-o", "a.blend", "--onto", "a.blend") == 1
    assert "would overwrite the input" in capfd.readouterr().err

    train = ("train", "a.blend", "-o", "a.npz", "--size", "small", "--effort")
    assert command(*train, 0.005) == 0
    assert re.search(r"100% .* held out .* left\nSaved", capfd.readouterr().out)
    assert command(*train, "nan") == 1
    assert "effort must be from" in capfd.readouterr().err

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    walk = bpy.context.object.surefoot.walk
    walk.controller = "NEURAL"
    walk.model_path = "//a.npz"
    assert np.ptp(bake(bpy.context.object).frame_range) > 100
