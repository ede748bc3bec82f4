import bpy
import numpy as np
import pytest
from mathutils import Quaternion

from support.file_state import refused
from support.playback import frames, joints, keys, play
from support.rigs.bodies import BODIES
from support.scenes.scenery import TERRAINS, ground, path, stepped
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.actions.checks import check_of
from surefoot.addon.actions.key_writer import KeyWriter
from surefoot.addon.actions.keys import bone_path
from surefoot.addon.blender import compat
from surefoot.addon.demo.skin_check import measure_walk


def own_clip(obj, root_motion=False, **settings):
    """A cycle with a character of its own, which then counts as the user's."""
    walk = obj.surefoot.walk
    for name, value in settings.items():
        setattr(walk, name, value)
    walk.amounts.arm_swing = 2.0
    walk.amounts.twist = 1.8
    bpy.ops.surefoot.bake_cycle(root_motion=root_motion)
    clip = obj.animation_data.action
    clip.name = "Mine"
    walk.amounts.arm_swing = walk.amounts.twist = 1.0
    walk.speed = 0
    walk.gait = "AUTO"
    walk.source_action = clip
    return clip


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
@pytest.mark.parametrize("root_motion", [False, True])
def test_a_clip_is_fitted_to_hills(body, root_motion):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], path=path((0, 0), (2, 0), (3, 1.5), (5, 1), kind="NURBS"))
    clip = own_clip(obj, root_motion)
    before = keys(obj)
    assert bake(obj) != clip and keys(obj, clip) == before
    assert assert_holds_ground(obj).contact > 50


@pytest.mark.parametrize(("gait", "speed", "duty"), [("WALK", 1.2, 0.62), ("RUN", 3.0, 0.32)])
@pytest.mark.parametrize("travel", ["in place", "ROOT", "OBJECT"])
def test_cycle_speed_and_contacts_are_found(gait, speed, duty, travel):
    obj = ready(travel=travel.replace("in place", "ROOT"))
    own_clip(obj, travel != "in place", gait=gait, speed=speed)
    length = len(frames(obj)) - 1
    bpy.ops.surefoot.analyse_clip()
    found = obj.surefoot.walk.clip
    left, right = obj.surefoot.legs
    assert found.length == length and found.speed == pytest.approx(speed, rel=0.06)
    assert (left.clip_lift - left.clip_land) % 1 == pytest.approx(duty, abs=0.09)
    assert (right.clip_land - left.clip_land) % 1 == pytest.approx(0.5, abs=0.03)


def test_a_cycle_is_found_in_a_long_take_that_goes_another_way():
    obj = ready(path=path((0, 0), (-5, 7)), speed=1.2, stride=1.28)
    take = bake(obj)
    take.name = "Take"
    ground()
    walk = obj.surefoot.walk
    walk.source_action = take
    walk.speed = 0
    walk.stride = 0
    walk.path = path((0, 0), (5, 0))
    bpy.ops.surefoot.analyse_clip()
    assert walk.clip.length == 32 and walk.clip.speed == pytest.approx(1.2, rel=0.06)
    bake(obj)
    assert_holds_ground(obj)
    assert np.diff(joints(obj, ["foot.L", "toe.L"], range(40, 90)), axis=1)[:, 0, 0].mean() > 0.08


def test_corrections_are_used():
    obj = ready(length=9)
    own_clip(obj, speed=1.2)
    bpy.ops.surefoot.analyse_clip()
    obj.surefoot.walk.clip.speed = 1.0
    for leg in obj.surefoot.legs:
        leg.clip_lift = (leg.clip_land + 0.75) % 1
    ground()
    bake(obj)
    x = joints(obj, ["root"], [60, 180])[:, 0, 0]
    assert (x[1] - x[0]) / 4 == pytest.approx(1.0, rel=0.01) and measure_walk(obj).contact > 74


