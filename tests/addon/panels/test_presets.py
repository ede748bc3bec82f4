"""The presets that come with Surefoot, and those that users save."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from support.checkout import ROOT
from support.commands import command
from support.file_state import dump, everything, refused
from support.playback import joints
from support.rigs.bodies import BODIES
from support.scenes.scenery import floor
from support.walking import assert_holds_ground, ready, warnings_of
from surefoot.addon.walk.presets import chosen, is_shipped

SHIPPED = {file.stem: file for file in (ROOT / "presets/surefoot/walk").glob("*.py")}
RELEASED = """import bpy
walk = bpy.context.object.surefoot.walk

walk.speed = 1.25
walk.gait = 'RUN'
walk.travel = 'OBJECT'
walk.amounts.sway = 0.5
"""


@pytest.fixture
def own_folder():
    folder = Path(bpy.utils.user_resource("SCRIPTS", path="presets/surefoot/walk", create=True))
    yield folder
    for file in folder.glob("*.py"):
        file.unlink()


def load(file):
    assert bpy.ops.surefoot.load_walk_preset(filepath=str(file)) == {"FINISHED"}


def test_the_menu_finds_those_that_are_shipped():
    folders = map(Path, bpy.utils.preset_paths("surefoot/walk"))
    found = {file.stem for folder in folders for file in folder.glob("*.py")}
    assert found >= {"Stroll", "March", "Trudge", "Sneak", "Prowl", "Gallop", "Plain"}


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_each_is_a_walk_of_its_own_whatever_came_before(body):
    floor()
    obj = ready(BODIES[body], 5 if body == "person" else 3.5)
    plain = dump(obj.surefoot.walk)
    seconds = {}
    for name, file in SHIPPED.items():
        obj.surefoot.walk.controller = "REACTIVE"
        load(file)
        assert warnings_of(obj) == [], name
        assert_holds_ground(obj)
        seconds[name] = len(joints(obj, ["root"])) / 30
    assert seconds["Gallop"] < seconds["March"] < seconds["Plain"] < seconds["Stroll"]
    assert min(seconds[name] for name in ("Trudge", "Sneak", "Prowl")) > seconds["Stroll"]
    assert np.diff(sorted(seconds.values())).min() > 0

    load(SHIPPED["Plain"])
    assert dump(obj.surefoot.walk) == plain


def test_a_saved_one_holds_every_setting_and_its_text_stays_text(own_folder):
    obj = ready(controller="NEURAL", model_path='it\'s "here".npz', gait="RUN", stride=1.5)
    walk = obj.surefoot.walk
    walk.climb = "NEVER"
    walk.entry = "MOVING"
    walk.key_spacing = "REDUCED"
    walk.amounts.sway = 0.25
    walk.moods.stealthy = 0.5
    obj.surefoot.solver.limiter_weight = 0.25
    bpy.ops.surefoot.add_walk_preset(name='Jog "quoted"')

    other = ready(path=walk.path)
    (file,) = own_folder.glob("*.py")
    load(file)
    assert dump(other.surefoot.walk) == dump(walk)
    assert other.surefoot.solver.limiter_weight == 0.25


def with_clips_and_a_target():
    obj = ready()
    walk = obj.surefoot.walk
    bpy.ops.surefoot.bake_cycle()
    cycle = obj.animation_data.action
    cycle.name = 'Jo\'s "limp"\\'
    walk.source_action = walk.clips.add().action = cycle
    walk.clips[0].style = "SNEAK"
    bpy.ops.surefoot.analyse_clip()
    walk.clip.speed = 0.75
    walk.masks.add().bone = "head"
    walk.look_target = bpy.data.objects.new("door", None)
    walk.stride = 1.25
    return obj


def test_a_saved_one_holds_clips_masks_and_the_target_or_their_absence(own_folder):
    other = ready()
    plain = dump(other.surefoot.walk)
    bpy.ops.surefoot.add_walk_preset(name="Bare")
    walk = with_clips_and_a_target().surefoot.walk
    bpy.context.view_layer.objects.active = walk.path
    bpy.ops.surefoot.add_walk_preset(name="Limp")

    bpy.context.view_layer.objects.active = other.surefoot.walk.path
    load(own_folder / "Limp.py")
    walk.path = other.surefoot.walk.path
    assert dump(other.surefoot.walk) == dump(walk) != plain
    lifts = [[leg.clip_lift for leg in obj.surefoot.legs] for obj in (other, walk.id_data)]
    assert lifts[0] == lifts[1] != [0, 0]
    walk.path = None
    load(own_folder / "Bare.py")
    assert dump(other.surefoot.walk) == plain


def test_what_another_file_lacks_is_named_and_the_rest_is_set(own_folder, capfd):
    with_clips_and_a_target()
    bpy.ops.surefoot.add_walk_preset(name="Limp")
    bpy.ops.wm.read_homefile(use_empty=True)
    walk = ready().surefoot.walk
    capfd.readouterr()
    load(own_folder / "Limp.py")
    said = capfd.readouterr().out
    assert said.count("the clip \"Jo's") == 1 and 'the object "door"' in said and "head" not in said
    assert (walk.stride, walk.source_action, len(walk.clips), len(walk.masks)) == (1.25, None, 0, 1)

    options = {"filepath": str(own_folder / "Limp.py"), "menu_idname": "SUREFOOT_MT_walk_presets"}
    with pytest.warns(UserWarning, match="door"):
        assert bpy.ops.script.execute_preset(**options) == {"FINISHED"}


def test_the_command_line_bakes_with_the_rest_too(own_folder, capfd, tmp_path):
    with_clips_and_a_target()
    bpy.ops.surefoot.add_walk_preset(name="Limp")
    bpy.ops.wm.read_homefile(use_empty=True)
    ready()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "other.blend"))
    assert command("walk", tmp_path / "other.blend", "--preset", "limp") == 0
    assert 'the object "door"' in capfd.readouterr().out


def test_one_with_no_range_leaves_the_range_to_be_suggested(own_folder):
    walk = ready().surefoot.walk
    bpy.ops.surefoot.add_walk_preset(name="Bare")
    load(own_folder / "Bare.py")
    bpy.context.scene.frame_end = 100
    walk.use_range = True
    assert walk.frame_end == 100


def test_a_damaged_one_changes_nothing(own_folder):
    ready()
    (own_folder / "new.py").write_text(f"{RELEASED}walk.gait = 'HOP'")
    before = everything()
    with refused("is damaged"):
        load(own_folder / "new.py")
    with refused("is not one of"):
        load(ROOT / "__init__.py")
    assert everything() == before


@pytest.mark.parametrize("by_blender", [False, True])
def test_a_released_one_loads(own_folder, by_blender):
    walk = ready().surefoot.walk
    file = own_folder / "old.py"
    file.write_text(RELEASED)
    if by_blender:
        bpy.ops.script.execute_preset(filepath=str(file), menu_idname="SUREFOOT_MT_walk_presets")
    else:
        load(file)
    assert (walk.speed, walk.gait, walk.travel, walk.amounts.sway) == (1.25, "RUN", "OBJECT", 0.5)


def test_each_rig_shows_its_own_until_that_is_deleted(own_folder):
    first = ready()
    load(SHIPPED["Sneak"])
    second = ready()
    bpy.ops.surefoot.add_walk_preset(name="My Jog")
    assert chosen[first.session_uid] == SHIPPED["Sneak"] and is_shipped(SHIPPED["Sneak"])
    file = chosen[second.session_uid]
    assert file.exists() and not is_shipped(file)

    bpy.ops.surefoot.add_walk_preset(name=file.stem, remove_name=True)
    assert not file.exists() and second.session_uid not in chosen
