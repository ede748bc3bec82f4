from dataclasses import replace

import bpy
import numpy as np
import pytest

from support.file_state import everything, refused
from support.performing import touches, with_buttons
from support.playback import frames, joints, keys
from support.rigs.bodies import LEFT_LEG, changed, creature
from support.rigs.control_rigs import CONTROLS, assert_hides_a_leg, hand_made, keyed_bones, stretch
from support.scenes.scenery import TERRAINS, floor, ground, link, path
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.blender.handlers import add_handlers, remove_handlers
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.rig.skin import skin_objects
from surefoot.addon.walk.baking import bake_walk


@pytest.mark.parametrize("foot_parent", ["goal.L", "shin.L"])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_a_hand_made_ik_rig_is_keyed_on_its_controls(foot_parent, travel):
    ground(TERRAINS["hills"])
    obj = ready(obj=hand_made(foot_parent), travel=travel, path=path((0, 0), (3, 0), (1, 2)))
    bake(obj)
    assert_holds_ground(obj)
    assert {"goal.L", "pole.R", "pelvis"} <= keyed_bones(obj)
    assert not {"thigh.L", "shin.L", "thigh.R", "shin.R"} & keyed_bones(obj)
    assert stretch(obj, LEFT_LEG[:3]) < 0.005


def test_a_clip_on_the_controls_is_fitted_too():
    ground(TERRAINS["hills"])
    obj = ready(obj=hand_made("goal.L"))
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action = obj.animation_data.action
    bake(obj)
    assert_holds_ground(obj)
    assert "shin.L" not in keyed_bones(obj)


@pytest.mark.parametrize("foot_parent", ["goal.L", "shin.L"])
def test_a_reach_crouches_on_the_controls(foot_parent):
    obj = hand_made(foot_parent)
    low = (0.2, -0.55, 0.5)
    with_buttons(obj, [low])
    bpy.ops.surefoot.bake_reach()
    pressed = touches(obj, [low])[0]
    assert len(pressed) >= 9 and not {"thigh.L", "shin.L"} & keyed_bones(obj)
    hips, foot = joints(obj, ["pelvis", "foot.L"], pressed[:1])[0]
    assert hips[2] < 0.85 and np.allclose(foot, (0.09, 0.01, 0.09), atol=2e-3)


@pytest.mark.parametrize("name", ["bake_walk", "lock_feet", "bake_ik"])
def test_the_skin_is_not_deformed_for_each_frame_and_is_shown_again(name):
    obj = ready(obj=hand_made("goal.L"))
    deformed = []
    bake(obj)
    bpy.ops.surefoot.add_effector(bone="hand.L", depth=3)
    (skin,) = skin_objects(obj)
    skin.select_set(True)

    def count(_, depsgraph):
        deformed.extend(update for update in depsgraph.updates if update.id.original == skin)

    handlers = dict.fromkeys(("depsgraph_update_post", "frame_change_post"), count)
    add_handlers(handlers)
    try:
        assert getattr(bpy.ops.surefoot, name)() == {"FINISHED"}
    finally:
        remove_handlers(handlers)
    assert 0 < len(deformed) < 20 and len(frames(obj)) > 100
    assert skin.visible_get() and skin.select_get()

    before = everything()
    job = bake_walk(obj)
    while not skin.hide_viewport:
        next(job)
    job.close()
    assert everything() == before and skin.visible_get()


def test_a_control_rig_may_be_the_child_of_its_own_skin():
    ground()
    obj = ready(obj=hand_made("goal.L"), length=2)
    (skin,) = skin_objects(obj)
    skin.parent = None
    obj.parent = skin
    bake(obj)
    assert_holds_ground(obj)


def on_ik(obj, bone, target, count):
    for side in "LR":
        ik = obj.pose.bones[f"{bone}.{side}"].constraints.new("IK")
        ik.target = obj
        ik.subtarget = f"{target}.{side}"
        ik.chain_count = count


def copying(obj, bone, target, kind):
    for side in "LR":
        copy = obj.pose.bones[f"{bone}.{side}"].constraints.new(kind)
        copy.target = obj
        copy.subtarget = f"{target}.{side}"


ANKLE = (0.09, 0.01, 0.09)
BALL = (0.09, -0.12, 0.025)
HEEL = (0.09, 0.06, 0)
TIP = (0.09, -0.17, 0.018)


def without_pole():
    obj = creature(PERSON + mirrored([Part("goal.L", "root", ANKLE, BALL)]))
    on_ik(obj, "shin", "goal", 2)
    copying(obj, "foot", "goal", "COPY_ROTATION")
    return obj


def with_an_aimed_foot():
    tip = Part("aim.L", "goal.L", BALL, (0.09, -0.12, -0.05))
    obj = creature(PERSON + mirrored([Part("goal.L", "root", ANKLE, (0.09, 0.1, 0.09)), tip]))
    on_ik(obj, "shin", "goal", 2)
    on_ik(obj, "foot", "aim", 1)
    return obj


def with_a_foot_roll():
    """The control is on the floor, and the leg's target is at the end of a reversed foot."""
    roll = mirrored([
        Part("goal.L", "root", HEEL, (0.09, 0.2, 0)),
        Part("on_heel.L", "goal.L", HEEL, TIP),
        Part("on_tip.L", "on_heel.L", TIP, BALL),
        Part("on_ball.L", "on_tip.L", BALL, ANKLE),
        Part("at_ankle.L", "on_ball.L", ANKLE, (0.09, 0.1, 0.09)),
        CONTROLS[1],
    ])  # fmt: skip
    obj = creature(PERSON + roll)
    on_ik(obj, "shin", "at_ankle", 2)
    copying(obj, "foot", "on_ball", "DAMPED_TRACK")
    copying(obj, "toe", "on_tip", "DAMPED_TRACK")
    for side in "LR":
        ik = obj.pose.bones[f"shin.{side}"].constraints[0]
        ik.pole_target = obj
        ik.pole_subtarget = f"pole.{side}"
        ik.pole_angle = -np.pi / 2
    return obj