def test_on_level_ground_at_its_own_speed_the_upper_body_is_unchanged():
    obj = ready(length=9)
    names = ["spine", "chest", "head", "upper_arm.L", "forearm.R"]
    own_clip(obj)

    def channels(over):
        matrices = play(obj, ["pelvis", *names], over)
        return np.linalg.inv(matrices[:, :1]) @ matrices[:, 1:]

    clip = channels(frames(obj)[:-1])
    bake(obj)
    baked = channels(range(70, 70 + len(clip)))
    assert min(np.abs(np.roll(clip, n, axis=0) - baked).max() for n in range(len(clip))) < 2e-3


@pytest.mark.parametrize("speed", [0.6, 1.8])
def test_a_clip_takes_the_speed_asked_for(speed):
    ground()
    obj = ready(length=8)
    own_clip(obj)
    obj.surefoot.walk.speed = speed
    bake(obj)
    assert_holds_ground(obj)
    assert np.diff(joints(obj, ["root"], [50, 110])[:, 0, 0])[0] / 2 == pytest.approx(
        speed, rel=0.01
    )


def scale_keys(obj, clip, bones, channel, factor):
    """Each key's distance from the curve's mean."""
    paths = [f"{bone_path(name)}.{channel}" for name in bones]
    for curve in (c for c in compat.curves_of(clip, obj) if c.data_path in paths):
        mean = np.mean([key.co.y for key in curve.keyframe_points])
        for key in curve.keyframe_points:
            key.co.y = mean + factor * (key.co.y - mean)
        curve.update()


def test_a_clip_that_marches_on_the_spot_gets_generated_steps():
    ground(TERRAINS["hills"])
    obj = ready()
    for frame, lifted in ((1, ""), (8, "L"), (16, ""), (23, "R"), (31, "")):
        for name, angle in (("thigh", -0.5), ("shin", 1.0), ("foot", -0.5)):
            for side in "LR":
                bone = obj.pose.bones[f"{name}.{side}"]
                axis = bone.bone.matrix_local.to_3x3().transposed().col[0]
                bone.rotation_quaternion = Quaternion(axis, angle * (side == lifted))
                bone.keyframe_insert("rotation_quaternion", frame=frame)
    obj.surefoot.walk.source_action = obj.animation_data.action
    (warning,) = warnings_of(obj)
    assert "barely push" in warning and len(frames(obj)) < 300
    assert assert_holds_ground(obj).contact > 50


def test_a_clip_that_heaves_beyond_its_legs_still_holds_the_ground():
    ground(TERRAINS["hills"])
    obj = ready(BODIES["dog"])
    clip = own_clip(obj, gait="BOUND", speed=1.5)
    clip.name = "Walk"
    scale_keys(obj, clip, ["pelvis"], "location", 12)
    scale_keys(obj, clip, ["pelvis"], "rotation_quaternion", 5)
    bake(obj)
    assert assert_holds_ground(obj).contact > 45 and not check_of(obj).faults


def test_a_clip_whose_legs_swing_like_pendulums_walks_forward():
    obj = ready()
    for frame, angle in ((1, 0.4), (16, -0.4), (31, 0.4)):
        for name, sign in (("thigh.L", 1), ("thigh.R", -1)):
            obj.pose.bones[name].rotation_quaternion = Quaternion((1, 0, 0), sign * angle)
            obj.pose.bones[name].keyframe_insert("rotation_quaternion", frame=frame)
    obj.surefoot.walk.source_action = obj.animation_data.action
    ground()
    bake(obj)
    assert_holds_ground(obj)
    ankle, ball = joints(obj, ["foot.L", "toe.L"], frames(obj)[-1:])[0]
    assert ball[0] > ankle[0] + 0.1


def test_a_clip_whose_feet_do_not_move_is_refused():
    obj = ready()
    for frame in (1, 30):
        obj.pose.bones["head"].keyframe_insert("location", frame=frame)
    obj.surefoot.walk.source_action = obj.animation_data.action
    with refused("feet do not move"):
        bpy.ops.surefoot.bake_walk()


