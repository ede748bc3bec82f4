"""The presets that come with Surefoot, and those that users save."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from support.bodies import BODIES
from support.checkout import ROOT
from support.file_state import dump
from support.playback import joints
from support.scenery import floor
from support.walking import assert_holds_ground, ready, warnings_of

SHIPPED = {file.stem: file for file in (ROOT / "presets/surefoot/walk").glob("*.py")}
RELEASED = """import bpy
walk = bpy.context.object.surefoot.walk

walk.speed = 1.25
walk.gait = 'RUN'
walk.travel = 'OBJECT'
walk.amounts.sway = 0.5
"""


def load(file):
    bpy.ops.script.execute_preset(filepath=str(file), menu_idname="SUREFOOT_MT_walk_presets")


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


def test_a_saved_one_holds_every_setting_and_its_text_stays_text():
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
    (file,) = Path(bpy.utils.user_resource("SCRIPTS", path="presets/surefoot/walk")).glob("*.py")
    load(file)
    assert dump(other.surefoot.walk) == dump(walk)
    assert other.surefoot.solver.limiter_weight == 0.25


def test_a_released_one_loads(tmp_path):
    walk = ready().surefoot.walk
    (tmp_path / "old.py").write_text(RELEASED)
    load(tmp_path / "old.py")
    assert (walk.speed, walk.gait, walk.travel, walk.amounts.sway) == (1.25, "RUN", "OBJECT", 0.5)
