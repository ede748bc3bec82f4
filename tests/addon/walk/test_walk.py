import bpy
import numpy as np
import pytest

from support.angles import bend
from support.playback import frames, joints, keys
from support.rigs.bodies import BODIES, LEFT_LEG, SPIDER, changed, creature
from support.scenes.scenery import TERRAINS, ground, link, path, stepped
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.actions.key_writer import KeyWriter
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.core.solve import solver


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("terrain", ["hills", "up", "down"])
def test_feet_hold_the_ground(body, terrain):
    ground(TERRAINS[terrain])
    obj = ready(BODIES[body], path=path((0, 0), (2, 0), (3, 1.5), (5, 1), kind="NURBS"))
    bake(obj)
    assert 50 < assert_holds_ground(obj).contact < 80
    hips = joints(obj, [leg.hip for leg in obj.surefoot.legs], frames(obj)[-1:])[0]
    assert np.allclose(hips.mean(axis=0)[:2], (5, 1), atol=0.03)


@pytest.mark.parametrize(
    ("parts", "names", "change"),
    [(PERSON, ["pelvis", "neck"], -4), (DOG, ["thigh.L", "upper_arm.L"], 18.5)],
)
def test_a_person_stays_upright_on_a_slope_and_a_dog_pitches_with_it(parts, names, change):
    obj = ready(parts)

    def pitch():
        bake(obj)
        low, high = joints(obj, names, frames(obj)[len(frames(obj)) // 2 :]).swapaxes(0, 1)
        return np.degrees(np.arctan2(*(high - low)[:, (2, 0)].T)).mean()

    on_the_level = pitch()
    ground(TERRAINS["up"])
    assert pitch() - on_the_level == pytest.approx(change, abs=4)


def footfalls(obj, bone, over=None):
    """The frames at which a foot comes to rest, and where."""
    track = joints(obj, [bone], over)[:, 0]
    still = np.linalg.norm(np.diff(track, axis=0), axis=1) < 2e-3
    landings = np.flatnonzero(still[1:] & ~still[:-1]) + 1
    return landings, track[landings]


def test_speed_stride_and_step_height_are_as_set():
    obj = ready(length=10, speed=1.1, stride=0.9, step_height=0.2, irregularity=0)
    bake(obj)
    x = joints(obj, ["pelvis"], [90, 210])[:, 0, 0]
    assert (x[1] - x[0]) / 4 == pytest.approx(1.1, rel=0.01)
    assert np.median(np.diff(footfalls(obj, "toe.L")[1][:, 0])) == pytest.approx(0.9, abs=0.01)
    assert 0.2 < joints(obj, ["toe.L"])[:, 0, 2].max() < 0.3


def test_each_legs_lift_and_landing_times_are_used():
    ground()
    obj = ready(DOG, 8)
    for leg in obj.surefoot.legs:
        leg.land, leg.lift = (0.0, 0.8) if leg.hip.endswith("L") else (0.5, 0.3)
    bake(obj)
    fore, hind = (footfalls(obj, name)[0] for name in ("fore_paw.L", "hind_paw.L"))
    assert np.abs(fore[2:6] - hind[2:6]).max() <= 1
    assert assert_holds_ground(obj).contact > 78


@pytest.mark.parametrize("mode", ["QUATERNION", "XYZ", "ZXY", "AXIS_ANGLE"])
@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_rotations_are_continuous_in_each_mode_round_a_loop(mode, travel):
    ground()
    turn = np.linspace(0, 2.6 * np.pi, 80)
    obj = ready(travel=travel, path=path(*np.c_[1.2 * np.sin(turn), 1.2 - 1.2 * np.cos(turn)]))
    obj.parent = link("Parent")
    obj.parent.location = (1, 2, 0)
    obj.parent.rotation_euler.z = 0.5
    obj.delta_location.x = 0.3
    for holder in (obj, *obj.pose.bones):
        holder.rotation_mode = mode
    bake(obj)
    assert_holds_ground(obj)
    written = keys(obj)
    name = "rotation_euler" if len(mode) == 3 else f"rotation_{mode.lower()}"
    assert {p.split(".")[-1] for p, _ in written if "rotation" in p} == {name}
    carrier = "" if travel == "OBJECT" else 'pose.bones["root"].'
    assert np.abs(np.diff(np.array(written[carrier + name, 0])[:, 1])).max(initial=0) < 0.2
    assert np.ptp(np.array(written[carrier + "location", 0])[:, 1]) > 2
    assert (("location", 0) in written) == (travel == "OBJECT")
    halfway = joints(obj, ["head"], np.arange(1, frames(obj)[-1], 0.5))
    assert np.abs(np.diff(halfway, axis=0)).max() < 0.03


@pytest.mark.parametrize(
    "kind", ["bevelled Bezier circle", "sharp corner", "hairpin", "two splines"]
)
def test_any_curve(kind):
    ground()
    obj = ready()
    if kind == "bevelled Bezier circle":
        bpy.ops.curve.primitive_bezier_circle_add(radius=1, location=(3, 0, 0))
        route = bpy.context.object
        end = (1, 0)
        route.scale = (2, 2, 2)
        route.data.bevel_depth = 0.3
    else:
        end = (2, 2) if kind == "sharp corner" else (0, 0)
        route = path((0, 0), (2, 0), end)
        if kind == "two splines":
            route.data.splines.new("POLY").points.add(1)
    obj.surefoot.walk.path = route
    bake(obj)
    assert_holds_ground(obj)
    track = joints(obj, ["pelvis"])[:, 0]
    assert (
        np.allclose(track[-1, :2], end, atol=0.03)
        and track[:, 0].max() > 1.8
        and track[:, 2].min() > 0.84
    )


def test_with_nothing_set_it_walks_straight_ahead_on_a_level_floor():
    obj = creature()
    obj.location = (1, 2, 3)
    obj.rotation_euler.z = np.pi / 2
    bpy.ops.surefoot.setup_rig()
    bake(obj)
    start, end = joints(obj, ["pelvis"], [1, frames(obj)[-1]])[:, 0]
    assert np.allclose(start, (1, 2, 3.96), atol=0.003) and np.allclose(
        end - start, (10.1, 0, 0), atol=0.02
    )


def test_straight_legs_bend_forward_and_never_pop():
    obj = ready(changed(PERSON, shin={"head": (0.09, 0, 0.51)}, foot={"head": (0.09, 0, 0.09)}))
    bake(obj)
    knee = bend(joints(obj, LEFT_LEG[:3]))
    assert knee.min() > 0 and knee.max() > 55 and np.abs(np.diff(knee, 2)).max() < 25


def test_a_zigzag_leg_keeps_every_joints_direction():
    stepped(2 + 0.3 * np.arange(5), [0.12] * 5)
    obj = ready(DOG)
    bake(obj)
    leg = joints(obj, ["thigh.L", "shin.L", "hock.L", "hind_paw.L"])
    assert bend(leg[:, :3]).min() > 20 and bend(leg[:, 1:]).max() < -10


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("start", [2.0, 2.1, 2.2, 2.3])
def test_stairs_of_17_by_28(direction, start):
    stepped(start + 0.28 * np.arange(10), [0.17 * direction] * 10)
    obj = ready(length=7)
    bake(obj)
    assert_holds_ground(obj)
    pelvis = joints(obj, ["pelvis"])[:, 0]
    assert np.abs(np.diff(pelvis, 2, axis=0)).max() < 0.006
    on_stairs = (pelvis[1:, 0] > start + 0.3) & (pelvis[1:, 0] < start + 2.2)
    assert (direction * np.diff(pelvis[:, 2])[on_stairs]).min() > -0.001
    assert np.abs(np.diff(bend(joints(obj, LEFT_LEG[:3])), 2)).max() < 35


@pytest.mark.parametrize("where", [2.0, 2.2, 2.4, 2.6])
@pytest.mark.parametrize("width", [0.12, 9])
def test_a_20_cm_kerb_or_bar_anywhere_in_the_swing(where, width):
    stepped([where, where + width], [0.2, -0.2])
    obj = ready()
    bake(obj)
    assert_holds_ground(obj)
    assert np.abs(np.diff(joints(obj, ["foot.L", "foot.R"]), 2, axis=0)).max() < 0.09
    assert np.abs(np.diff(joints(obj, ["pelvis"]), 2, axis=0)).max() < 0.008


def test_heel_and_toe_both_reach_a_20_degree_downhill():
    ground(TERRAINS["down"])
    obj = ready()
    bake(obj)
    track = joints(obj, ["heel.L", "toe.L"])
    above = (track[..., 2] - TERRAINS["down"](track[..., 0], 0)) * np.cos(np.radians(20))
    flat = (np.abs(above - (0.03, 0.025)) < 0.004).all(axis=1)
    assert flat[track[:, 0, 0] > 1.5].mean() > 0.2


def test_a_narrow_bridge_draws_a_spiders_feet_in():
    ground(width=0.42)
    obj = ready(SPIDER, 3)
    bake(obj)
    assert assert_holds_ground(obj).contact > 55


@pytest.mark.parametrize(("fps", "base", "start"), [(24, 1, 1), (30, 1.001, 101), (60, 1, 0)])
def test_the_same_motion_in_seconds_whatever_the_frame_rate_start_and_nla(fps, base, start):
    ground(TERRAINS["hills"])
    obj = ready()
    seconds = np.arange(0, 5, 0.5)
    scene = bpy.context.scene
    bake(obj)
    expected = joints(obj, ["toe.L", "hand.R"], 1 + 30 * seconds)
    wave = bpy.data.actions.new("Wave")
    writer = KeyWriter(wave, obj, 1)
    for data_path in ("location", 'pose.bones["heel.L"].location', 'pose.bones["chest"].scale'):
        writer.write(
            data_path, np.array([[0.0, 0, 0], [0.5, 2, 2]]) + ("scale" in data_path), "Wave"
        )
    obj.animation_data.nla_tracks.new().strips.new("Wave", 500, wave)
    scene.render.fps = fps
    scene.render.fps_base = base
    scene.frame_start = start
    bake(obj)
    assert frames(obj)[0] == start and scene.frame_end >= frames(obj)[-1]
    assert (
        np.abs(joints(obj, ["toe.L", "hand.R"], start + fps / base * seconds) - expected).max()
        < 0.01
    )
    assert_holds_ground(obj)


@pytest.mark.parametrize("body", ["person", "spider"])
def test_windows_of_a_long_walk_join_without_a_seam(body, monkeypatch):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], length=25, speed=0.7)
    names = [bone.name for bone in obj.pose.bones]
    bake(obj)
    whole = joints(obj, names)
    monkeypatch.setattr(solver, "WINDOW", 1)  # so that each is four overlaps long
    bake(obj)
    assert len(whole) > 1000 and np.abs(joints(obj, names) - whole).max() < 5e-4