@pytest.mark.parametrize("terrain", ["flat", "hills"])
def test_lock_feet_stops_a_take_sliding_and_keeps_its_route(terrain):
    obj = ready(path=path((0, 0), (2, 0), (3, 1.5), (5, 1), kind="NURBS"))
    take = bake(obj)
    wobble = np.outer(np.sin(np.array(frames(obj)) / 5), (0.04, 0.03, 0.006))
    root = np.array(
        [[point[1] for point in keys(obj)['pose.bones["root"].location', i]] for i in (0, 1)]
    )
    KeyWriter(take, obj, 1).write(
        f"{bone_path('root')}.location", np.pad(root.T, ((0, 0), (0, 1))) + wobble, "root"
    )
    ground(TERRAINS[terrain])
    before = keys(obj)
    route = joints(obj, ["pelvis", "hand.L"])
    sliding = measure_walk(obj).slide
    for _ in range(2):
        bpy.ops.surefoot.lock_feet()
    assert sliding > 5 and assert_holds_ground(obj).contact > 55
    assert np.abs(joints(obj, ["pelvis", "hand.L"]) - route)[..., :2].max() < 1e-3
    assert keys(obj, take) == before and len(bpy.data.actions) == 2


def test_lock_feet_needs_an_action():
    ready()
    with refused("Choose the take"):
        bpy.ops.surefoot.lock_feet()


def test_lock_feet_keeps_the_markers_and_other_keys_of_a_take():
    obj = ready(length=2)
    take = bake(obj)
    head = obj.pose.bones["head"]
    take.pose_markers.new("Hit").frame = 9
    for frame, obj["smile"], head["blink"] in ((3, 0.0, 1.0), (20, 1.0, 0.0)):
        obj.keyframe_insert('["smile"]', frame=frame)
        head.keyframe_insert('["blink"]', frame=frame)
    others = {path: points for path, points in keys(obj).items() if path[0].endswith("]")}
    for _ in range(2):
        bpy.ops.surefoot.lock_feet()
    locked = obj.animation_data.action
    assert len(others) == 2 and others.items() <= keys(obj).items()
    assert [(each.name, each.frame) for each in locked.pose_markers] == [("Hit", 9)]
    assert set(bpy.data.actions) == {take, locked} and locked != take


def test_lock_feet_keeps_a_trimmed_range_and_marks_each_footfall_once():
    obj = ready(length=3, use_markers=True)
    take = bake(obj)
    obj["smile"] = 0.0
    for frame in (1, 130):
        obj.keyframe_insert('["smile"]', frame=frame)
    take.use_frame_range = True
    take.frame_start = 40
    take.frame_end = 100
    bpy.ops.surefoot.lock_feet()
    locked = obj.animation_data.action
    lands = sorted(each.frame for each in locked.pose_markers if each.name == "foot.L")
    assert locked.frame_range[:] == (40, 100) and np.diff(lands).min() > 25


@pytest.mark.parametrize("take", ["stairs", "run", "noisy"])
def test_lock_feet_holds_on_new_stairs_in_a_run_and_through_noise(take):
    obj = ready(length=8 if take == "run" else 4, gait="RUN" if take == "run" else "WALK")
    action = bake(obj)
    if take == "noisy":
        random = np.random.default_rng(0)
        for curve in compat.curves_of(action, obj):
            for point in curve.keyframe_points if "rotation" in curve.data_path else ():
                point.co.y += random.normal(0, 0.002)
    stepped(1.5 + 0.3 * np.arange(5), [0.12 * (take == "stairs")] * 5)
    bpy.ops.surefoot.lock_feet()
    assert_holds_ground(obj)


def test_lock_feet_keeps_the_steps_of_a_turn_on_the_spot():
    ground(TERRAINS["flat"])
    obj = ready(length=1.5, end_turn=np.pi)
    bake(obj)
    before = joints(obj, ["foot.L", "foot.R", "pelvis"])
    bpy.ops.surefoot.lock_feet()
    assert np.abs(joints(obj, ["foot.L", "foot.R", "pelvis"]) - before).max() < 0.025
    assert_holds_ground(obj)