def with_pistons():
    obj = creature(
        changed(PERSON, foot={"parent": "goal.L"})
        + CONTROLS[::2]
        + mirrored([
            Part("barrel.L", "shin.L", (0.09, 0.07, 0.4), (0.09, 0.08, 0.25), (0.015, 0.015)),
            Part("rod.L", "foot.L", (0.09, 0.08, 0.1), (0.09, 0.08, 0.25), (0.01, 0.01)),
        ])
    )  # fmt: skip
    on_ik(obj, "shin", "goal", 2)
    copying(obj, "barrel", "rod", "DAMPED_TRACK")
    return obj


def with_loose_skin_bones():
    """Each bone that has skin hangs from the root, and copies one that has none."""
    limb = [part for part in PERSON if part.name.split(".")[0] in ("thigh", "shin", "foot", "toe")]
    bare = [
        Part(
            f"bare_{p.name}",
            p.parent if p.parent == "pelvis" else f"bare_{p.parent}",
            p.head,
            p.tail,
        )
        for p in limb
    ]
    parts = [replace(part, parent="root") if part in limb else part for part in PERSON]
    obj = creature(parts + bare + mirrored([Part("goal.L", "root", ANKLE, BALL)]))
    on_ik(obj, "bare_shin", "goal", 2)
    copying(obj, "bare_foot", "goal", "COPY_ROTATION")
    for name in ("thigh", "shin", "foot", "toe"):
        copying(obj, name, f"bare_{name}", "COPY_TRANSFORMS")
    return obj


@pytest.mark.parametrize(
    "make",
    [without_pole, with_an_aimed_foot, with_a_foot_roll, with_pistons, with_loose_skin_bones],
)
def test_other_hand_made_rigs_walk_on_their_controls(make):
    ground(TERRAINS["hills"])
    obj = ready(obj=make(), path=path((0, 0), (2.5, 0), (4, 2), kind="NURBS"))
    assert [leg.hip for leg in obj.surefoot.legs] == ["thigh.L", "thigh.R"]
    assert not warnings_of(obj) and "goal.L" in keyed_bones(obj)
    assert_holds_ground(obj)
    hip, knee, ankle, ball = joints(obj, LEFT_LEG, frames(obj)[::3]).swapaxes(0, 1)
    along_foot = (ball - ankle)[:, :2] / np.linalg.norm(
        (ball - ankle)[:, :2], axis=1, keepdims=True
    )
    bulge = (knee - (hip + ankle) / 2)[:, :2]
    sideways = bulge[:, 0] * along_foot[:, 1] - bulge[:, 1] * along_foot[:, 0]
    assert np.abs(sideways).mean() < 0.02, "the knee points sideways"


def test_a_rig_in_a_disabled_collection_is_played_for_all_that():
    obj = hand_made("goal.L")
    hidden = bpy.data.collections.new("Rig")
    bpy.context.scene.collection.children.link(hidden)
    ready(obj=obj)
    hidden.objects.link(obj)
    bpy.context.scene.collection.objects.unlink(obj)
    hidden.hide_viewport = True
    floor()
    assert not warnings_of(obj) and "goal.L" in keyed_bones(obj)


def following_an_object():
    floor()
    obj = ready()
    ik = obj.pose.bones["shin.L"].constraints.new("IK")
    ik.target = link("Goal")
    ik.chain_count = 2
    ik.target.location = (0.09, 0.01, 0.09)
    return obj, ik


def test_a_leg_that_follows_another_object_walks_on_its_bones_and_says_so():
    obj, ik = following_an_object()
    for _ in range(2):  # the second time, the first bake has the constraint turned off
        (warning,) = warnings_of(obj)
        assert '"shin.L"' in warning and 'constraint "IK" to 0' in warning
        assert keys(obj)[ik.path_from_id("influence"), 0] == [(1, 0)]
        assert_holds_ground(obj)
    assert ik.enabled and ik.target.name == "Goal"

    ik.enabled = False
    assert not warnings_of(obj)
    assert keys(obj)[ik.path_from_id("influence"), 0] == [(1, 1)]


def test_a_leg_that_a_driver_holds_is_explained():
    obj = ready()
    for name in ("thigh.L", "shin.L"):
        obj.pose.bones[name].driver_add("rotation_quaternion", 1).driver.expression = "0"
    with refused('"thigh.L", because of its drivers or locks'):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("foot_parent", ["goal.L", "shin.L"])
def test_a_lost_leg_is_hidden_by_its_controls(foot_parent):
    floor()
    assert_hides_a_leg(ready(obj=hand_made(foot_parent), length=2), LEFT_LEG)


def test_what_was_learned_is_dropped_when_a_constraint_changes():
    floor()
    obj = ready(obj=hand_made("goal.L"), length=2)
    bake(obj)
    for side in "LR":
        ik = obj.pose.bones[f"shin.{side}"].constraints[0]
        ik.pole_target = None
    assert not warnings_of(obj) and "thigh.L" in keyed_bones(obj)
    assert_holds_ground(obj)
