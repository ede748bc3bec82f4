"""A network that has only seen the Gait controller's walks performs any route."""

import bpy
import numpy as np
import pytest

from support.file_state import snapshot
from support.playback import frames, joints, keys, tips
from support.scenes.scenery import TERRAINS, floor, ground, path, stepped
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.walk.drive_session import Drive


@pytest.fixture
def dog(dog_model):
    return ready(DOG, controller="NEURAL", model_path=dog_model)


def through(obj, *stops):
    obj.surefoot.walk.path = None
    for x, y, style, hold in stops:
        bpy.ops.surefoot.add_waypoint(location=(x, y, 0), style=style, hold=hold)
    return bake(obj)


@pytest.mark.parametrize("terrain", ["hills", "stairs"])
def test_it_holds_rough_ground_and_bakes_the_same_again(dog, terrain):
    ground(TERRAINS["hills"]) if terrain == "hills" else stepped([2, 2.35, 2.7], [0.12] * 3)
    bake(dog)
    assert_holds_ground(dog)
    assert joints(dog, ["root"], frames(dog)[-1:])[0, 0, :2] == pytest.approx((5, 0), abs=0.1)
    first = keys(dog)
    bake(dog)
    assert keys(dog) == first


def test_five_minutes_neither_freeze_nor_drift(dog):
    turn = np.linspace(0, 28 * np.pi, 900)
    bpy.context.scene.render.fps = 15
    dog.surefoot.walk.path = path(*3 * np.column_stack([np.cos(turn), np.sin(turn)]))
    dog.surefoot.walk.speed = 0.85
    bake(dog)
    assert len(frames(dog)) > 5 * 60 * 15
    radii = np.linalg.norm(joints(dog, ["root"], frames(dog)[::10])[:, 0, :2], axis=1)
    assert np.abs(radii - 3).max() < 0.1
    late = frames(dog)[-400:-100]
    down = tips(dog, late)[..., 2] < 0.04
    strides = 0.85 * 20 / (down[1:] & ~down[:-1]).sum(axis=0)
    assert ((strides > 0.5) & (strides < 1.2)).all(), strides


@pytest.mark.parametrize(
    ("style", "bone", "change"),
    [("SIT", "thigh.L", -0.15), ("LIE", "upper_arm.L", -0.15), ("EAT", "head", -0.3),
     ("HYDRATE", "hind_paw.L", 0.16), ("STAND", "upper_arm.L", 0.15)],
)  # fmt: skip
def test_a_style_starts_and_ends_on_cue(dog, style, bone, change):
    """It was not taught to stand up, so that comes from the IK posture."""
    floor()
    through(dog, (0, 0, "WALK", 0), (2, 0, style, 2), (4, 0, "WALK", 0))
    root, own = joints(dog, ["root", bone]).swapaxes(0, 1)
    shown = np.flatnonzero((own[:, 2] - own[0, 2]) / change > 1)
    assert 60 <= len(shown) <= 130 and np.ptp(shown) == len(shown) - 1
    assert root[shown, 0] == pytest.approx(2, abs=0.2)
    assert_holds_ground(dog)


def test_it_sneaks_runs_and_jumps(dog):
    floor()
    through(
        dog, (0, 0, "SNEAK", 0), (2, 0, "SNEAK", 0), (4, 0, "WALK", 0), (7, 0, "RUN", 0),
        (11, 0, "RUN", 0), (14, 0, "JUMP", 0), (15.5, 0, "WALK", 0), (17, 0, "WALK", 0),
    )  # fmt: skip
    x, _, z = joints(dog, ["thigh.L"])[:, 0].T
    sneak, walk, run = (np.abs(x - at) < 0.4 for at in (1, 4, 9))
    assert z[sneak].mean() < z[walk].mean() - 0.04 and run.sum() < 0.75 * walk.sum()
    assert z[x > 13].max() > z[0] + 0.1
    assert_holds_ground(dog)


def test_a_closed_route_has_no_seam(dog):
    floor()
    dog.surefoot.route.closed = True
    action = through(dog, *((x, y, "WALK", 0) for x, y in ((0, 0), (3, 0), (3, 3), (0, 3))))
    feet = tips(dog, [*frames(dog), *range(2, 6)])
    jolts = np.linalg.norm(np.diff(feet, 2, axis=0), axis=2).max(axis=1)
    assert action.use_cyclic and jolts[-6:].max() <= 1.1 * jolts[:-6].max()
    assert jolts.max() < 0.15  # a sixth of its stride


def test_more_control_keeps_nearer_to_the_route(dog):
    dog.surefoot.walk.path = path((0, 0), (3, 0), (3, 3), (0, 3))
    ends = []
    for dog.surefoot.walk.control in (0.0, 1.0):
        bake(dog)
        ends.append(np.linalg.norm(joints(dog, ["root"], frames(dog)[-1:])[0, 0] - (0, 3, 0)))
    assert ends[1] < 0.05 < ends[0]


def test_the_model_fits_a_scaled_rig(dog):
    floor()
    dog.scale = (2, 2, 2)
    dog.rotation_euler.z = 1.0
    bake(dog)
    assert_holds_ground(dog)


def test_it_is_driven(dog):
    floor()
    before = snapshot()
    Drive.begin(dog).close()
    assert snapshot() == before
    drive = Drive.begin(dog)
    seen = []
    for drive.held in [{"W"}] * 50 + [{"W", "A"}] * 30:
        drive.pass_time(1.000001 / 30)
        seen.append([dog.pose.bones[name].head[:] for name in ("root", "hind_paw.L")])
    root, toe = np.swapaxes(seen, 0, 1)
    steps = np.linalg.norm(np.diff(toe, axis=0), axis=1)[30:]
    assert root[-1, 1] < -1 and root[-1, 0] > 0.1
    assert steps.max() < 0.2 and (steps < 0.01).mean() > 0.3
    drive.keep()
    assert joints(dog, ["root"], [80])[0, 0] == pytest.approx(root[-1], abs=0.15)
    assert_holds_ground(dog)


def test_a_speed_far_beyond_the_clips_is_warned_of(dog, capfd):
    dog.surefoot.walk.path = path((0, 0), (60, 0))
    dog.surefoot.walk.speed = 12
    bake(dog)
    assert "train on faster clips" in capfd.readouterr().out
