import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, play
from support.rigs.bodies import TAIL, changed
from support.scenes.scenery import TERRAINS, ground, stepped
from support.walking import bake, ready, warnings_of
from support.waypoints import directed
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.rig.skin import skin_objects, vertex_positions

FEELERS = mirrored([
    Part("a.L", "head", (0.04, 0, 1.75), (0.1, 0, 1.95), (0.01, 0.01)),
    Part("b.L", "a.L", (0.1, 0, 1.95), (0.16, 0, 2.15), (0.01, 0.01)),
])  # fmt: skip
BAG = [Part("bag", "chest", (0, 0.15, 1.4), (0, 0.2, 1.05), (0.03, 0.08))]


def listed(obj):
    return sorted(chain.bone for chain in obj.surefoot.chains)


def tip(obj, name):
    return (play(obj, [name])[:, 0] @ (0, obj.data.bones[name].length, 0, 1))[:, :3]


def skin_of(obj, *groups):
    """(frames, vertices, 3) as Blender deforms it."""
    (mesh,) = skin_objects(obj)
    indices = {mesh.vertex_groups[name].index for name in groups}
    own = [x.index for x in mesh.data.vertices if indices & {each.group for each in x.groups}]
    seen = []
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        evaluated = mesh.evaluated_get(bpy.context.evaluated_depsgraph_get())
        seen.append(vertex_positions(evaluated.data)[own])
    return np.array(seen)


def test_tails_ears_and_unnamed_feelers_are_found_but_not_a_bag():
    assert listed(ready(DOG)) == ["ear.L", "ear.R", "tail.1"]
    assert listed(ready(PERSON + FEELERS + BAG)) == ["a.L", "a.R"]


def test_a_chain_lags_swings_past_and_comes_to_rest_by_its_stiffness():
    obj = ready(PERSON + BAG, 5, gait="RUN")
    rigid = (bake(obj), tip(obj, "bag"))[1]
    bpy.ops.surefoot.add_chain(bone="bag")
    lags = []
    for obj.surefoot.chains[0].stiffness in (0.1, 0.6, 1):
        assert warnings_of(obj) == []
        lags.append((tip(obj, "bag") - rigid)[:, 0])

    slack, firm, stiff = lags
    assert slack[:35].min() < -0.03 and slack[-45:].max() > 0.03
    assert np.abs(slack).max() > 1.5 * np.abs(firm).max() > 0.01
    assert np.abs(stiff).max() < 1e-4 and np.abs(slack[[0, -1]]).max() < 1e-3

    obj.surefoot.chains[0].stiffness = 0.2
    bpy.ops.surefoot.setup_rig()
    assert listed(obj) == ["bag"] and obj.surefoot.chains[0].stiffness == pytest.approx(0.2)
    bpy.ops.surefoot.remove_chain()
    bake(obj)
    assert np.abs(tip(obj, "bag") - rigid).max() < 1e-4


def test_a_file_that_lists_no_chains_still_has_its_tail_swing():
    obj = ready(DOG, 4, gait="TROT")
    with_list = (bake(obj), tip(obj, "tail.3"))[1]
    obj.surefoot.chains.clear()
    without = (bake(obj), tip(obj, "tail.3"))[1]
    obj.surefoot.chains_listed = False
    bake(obj)
    assert (
        np.abs(tip(obj, "tail.3") - with_list).max()
        < 1e-3
        < 0.02
        < np.abs(without - with_list).max()
    )


def test_a_chain_that_cannot_be_loose_is_named():
    obj = ready(DOG, 2)
    with refused('"thigh.L" cannot be loose: it is part of a leg'):
        bpy.ops.surefoot.add_chain(bone="thigh.L")
    obj.surefoot.chains[0].bone = "gone"
    (warning,) = warnings_of(obj)
    assert '"gone" is left out: the armature has no such bone' in warning


@pytest.mark.parametrize("loop", ["cycle", "route"])
def test_springs_close_in_a_loop(loop):
    obj = directed("dog", (0, 0, "RUN"), (4, 0, "RUN"), (2, 3, "RUN"))
    for chain in obj.surefoot.chains:
        chain.stiffness = 0
    obj.surefoot.route.closed = loop == "route"
    bpy.ops.surefoot.bake_cycle(root_motion=False) if loop == "cycle" else bake(obj)
    track = tip(obj, "tail.3")
    across = np.diff(np.vstack([track[-3:-1], track[:3]]), 2, axis=0)
    assert np.abs(across).max() <= 1.1 * np.abs(np.diff(track, 2, axis=0)).max()


@pytest.mark.parametrize("mood", ["proud", "timid"])
def test_a_low_tails_skin_stays_out_of_stairs_behind(mood):
    edges = 1 + 0.35 * np.arange(5)
    stepped(edges, [-0.16] * 5)
    obj = ready(PERSON + TAIL, 4)
    setattr(obj.surefoot.walk.moods, mood, 1)
    bake(obj)
    x, _, z = np.moveaxis(skin_of(obj, "tail2", "tail3"), -1, 0)
    assert (z + 0.16 * np.searchsorted(edges, x + 0.03)).min() > -0.03


def test_long_arms_keep_their_hands_out_of_a_slope():
    ground(TERRAINS["up"])
    long_arms = {
        "upper_arm": {"tail": (0.82, 0.01, 1.43)},
        "forearm": {"head": (0.82, 0.01, 1.43), "tail": (1.45, 0, 1.43)},
        "hand": {"head": (1.45, 0, 1.43), "tail": (1.6, 0, 1.43)},
    }
    obj = ready(changed(PERSON, **long_arms), 4)
    obj.surefoot.walk.moods.tired = 1
    bake(obj)
    x, y, z = np.moveaxis(skin_of(obj, "hand.L", "hand.R"), -1, 0)
    assert (z - TERRAINS["up"](x, y)).min() > -0.01


def test_hands_pass_outside_a_wide_belly():
    obj = ready(changed(PERSON, pelvis={"radii": (0.26, 0.26)}), 4)
    bake(obj)
    hands = skin_of(obj, "hand.L", "hand.R")
    belly = skin_of(obj, "pelvis")
    middles = belly.mean(axis=1, keepdims=True)
    halves = np.ptp(belly[0], axis=0) / 2
    assert np.linalg.norm((hands - middles) / halves, axis=-1).min() > 1


def test_a_toys_thick_arms_stay_out_of_the_floor():
    arms = mirrored([Part("arm.L", "chest", (0.2, 0, 1.4), (1.6, 0, 1.4), (0.16, 0.16))])
    limbs = ("shoulder", "upper_arm", "forearm", "hand")
    obj = ready([x for x in PERSON if not x.name.startswith(limbs)] + arms, 3)
    obj.surefoot.walk.moods.tired = 1
    bake(obj)
    assert -0.02 < skin_of(obj, "arm.L", "arm.R")[..., 2].min() < 0.2


def test_a_tired_head_that_is_carried_low_stays_out_of_the_floor():
    low_head = {
        "neck": {"tail": (0, -0.75, 0.3)},
        "head": {"head": (0, -0.75, 0.3), "tail": (0, -0.88, 0.22)},
        "muzzle": {"head": (0, -0.88, 0.22), "tail": (0, -1.0, 0.16)},
    }
    obj = ready(changed([x for x in DOG if not x.name.startswith("ear")], **low_head), 2)
    obj.surefoot.walk.moods.tired = obj.surefoot.walk.moods.timid = 1
    bake(obj)
    assert skin_of(obj, "head", "muzzle")[..., 2].min() > -0.01
