"""A waypoint plays an action of the user's, and the walk meets it at both ends."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, keys, play, tips
from support.rigs.bodies import BODIES
from support.rigs.control_rigs import rigify
from support.scenes.scenery import animated, box, floor, ground
from support.shots import jerk, key_pose, marker, moved, ranged, under_hips
from support.walking import assert_clings, assert_holds_ground, key, ready, warnings_of
from support.waypoints import directed, track
from surefoot.addon.blender import compat
from surefoot.addon.direct.checksum import checksum
from surefoot.addon.walk.automatic import baked_timing
from surefoot.addon.walk.baking import bake_walk
from surefoot.core.conflicts import left_out
from surefoot.core.progress import finish

BOW = 0.6  # radians


def kept(obj, name):
    """The action that the rig plays, taken off it."""
    action = obj.animation_data.action
    action.name = name
    action.use_fake_user = True
    compat.assign(obj, None)
    for bone in obj.pose.bones:
        bone.matrix_basis.identity()
    return action


def nod(obj, bone="head", angles=(0, BOW, 0), name="Nod"):
    """Over 41 frames."""
    for frame, angle in zip((1, 21, 41), angles, strict=True):
        obj.pose.bones[bone].matrix_basis.identity()
        moved(obj, bone, axis="X", angle=angle)
        key_pose(obj, frame, [bone])
    return kept(obj, name)


def turns_of(obj, bone="head"):
    """In each frame, how far its own channel turns it."""
    angles = []
    for frame in frames(obj):
        bpy.context.scene.frame_set(frame)
        angles.append(obj.pose.bones[bone].matrix_basis.to_quaternion().angle)
    return np.array(angles)


def deepest(obj, bone="head"):
    """The frame in the middle of the nod."""
    turns = turns_of(obj, bone)
    assert turns.max() == pytest.approx(BOW, abs=1e-3)
    return 1 + int(turns.argmax())


def nodding_route(body="person", *stops, **settings):
    obj = directed(body, *(stops or ((0, 0), (2.5, 0), (3, 2.5))))
    for name, value in settings.items():
        setattr(obj.surefoot.walk, name, value)
    obj.surefoot.waypoints[1].action = nod(obj)
    return obj


@pytest.mark.parametrize(
    ("body", "controller", "travel"),
    [("person", "GAIT", "ROOT"), ("person", "REACTIVE", "OBJECT"), ("dog", "NEURAL", "ROOT")],
)
def test_it_walks_there_plays_the_action_and_walks_on(body, controller, travel, dog_model):
    floor()
    obj = nodding_route(body, controller=controller, model_path=dog_model, travel=travel)
    action = obj.surefoot.waypoints[1].action
    as_keyed = keys(obj, action)
    for _ in range(2):
        assert warnings_of(obj) == []
    middle = deepest(obj)
    places = under_hips(obj, [middle - 20, middle + 20, frames(obj)[-1]])
    assert np.allclose(places, [(2.5, 0), (2.5, 0), (3, 2.5)], atol=0.12)
    assert max(jerk(obj, middle - 20), jerk(obj, middle + 20)) < 0.01
    assert keys(obj, action) == as_keyed
    assert_holds_ground(obj)


def test_a_control_rig_plays_one():
    obj, _ = rigify("human")
    floor()
    ready(obj=obj).surefoot.walk.path = None
    for x in (0, 2, 4):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0))
    obj.surefoot.waypoints[1].action = nod(obj, "chest")
    assert warnings_of(obj) == []
    middle = deepest(obj, "chest")
    assert max(jerk(obj, middle - 20), jerk(obj, middle + 20)) < 0.01
    assert_holds_ground(obj)


def test_it_starts_in_its_frame_faces_its_target_and_holds_its_last_pose():
    floor()
    obj = nodding_route()
    waypoint = obj.surefoot.waypoints[1]
    waypoint.action = nod(obj, angles=(0, BOW, BOW / 2), name="Stoop")
    waypoint.frame = 110
    waypoint.hold = 1
    waypoint.face_target = marker("Shelf", (2.5, -3, 1))
    assert warnings_of(obj) == []
    assert deepest(obj) == 130
    assert np.allclose(turns_of(obj)[149:180], BOW / 2, atol=1e-3)
    rest = np.array(obj.data.bones["root"].matrix_local)[:3, :3]
    assert np.allclose(play(obj, ["root"], [130])[0, 0, :3, :3], rest, atol=0.05)


def test_a_frame_that_is_too_soon_gives_the_earliest():
    floor()
    obj = nodding_route()
    obj.surefoot.waypoints[1].frame = 8
    assert "Waypoint 2 cannot be reached at frame 8; the earliest is" in warnings_of(obj)[0]
    assert_holds_ground(obj)


def test_actions_begin_and_end_a_route_and_follow_each_other():
    floor()
    obj = directed("person", (0, 0), (2, 0), (2, 0))
    actions = nod(obj), nod(obj, angles=(0, 0.2, 0.4)), nod(obj, angles=(0.4, 0.3, 0.5))
    for waypoint, action in zip(obj.surefoot.waypoints, actions, strict=True):
        waypoint.action = action
    assert warnings_of(obj) == []
    assert deepest(obj) == 21
    assert np.allclose(turns_of(obj)[[-81, -61, -41, -21, -1]], (0, 0.2, 0.4, 0.3, 0.5), atol=1e-3)
    assert_holds_ground(obj)

    obj.surefoot.waypoints[2].frame = 100
    obj.surefoot.walk.entry = obj.surefoot.walk.exit = "MOVING"
    begins, late, ends = warnings_of(obj)
    assert "begins with an action" in begins and "ends with an action" in ends
    assert (
        f"Waypoint 3 cannot be reached at frame 100; the earliest is frame {frames(obj)[-41]}"
        in late
    )


def test_one_that_travels_is_entered_in_step_and_left_from_where_it_ends():
    floor()
    obj = ready(length=4, entry="MOVING", exit="MOVING", entry_phase=0.3)
    finish(bake_walk(obj))
    obj.animation_data.action = obj.animation_data.action.copy()
    passing = kept(obj, "Passing")
    obj.surefoot.walk.path = None
    obj.surefoot.walk.entry = obj.surefoot.walk.exit = "STANDING"
    for y in (0, 4, 12):
        bpy.ops.surefoot.add_waypoint(location=(0, y, 0))
    obj.surefoot.waypoints[1].action = passing
    assert warnings_of(obj) == []

    hips = joints(obj, ["pelvis"])[:, 0]
    between = (hips[1:, 1] > 2) & (hips[1:, 1] < 10)
    assert 30 * np.diff(hips[:, 1])[between].min() > 0.8
    assert np.abs(hips[:, 0]).max() < 0.15
    assert_holds_ground(obj)

    # To a waypoint that it has passed, it curves round, and never steps backward.
    obj.surefoot.waypoints[2].point.location = (0.3, 2, 0)
    assert warnings_of(obj) == []
    root = play(obj, ["root"])[:, 0]
    moves = np.diff(root[:, :2, 3], axis=0)
    assert (moves * -root[1:, :2, 1]).sum(axis=1).min() > -0.003
    assert_holds_ground(obj)


def test_it_fills_a_range_and_keeps_keyed_settings_on_time():
    floor()
    obj = ranged(nodding_route(), 20, 260)
    key(obj, "moods.tired", f1=0, f200=0, f215=1)
    assert warnings_of(obj) == []
    assert np.allclose(under_hips(obj, [260]), (3, 2.5), atol=0.05)
    before, after = joints(obj, ["head"], [195, 225])[:, 0, 2]
    assert after < before - 0.02

    ranged(obj, 20, 60)
    with refused('"Nod" plays at waypoint 2 until frame'):
        bpy.ops.surefoot.bake_walk()


def test_its_feet_go_onto_a_slope():
    ground(lambda x, y: 0.2 * x)
    obj = nodding_route("person", (0, 0), (3, 0), (5, 0))
    assert warnings_of(obj) == []
    assert_holds_ground(obj)


@pytest.mark.parametrize("is_parented", [False, True])
def test_it_rides_a_deck(is_parented):
    deck = box((-3, -3, -1), (8, 8, 0))
    obj = nodding_route()
    for waypoint in obj.surefoot.waypoints if is_parented else ():
        waypoint.point.parent = deck
        waypoint.point.matrix_parent_inverse = deck.matrix_world.inverted()
    animated(deck, f1=deck.location[:], f400=np.add(deck.location, (6 * is_parented, 0, 3)))
    assert warnings_of(obj) == []
    middle = deepest(obj)
    on_deck = []
    for frame in (middle - 20, middle + 20, frames(obj)[-1]):
        foot = joints(obj, ["foot.L"], [frame])[0, 0]
        on_deck.append(foot - deck.matrix_world.translation)
    assert np.allclose(on_deck[0], on_deck[1], atol=0.002)
    assert on_deck[2][2] == pytest.approx(on_deck[0][2], abs=0.005)


def test_it_is_played_on_a_wall():
    box((-5, 2, -5), (5, 3, 5))
    obj = nodding_route("spider")
    for waypoint, height in zip(obj.surefoot.waypoints, (1, 2.2, 3.4), strict=True):
        waypoint.point.location = (0, 2, height)
    assert warnings_of(obj) == []
    assert np.allclose(joints(obj, ["root"], [deepest(obj)]), (0, 2, 2.2), atol=0.1)
    assert_clings(obj)


def test_a_closed_route_goes_round_once():
    floor()
    obj = nodding_route()
    obj.surefoot.route.closed = True
    assert warnings_of(obj) == [left_out("LOOP", "ACTIONS")]
    assert np.allclose(under_hips(obj, frames(obj)[-1:]), 0, atol=0.05)


def test_an_action_makes_the_bake_stale_and_takes_no_correction():
    floor()
    obj = nodding_route()
    warnings_of(obj)
    bpy.context.scene.frame_set(deepest(obj))
    moved(obj, "head", angle=0.3)
    with pytest.raises(RuntimeError, match="Edit that action instead"):
        bpy.ops.surefoot.add_correction()
    with_action = checksum(obj)
    obj.surefoot.waypoints[1].action = None
    assert checksum(obj) != with_action


def test_each_refusal_says_what_to_try():
    floor()
    obj = nodding_route()
    waypoint = obj.surefoot.waypoints[1]
    waypoint.action = animated(marker("Prop", (0, 0, 0)), f1=(0, 0, 0)).animation_data.action
    with refused("Waypoint 2: .* moves no bone .* press Retarget first"):
        bpy.ops.surefoot.bake_walk()

    waypoint.action = nod(obj, "thigh.L")
    obj.pose.bones["thigh.L"].rotation_mode = "XYZ"
    with refused("Waypoint 2: .* another rotation mode .* Set the bones back"):
        bpy.ops.surefoot.bake_walk()


def test_a_keyed_switch_is_named():
    floor()
    obj = directed(BODIES["person"], (0, 0), (2, 0))
    obj["grip"] = 1.0
    obj.keyframe_insert('["grip"]', frame=1)
    obj.surefoot.waypoints[1].action = nod(obj)
    obj["grip"] = 0.0
    assert '"Nod" keys ["grip"], which is left out' in warnings_of(obj)[0]


def test_the_sidebar_shows_when_an_action_starts_and_what_is_reached_after_it():
    floor()
    obj = nodding_route("person", (0, 0), (2.5, 0), (4, 0), (6, 0))
    assert not warnings_of(obj)
    arrivals = baked_timing(obj).arrivals
    assert 1 + 30 * arrivals[2] == pytest.approx(deepest(obj) - 20)
    assert track(obj)[round(30 * arrivals[3]), 0] == pytest.approx(4, abs=0.2)


def replayed(obj, *sequences):
    """An action for each sequence of the frames of a walk from a stand."""
    finish(bake_walk(obj))
    poses = {}
    for frame in set().union(*sequences):
        bpy.context.scene.frame_set(frame)
        poses[frame] = [bone.matrix_basis.copy() for bone in obj.pose.bones]
    kept(obj, "Walk")
    actions = []
    for sequence in sequences:
        for frame, source in enumerate(sequence, start=1):
            for bone, matrix in zip(obj.pose.bones, poses[source], strict=True):
                bone.matrix_basis = matrix
            key_pose(obj, frame)
        actions.append(kept(obj, "Replayed"))
    return actions


def test_one_that_ends_in_a_recoil_is_left_from_a_stand():
    floor()
    obj = directed("person", (0, 0), (2, 0), (5, 0))
    (lunge,) = replayed(obj, [*range(1, 35, 2), *range(35, 21, -2)])
    obj.surefoot.waypoints[1].action = lunge
    assert warnings_of(obj) == []
    end = round(30 * baked_timing(obj).arrivals[2] + lunge.frame_range[1]) - 1
    along = joints(obj, ["pelvis"])[:, 0, 0]
    assert along[end] < along[end - 1] - 0.02, "it is going back as it ends"
    assert along[end] - along[end:].min() < 0.15
    assert_holds_ground(obj)


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_feet_that_one_action_leaves_apart_step_into_the_next(body):
    floor()
    obj = directed(body, (0, 0), (2, 0), (2, 0))
    half_a_stride, standing = replayed(obj, range(1, 27), [1] * 60)
    obj.surefoot.waypoints[1].action = half_a_stride
    obj.surefoot.waypoints[2].action = standing
    assert warnings_of(obj) == []
    assert_holds_ground(obj)

    feet = tips(obj)[-60:]
    assert np.linalg.norm(feet[-1] - feet[0], axis=1).max() > 0.03
    assert np.allclose(feet[-1], feet[-10], atol=1e-3)


def test_a_fault_in_an_action_names_it():
    floor()
    obj = directed("person", (0, 0), (2, 0), (4, 0))
    obj.surefoot.waypoints[1].action = nod(obj, "shin.L", (0, -0.8, 0), "Backward Knee")
    assert 'That is in "Backward Knee" at waypoint 2. ' in warnings_of(obj)[0]
