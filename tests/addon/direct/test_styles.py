from dataclasses import replace

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, play
from support.rigs.bodies import BODIES
from support.rigs.control_rigs import hand_made
from support.scenes.scenery import TERRAINS, ground, stepped
from support.walking import assert_holds_ground, bake, warnings_of
from support.waypoints import directed, passing
from surefoot.addon.rig.skin import skin_positions

PAWS = ["fore_paw.L", "fore_paw.R", "hind_paw.L", "hind_paw.R"]


def held(body, style, names):
    """The joints standing at the start, and in the middle of the hold, from where the root is."""
    obj = directed(body, (0, 0), (3, 0, style, 2))
    ground()
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    moved = joints(obj, ["root", *names])
    assert np.abs(np.diff(moved[:, 1:], 2, axis=0)).max() < 0.06
    middle = int(np.median(passing(obj, (3, 0))))
    bpy.context.scene.frame_set(middle + 1)
    assert skin_positions(obj)[:, 2].min() > -0.04
    assert np.allclose(moved[-1, 1:] - moved[-1, 0], moved[0, 1:] - moved[0, 0], atol=0.04)
    return (dict(zip(names, moved[f, 1:] - moved[f, 0], strict=True)) for f in (0, middle))


def test_a_dog_eats_with_its_muzzle_down_and_its_feet_held():
    standing, eating = held("dog", "EAT", ["muzzle", *PAWS])
    assert eating["muzzle"][2] < 0.2 and eating["muzzle"][0] > eating["fore_paw.L"][0] + 0.15
    assert all(np.allclose(standing[paw], eating[paw], atol=0.03) for paw in PAWS)


def test_a_dog_sits_on_its_haunches_with_its_head_up():
    standing, sitting = held("dog", "SIT", ["pelvis", "head", *PAWS])
    assert sitting["pelvis"][2] < 0.3 and sitting["head"][2] > 0.8
    assert sitting["hind_paw.L"][0] > standing["hind_paw.L"][0] + 0.1


def test_a_dog_lies_with_its_forepaws_out():
    standing, lying = held("dog", "LIE", ["pelvis", "chest", *PAWS])
    assert max(lying["pelvis"][2], lying["chest"][2]) < 0.3
    assert lying["fore_paw.R"][0] > standing["fore_paw.R"][0] + 0.2


def test_a_dog_hydrates_with_one_hind_leg_out_and_looks_back():
    _, pose = held("dog", "HYDRATE", ["head", "muzzle", *PAWS])
    assert [pose[paw][2] > 0.2 for paw in PAWS] == [False, False, True, False]
    assert pose["hind_paw.L"][1] > 0.25 and (pose["muzzle"] - pose["head"])[1] > 0.08


