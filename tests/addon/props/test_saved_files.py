"""What users have saved opens whole.

Each file in tests/data was written by the release that brought its format. Never write one again:
add another, on the oldest Blender that is supported, with
`PYTHONPATH=tests python tests/addon/props/test_saved_files.py FILE`.
"""

import json
import os
import sys

import bpy
import numpy as np
import pytest

import surefoot
from support.checkout import DATA
from support.file_state import dump, refused
from support.playback import joints, keys
from support.scenes.workshop import furnish
from support.walking import bake
from surefoot.addon.actions.trace import trace_of
from surefoot.addon.blender import compat
from surefoot.addon.props import versioning

RELEASED = sorted(DATA.glob("settings-format-*.blend"))


def vary(group):
    """Move every setting off its default, so that losing one would show."""
    for prop in (
        each for each in group.bl_rna.properties if each.is_runtime and not each.is_hidden
    ):
        name = prop.identifier
        value = getattr(group, prop.identifier)
        if isinstance(value, bpy.types.PropertyGroup):
            vary(value)
        elif prop.type == "COLLECTION":
            for item in value:
                vary(item)
        elif prop.type == "ENUM":
            setattr(group, name, prop.enum_items[-1].identifier)
        elif prop.type in ("BOOLEAN", "INT", "FLOAT"):
            now = np.array(value)
            varied = ~now if prop.type == "BOOLEAN" else now + (1 if prop.type == "INT" else -0.125)
            varied = np.where(varied < getattr(prop, "hard_min", 0), now + 0.125, varied)
            setattr(group, name, varied.astype(now.dtype).tolist())


def write_file(file):
    """One rig is in working order; the other has every setting changed."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = 30
    obj = furnish()
    bpy.ops.surefoot.set_anatomical_limits()
    bpy.ops.surefoot.label_clips()
    bpy.ops.surefoot.solve_pose()
    bpy.ops.object.mode_set(mode="OBJECT")
    other = scene.objects["Rig.001"]
    other.surefoot.waypoints.add().weights.add()
    other.animation_data_clear()
    other.surefoot.last_walk = None
    bake(obj)
    vary(other.surefoot)
    vary(scene.surefoot_crowd)
    scene["expected"] = json.dumps(stored())
    bpy.data.libraries.write(file, {scene}, compress=True)


def stored():
    scene = bpy.context.scene
    rigs = {obj.name: dump(obj.surefoot) for obj in scene.objects if obj.pose}
    bones = scene.objects["Rig"].pose.bones
    limits = [dump((b.surefoot_order, b.surefoot_axes, b.surefoot_rest)) for b in bones]
    return rigs | {"crowd": dump(scene.surefoot_crowd), "joints": limits}


def assert_holds(now, then, where=""):
    """Later versions may have more settings."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_holds(now[name], value, f"{where}.{name}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert now == then, where


@pytest.mark.parametrize("format_number", range(1, versioning.FORMAT + 1))
def test_a_released_file_opens_whole_and_bakes_the_same_route(format_number):
    bpy.ops.wm.open_mainfile(filepath=str(RELEASED[format_number - 1]))
    scene = bpy.context.scene
    assert_holds(stored(), json.loads(scene["expected"]))
    obj = scene.objects["Rig"]
    actions = bpy.data.actions.keys()
    assert len(trace_of(obj).fields) == 1
    was = joints(obj, ["root", "head", "foot.L"])
    bake(obj)
    assert bpy.data.actions.keys() == actions  # the old bake is known, and replaced
    now = joints(obj, ["root", "head", "foot.L"])  # its gait may be better
    assert now[[0, -1]] == pytest.approx(was[[0, -1]], abs=0.02)
    assert np.linalg.norm(now[:, None, 0] - was[:, 0], axis=-1).min(axis=1).max() < 0.01
    assert len(now) == pytest.approx(len(was), rel=0.15)


def test_a_rig_appended_from_a_released_file_replaces_its_old_bake():
    with bpy.data.libraries.load(str(RELEASED[0])) as (found, wanted):
        wanted.scenes = found.scenes
    compat.current_window().scene, actions = wanted.scenes[0], bpy.data.actions.keys()
    bake(bpy.context.scene.objects["Rig"])
    assert bpy.data.actions.keys() == actions


def test_the_window_never_belongs_to_the_scene_of_a_file_that_is_closed():
    assert bpy.context.layer_collection
    bpy.ops.wm.read_homefile(use_empty=True)
    assert compat.current_window().id_data == bpy.context.window_manager
    compat.renew_context()
    assert bpy.context.window.id_data in (None, bpy.context.scene, bpy.context.window_manager)


def test_saving_stamps_the_format_and_baking_again_gives_the_same_keys(tmp_path):
    obj = furnish()
    expected = keys(obj, bake(obj))
    bpy.context.scene.surefoot_crowd.seed = 3
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    obj = bpy.data.objects["Rig"]
    for settings in (obj.surefoot, bpy.context.scene.surefoot_crowd):
        assert settings.is_property_set("format") and settings.format == versioning.FORMAT
    assert not bpy.data.objects["Floor"].is_property_set("surefoot")
    assert keys(obj, bake(obj)) == expected


def test_settings_from_a_newer_version_are_refused_and_keep_their_number(tmp_path):
    obj = furnish()
    obj.surefoot.format = bpy.context.scene.surefoot_crowd.format = versioning.FORMAT + 1
    for operator in (bpy.ops.surefoot.bake_walk, bpy.ops.surefoot.bake_crowd):
        with refused("saved by a newer Surefoot"):
            operator()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    assert obj.surefoot.format == versioning.FORMAT + 1


if __name__ == "__main__":
    surefoot.register()
    write_file(sys.argv[1])
    os._exit(0)
