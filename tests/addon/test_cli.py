"""The command line."""

import re

import bpy
import numpy as np
import pytest

from support.checkout import python, succeeds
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
    ],
)
def test_bake_command_refusals(tmp_path, arguments, message):
    (tmp_path / "text.blend").write_text("hello")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "empty.blend"))
    result = python("-m", "surefoot", "bake", *arguments, cwd=tmp_path)
    assert result.returncode == 1 and message in result.stderr and "Traceback" not in result.stderr


def test_import_and_train_commands(tmp_path):
    obj = ready(path=None)
    obj.surefoot.training.make_styles = False
    bpy.ops.surefoot.add_waypoint(location=(0, -3, 0), hold=2)
    bake(obj)
    bpy.context.scene.frame_end = len(frames(obj))
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "walk.bvh"))
    assert "Imported 1 clip" in succeeds(
        "-m", "surefoot", "import", ".", "-o", "a.blend", cwd=tmp_path
    )
    train = ("-m", "surefoot", "train", "a.blend", "-o", "a.npz", "--size", "small", "--effort")
    assert re.search(r"100% .* held out .* left\nSaved", succeeds(*train, 0.005, cwd=tmp_path))
    assert "effort must be from" in python(*train, "nan", cwd=tmp_path).stderr
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    walk = bpy.context.object.surefoot.walk
    walk.controller = "NEURAL"
    walk.model_path = "//a.npz"
    assert np.ptp(bake(bpy.context.object).frame_range) > 100
