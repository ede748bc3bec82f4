"""The reactive controller on other people's rigs, judged by an outside referee."""

import importlib
import json
from types import SimpleNamespace

import bpy
import numpy as np
import pytest

from support.checkout import ROOT
from support.scenes.scenery import box, path
from support.walking import assert_clings, bake

SHARED = ROOT.parent / "shared"
pytestmark = pytest.mark.skipif(
    not (SHARED / "walkcheck").is_dir() or bpy.app.version < (4, 5),
    reason="needs walkcheck and its rigs beside the project, and Blender 4.5",
)


@pytest.fixture
def referee(monkeypatch):
    monkeypatch.syspath_prepend(SHARED / "walkcheck")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    names = ("character", "course", "measure", "walkers")
    return SimpleNamespace(**{name: importlib.import_module(name) for name in names})


def load(referee, name):
    entry = json.loads((SHARED / "rigs/rigs.json").read_text(encoding="utf-8"))[name]
    character = referee.character.load(entry, SHARED / "rigs")
    character.armature.surefoot.walk.controller = "REACTIVE"
    return character


@pytest.mark.parametrize("terrain", ["hills", "stairs"])
@pytest.mark.parametrize("name", ["spider", "fox"])
def test_reactive_walks_are_within_limits(referee, name, terrain):
    character = load(referee, name)
    course = referee.course.build(terrain, character)
    walk = referee.measure.record(character, referee.walkers.generated(character, course))
    figures = referee.measure.measure(character, course, walk)
    assert not referee.measure.faults(figures), figures


@pytest.mark.parametrize("place", ["room", "sphere"])
def test_the_spider_keeps_the_same_limits_along_any_surface(referee, place):
    character = load(referee, "spider")
    obj = character.armature
    size = character.leg_length
    turn = np.linspace(0, 2 * np.pi, 60)
    if place == "room":
        ground = box(size * np.array((-3, -3, 0)), size * np.array((3, 3, 4)))
        points = np.array([(0, 0, 0), (3, 0, 0), (3, 0, 4), (0, 0, 4)])
    else:
        bpy.ops.mesh.primitive_ico_sphere_add(
            subdivisions=4, radius=2 * size, location=(0, 0, -2 * size)
        )
        ground = bpy.context.object
        points = 2 * np.column_stack([np.sin(turn), 0 * turn, np.cos(turn) - 1])
    bpy.context.view_layer.objects.active = obj
    walk = obj.surefoot.walk
    walk.idle_action = bpy.data.actions.get(character.entry["stand"])
    walk.path = path(*size * points)
    walk.ground = bpy.data.collections.new("Ground")
    bpy.context.scene.collection.children.link(walk.ground)
    walk.ground.objects.link(ground)
    bpy.ops.surefoot.setup_rig()
    bake(obj)
    assert_clings(obj)