def test_a_dog_stands_on_its_hind_legs():
    _, rearing = held("dog", "STAND", ["head", *PAWS])
    assert rearing["head"][2] > 1.2 and [rearing[paw][2] > 0.4 for paw in PAWS] == [
        True,
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(("style", "pelvis", "head"), [("SIT", 0.25, 0.95), ("LIE", 0.25, 0.3)])
def test_a_person_sits_and_lies_with_the_knees_up(style, pelvis, head):
    _, pose = held("person", style, ["pelvis", "head", "shin.L", "foot.L"])
    assert pose["pelvis"][2] < pelvis and head - 0.3 < pose["head"][2] < head
    assert pose["shin.L"][2] > 0.35 and abs(pose["shin.L"][1] - 0.09) < 0.08


def test_a_person_eats_by_hand():
    _, eating = held("person", "EAT", ["hand.R", "head", "hand.L"])
    assert np.linalg.norm(eating["hand.R"] - eating["head"]) < 0.25 and eating["hand.L"][2] < 1


@pytest.mark.parametrize("style", ["EAT", "LIE", "STAND"])
def test_a_spider(style):
    standing, pose = held("spider", style, ["head"])
    assert (pose["head"] - standing["head"])[2] * (1 if style == "STAND" else -1) > 0.04


@pytest.mark.parametrize(
    ("body", "style"), [("person", "HYDRATE"), ("spider", "HYDRATE"), ("spider", "SIT")]
)
def test_a_style_that_does_not_suit_the_body_says_so(body, style):
    directed(body, (0, 0), (3, 0, style))
    label = {"HYDRATE": "Lift a Leg"}.get(style, style.title())
    with refused(f"Waypoint 2 has the style {label}, which makes no sense for this body"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("body", ["person", "dog"])
def test_sneaking_is_lower_and_slower_by_its_weight_and_running_leaves_the_ground(body):
    ground()
    obj = directed(body, (0, 0), (12, 0))
    found = {}
    feet = [leg.toe or leg.foot for leg in obj.surefoot.legs]
    for style, weight in (("WALK", 1), ("SNEAK", 0.5), ("SNEAK", 1), ("RUN", 1)):
        for waypoint in obj.surefoot.waypoints:
            waypoint.weights[0].style = style
            waypoint.weights[0].weight = weight
        bake(obj)
        assert_holds_ground(obj)
        moved = joints(obj, ["pelvis", *feet])
        steady = moved[np.abs(moved[:, 0, 0] - 6) < 2]
        found[style, weight] = (
            steady[:, 0, 2].mean(),
            len(steady),
            steady[:, 1:, 2].min(axis=1).max(),
        )
    walk, half, sneak, run = found.values()
    assert 0.08 < walk[0] - sneak[0] < 0.22 and half[0] == pytest.approx(
        (walk[0] + sneak[0]) / 2, abs=0.025
    )
    assert run[1] < 0.65 * walk[1] and sneak[1] > 1.5 * walk[1] and run[2] > walk[2] + 0.005


@pytest.mark.parametrize("scale", [0.01, 50])
def test_styles_are_the_same_in_any_unit(scale):
    poses = []
    for size in (1, scale):
        bpy.ops.wm.read_homefile(use_empty=True)
        obj = directed("dog", (0, 0), (2 * size, 0, "SIT", 1), (4 * size, 0, "EAT", 1))
        obj.scale *= size
        bpy.context.scene.unit_settings.scale_length = 1 / size
        bake(obj)
        poses.append(joints(obj, ["pelvis", "muzzle", "hind_paw.L"]) / size)
    assert np.allclose(*poses, atol=0.01)


def test_the_whole_repertoire_holds_the_ground_over_hills():
    ground(TERRAINS["hills"])
    styles = ["WALK", "SNEAK", "EAT", "SIT", "HYDRATE", "LIE", "JUMP", "RUN", "STAND"]
    obj = directed("dog", *((2.7 * i, np.sin(i), style, 0) for i, style in enumerate(styles)))
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("rise", [-0.6, 0, 0.4])
def test_a_jump_is_ballistic_and_lands_on_the_ground_that_is_there(body, rise):
    stepped([4.2], [rise])
    obj = directed(body, (0, 0), (3, 0, "JUMP"), (5.5, 0), (7, 0))
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
    hips = joints(obj, [leg.hip for leg in obj.surefoot.legs]).mean(axis=1)
    flight = hips[np.abs(hips[:, 0] - 4.25) < 0.9]
    across, down = np.diff(flight[:, [0, 2]], 2, axis=0).T * 30**2
    assert (
        len(flight) > 8 and np.abs(across).max() < 0.3 and np.ptp(down) < 0.3 and down.mean() < -5
    )
    assert hips[-1, 2] - hips[0, 2] == pytest.approx(rise, abs=0.01)


def test_a_jump_crosses_a_gap_clears_a_wall_and_needs_somewhere_to_land():
    ground(xs=np.array([-3, 3.8]))
    far = ground(xs=np.array([5.2, 9]))
    obj = directed("person", (0, 0), (3, 0, "JUMP"), (6, 0), (8, 0))
    bpy.ops.mesh.primitive_cube_add(location=(4.5, 0, 0), scale=(0.1, 2, 1))
    bake(obj)
    toes = joints(obj, ["toe.L", "toe.R"]).reshape(-1, 3)
    assert toes[np.abs(toes[:, 0] - 4.5) < 0.15, 2].min() > 1
    bpy.data.objects.remove(far)
    with refused("jump at waypoint 2 has no ground to land on"):
        bpy.ops.surefoot.bake_walk()


def test_a_control_rig_sits_sneaks_and_jumps():
    ground()
    obj = hand_made("goal.L")
    bpy.ops.surefoot.setup_rig()
    for x, style in ((0, "SNEAK"), (3, "SIT"), (5, "JUMP"), (8, "WALK")):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style)
    bake(obj)
    assert_holds_ground(obj)
    heights = joints(obj, ["pelvis"])[:, 0, 2]
    assert heights.min() < 0.3 and heights.max() > 1.3


@pytest.mark.parametrize("after_a_bake", [False, True])
def test_a_saved_pose_is_held_at_a_waypoint(after_a_bake, tmp_path):
    ground()
    obj = directed("person", (0, 0), (3, 0), (3, 3))
    names = ["root", "hand.L", "head", "foot.R", "foot.L"]
    if after_a_bake:
        bake(obj)
        bpy.context.scene.frame_set(frames(obj)[-1])
    bones = obj.pose.bones
    bones["upper_arm.L"].rotation_quaternion = (1, 0.5, 0, 0.2)
    bones["chest"].rotation_quaternion.x = 0.2
    bones["thigh.R"].rotation_quaternion = (1, -0.5, 0, 0)
    bones["shin.R"].rotation_quaternion = (1, 0.5, 0, 0)
    bpy.context.view_layer.update()
    posed = np.array(
        [(bones["root"].matrix.inverted() @ bones[name].matrix).translation for name in names]
    )
    bpy.ops.surefoot.add_style(name='Wave "hello"')
    if not after_a_bake:
        for bone in bones:
            bone.matrix_basis.identity()
    waypoint = obj.surefoot.waypoints[1]
    waypoint.weights[0].style = 'Wave "hello"'
    waypoint.hold = 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "style.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "style.blend"))
    obj = bpy.data.objects["Rig"]
    bake(obj)
    assert_holds_ground(obj)
    shown = play(obj, names, [np.median(passing(obj, (3, 0)))])[0]
    assert np.allclose((np.linalg.inv(shown[0]) @ shown)[:, :3, 3], posed, atol=0.04)


def test_a_saved_pose_can_keep_walking_and_a_damaged_one_is_named():
    obj = directed("dog", (0, 0), (4, 0))
    plain = joints(obj, ["muzzle"], frames(obj) if bake(obj) else ())
    bpy.context.scene.frame_set(1)
    obj.pose.bones["neck"].rotation_quaternion.x = 0.3
    bpy.ops.surefoot.add_style()
    style = obj.surefoot.styles["Pose 1"]
    style.moving = True
    obj.surefoot.waypoints[1].weights[0].style = "Pose 1"
    bake(obj)
    change = np.linalg.norm(joints(obj, ["muzzle"]) - plain, axis=2)[:, 0]
    assert change[0] < 0.01 < change[len(change) // 2] < change[-1] and change[-1] > 0.15
    with refused("cannot be called"):
        bpy.ops.surefoot.add_style(name="sit")
    style.data = style.data[:-9]
    with refused('"Pose 1" is damaged'):
        bpy.ops.surefoot.bake_walk()


def test_a_raised_foot_keeps_the_angle_that_it_was_saved_with():
    obj = directed("person", (0, 0))
    obj.pose.bones["thigh.R"].rotation_quaternion = (1, -0.3, 0, 0)
    posed = joints(obj, ["foot.R", "toe.R"], [1])[0, :, 2]
    bpy.ops.surefoot.add_style(name="Kick")
    obj.pose.bones["thigh.R"].matrix_basis.identity()
    obj.surefoot.waypoints[0].weights[0].style = "Kick"
    obj.surefoot.waypoints[0].hold = 3
    bake(obj)
    assert joints(obj, ["foot.R", "toe.R"], [75])[0, :, 2] == pytest.approx(posed, abs=0.005)


def test_waypoints_follow_a_renamed_style_and_a_taken_name_is_put_back():
    obj = directed("person", (0, 0))
    for name in ("Wave", "Nod"):
        bpy.ops.surefoot.add_style(name=name)
    weight = obj.surefoot.waypoints[0].weights[0]
    weight.style = "Nod"
    for name in ("Bow", "Sit", "Wave", " "):
        obj.surefoot.styles[1].name = name
        assert obj.surefoot.styles.keys() == ["Wave", "Bow"] and weight.style == "Bow"


def test_a_short_thigh_with_a_pole_sits_without_flipping():
    ground()
    obj = hand_made("goal.L")
    knee = 0.62
    bpy.ops.object.mode_set(mode="EDIT")
    for side in "LR":
        obj.data.edit_bones[f"thigh.{side}"].tail.z = knee
        obj.data.edit_bones[f"shin.{side}"].head.z = knee
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.surefoot.setup_rig()
    bpy.ops.surefoot.add_waypoint(location=(0, 0, 0), style="SIT")
    assert warnings_of(obj) == []
    assert np.abs(np.diff(joints(obj, ["shin.L"]), axis=0)).max() < 0.06


def test_a_body_whose_hips_are_abreast_cannot_rear_up():
    hips = [part for part in BODIES["spider"] if part.name.startswith("leg") and ".1." in part.name]
    parts = [
        replace(part, head=(np.copysign(0.11, part.head[0]), 0, 0.22)) if part in hips else part
        for part in BODIES["spider"]
    ]
    obj = directed(parts, (0, 0), (1, 0, "STAND"))
    with refused("these are all abreast"):
        bpy.ops.surefoot.bake_walk()
    for obj.surefoot.waypoints[1].weights[0].style in ("LIE", "EAT", "SNEAK"):
        bake(obj)
