"""A game's set of actions, and the files that it is exported to."""

import json

import bpy
import numpy as np
import pytest

from support.file_state import everything, refused
from support.playback import joints
from support.rigs.bodies import BODIES, changed
from support.rigs.control_rigs import rigify
from support.scenes.scenery import floor
from support.shots import deforming
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.game.baking import FACTS, bake_set
from surefoot.core.direct.locomotion import GROUPS
from surefoot.core.progress import finish


def baked(obj, *groups, root_motion=True):
    game = obj.surefoot.game
    game.root_motion = root_motion
    for name in GROUPS:
        setattr(game, name, name in groups)
    assert finish(bake_set(obj))[1] == []
    return {each.name: each.action for each in game.moves}


def ends(obj, action, names):
    compat.assign(obj, action)
    return joints(obj, names, [round(each) for each in action.frame_range])


def pose_ends(obj, action):
    """From the root."""
    places = ends(obj, action, ["root", *deforming(obj)])
    return places[:, 1:] - places[:, :1]


@pytest.mark.parametrize("body", ["person", "dog"])
def test_the_whole_set_holds_the_ground_and_fits_together(body):
    floor()
    obj = ready(BODIES[body])
    actions = baked(obj, *GROUPS)
    assert len(actions) == 1 + 2 * 10 + 4 + 1
    first_foot = obj.surefoot.legs[0].foot
    for name, action in actions.items():
        facts = json.loads(action[FACTS])
        assert action.name == f"Rig {name}" and action.frame_range[0] == 0
        start, end = ends(obj, action, ["root"])[:, 0]
        if facts["loops"]:
            assert np.abs(np.diff(pose_ends(obj, action), axis=0)).max() < 1e-5, name
        if facts["loops"] and name != "Idle":
            assert facts["footfalls"][first_foot][0] == 0, name
            way = np.radians(facts["direction"])
            distance = facts["speed"] * facts["seconds"]
            assert end - start == pytest.approx(
                distance * np.array([np.sin(way), -np.cos(way), 0]), abs=0.01
            )
        if name in ("Walk Left", "Run Back", "Run Stop", "Turn Right 180"):
            assert_holds_ground(obj)

    for pace in ("Walk", "Run"):
        start, loop, stop = (
            pose_ends(obj, actions[f"{pace} {x}"]) for x in ("Start", "Forward", "Stop")
        )
        assert np.abs([start[1] - loop[0], stop[0] - loop[0]]).max() < 0.01
    left, right = ends(obj, actions["Turn Left 90"], [x.hip for x in obj.surefoot.legs])[1, [0, -1]]
    assert (left - right)[1] > 0.1


def test_baking_again_replaces_all_but_what_was_edited():
    obj = ready()
    walk = bake(obj)
    actions = baked(obj, "idle", "walk", "run")
    assert obj.animation_data.action == walk
    compat.curves_of(actions["Run Forward"], obj)[0].keyframe_points[0].co.y += 1
    compat.assign(obj, actions["Walk Forward"])

    again = baked(obj, "walk", "run", root_motion=False)
    assert obj.animation_data.action == again["Walk Forward"]
    assert np.ptp(joints(obj, ["root"]), axis=0).max() < 1e-5
    assert np.ptp(joints(obj, ["foot.L"])[:, 0, 1]) > 0.3
    assert len(bpy.data.actions) == 4 and again["Walk Forward"].name == "Rig Walk Forward"
    obj.surefoot.game.walk = obj.surefoot.game.run = False
    with refused("Nothing is ticked"):
        bpy.ops.surefoot.bake_locomotion_set()


def test_a_root_bone_is_offered_and_then_carries_the_journey():
    parts = [part for part in BODIES["person"] if part.name != "root"]
    obj = ready(changed(parts, pelvis={"parent": ""}))
    bake(obj)
    walked = joints(obj, ["hand.L", "toe.R"])
    obj.surefoot.game.root_motion = True
    obj.surefoot.game.directions = obj.surefoot.game.turns = obj.surefoot.game.starts = False
    assert "Press Add Root Bone" in finish(bake_set(obj))[1][0]

    assert bpy.ops.surefoot.add_root_bone() == {"FINISHED"}
    assert not bpy.ops.surefoot.add_root_bone.poll()
    assert np.abs(joints(obj, ["hand.L", "toe.R"]) - walked).max() < 1e-4
    action = baked(obj, "walk")["Walk Forward"]
    assert np.ptp(ends(obj, action, ["root"])[:, 0, 1]) > 1
    assert np.abs(np.diff(pose_ends(obj, action), axis=0)).max() < 2e-3


@pytest.mark.parametrize("kind", ["glb", "gltf", "fbx"])
def test_the_exported_set_reads_back(kind, tmp_path):
    obj = ready()
    names = ["root", "toe.L", "hand.R"]
    expected = {}
    for action in baked(obj, "idle", "walk", "starts").values():
        compat.assign(obj, action)
        expected[action.name] = joints(obj, names)
    obj.surefoot.walk.output = "STRIP"
    bake(obj)
    before = everything()
    file = tmp_path / f"set.{kind}"
    assert bpy.ops.surefoot.export_locomotion_set(filepath=str(file)) == {"FINISHED"}
    assert everything() == before
    for place, message in ((tmp_path / "no" / file.name, "Cannot write"), ("a.obj", "must end in")):
        with refused(message):
            bpy.ops.surefoot.export_locomotion_set(filepath=str(tmp_path / place))

    clips = json.loads(file.with_suffix(".json").read_text())["clips"]
    assert clips.keys() == expected.keys()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    compat.renew_context()
    if kind == "fbx":
        bpy.ops.import_scene.fbx(filepath=str(file), anim_offset=0)
    else:
        bpy.ops.import_scene.gltf(filepath=str(file))
    rig = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    rig.animation_data.use_nla = False
    assert len(bpy.data.actions) == len(expected)
    for name, places in expected.items():
        (action,) = (each for each in bpy.data.actions if name in each.name)
        compat.assign(rig, action)
        assert action.frame_range[:] == pytest.approx((0, 30 * clips[name]["seconds"]), abs=0.01)
        assert np.abs(joints(rig, names, range(len(places))) - places).max() < 2e-3, name


def test_a_control_rig_needs_no_other_root():
    ready(obj=rigify("human")[0])
    assert not bpy.ops.surefoot.add_root_bone.poll()
