"""What makes a gait look alive, against figures from capture and from the literature."""

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, play
from support.rigs.bodies import changed, creature
from support.soles import Soles
from support.walking import bake, ready, warnings_of
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.rig.skin import skin_objects

# With a shoulder blade, and a foreleg that has a wrist above its foot.
FORELEG = mirrored([
    Part("scapula.L", "chest", (0.04, -0.25, 0.75), (0.095, -0.33, 0.6), (0.03, 0.03)),
    Part("upper_arm.L", "scapula.L", (0.095, -0.33, 0.6), (0.09, -0.24, 0.47), (0.06, 0.04)),
    Part("forearm.L", "upper_arm.L", (0.09, -0.24, 0.47), (0.085, -0.275, 0.24), (0.036, 0.024)),
    Part("cannon.L", "forearm.L", (0.085, -0.275, 0.24), (0.085, -0.28, 0.04), (0.022, 0.022)),
    Part("fore_paw.L", "cannon.L", (0.085, -0.28, 0.035), (0.085, -0.31, 0.018), (0.03, 0.028)),
])  # fmt: skip
LONG_LEGGED = [x for x in DOG if x.name not in {each.name for each in FORELEG}] + FORELEG


def cycle(parts, scale=1, **settings):
    bpy.context.scene.render.fps = 60
    obj = creature(parts)
    obj.scale = [scale] * 3
    ready(obj=obj, **settings)
    bpy.ops.surefoot.bake_cycle(root_motion=True)
    return obj


def swing(obj, top, bottom):
    """Degrees ahead of straight down, for a body that faces -Y."""
    _, back, up = np.diff(joints(obj, [top, bottom]), axis=1)[:, 0].T
    return np.degrees(np.arctan2(-back, -up))


def stride(obj):
    return np.ptp(joints(obj, ["root"])[:, 0, 1])


def test_a_runner_pushes_off_behind_and_leans():
    obj = cycle(PERSON, gait="RUN", speed=3.3)
    thigh = swing(obj, "thigh.L", "shin.L")
    assert thigh.min() < -15 and 30 < thigh.max() < 55
    assert 7 < swing(obj, "neck", "pelvis").mean() * -1 < 16


def test_a_faster_walk_swings_its_arms_farther():
    walks = [cycle(PERSON, gait="WALK", speed=speed) for speed in (0.9, 1.7)]
    slow, fast = (np.ptp(swing(obj, "upper_arm.L", "forearm.L")) for obj in walks)
    assert 9 < slow < 18 and 28 < fast < 45


def test_a_skeleton_with_no_skin_keeps_lengthening_its_stride():
    strides = []
    for speed in (0.9, 1.3, 1.7):
        obj = creature(PERSON)
        bpy.data.batch_remove(skin_objects(obj))
        ready(obj=obj, gait="WALK", speed=speed)
        bpy.ops.surefoot.bake_cycle(root_motion=True)
        strides.append(stride(obj))
    assert strides[1] > 1.15 * strides[0] and strides[2] > 1.1 * strides[1]


def test_a_forepaw_rises_in_one_arc_that_grows_with_the_gait():
    peaks = []
    for gait in ("WALK", "TROT", "GALLOP"):
        soles = Soles(cycle(DOG, gait=gait))
        heights = soles.heights[0, :-1] / soles.rig.size
        high = heights > 0.6 * heights.max()
        assert np.count_nonzero(high != np.roll(high, 1)) == 2
        peaks.append(heights.max())
    assert 0.08 < peaks[0] < peaks[1] - 0.06 < peaks[2] - 0.12


def test_a_wrist_folds_only_in_the_air_and_the_shoulder_blade_swings():
    obj = cycle(LONG_LEGGED, gait="TROT")
    fold = swing(obj, "forearm.L", "cannon.L") - swing(obj, "cannon.L", "fore_paw.L")
    down = Soles(obj).down[0]
    assert fold.max() > 60 and np.median(fold[down]) < 25
    assert 20 < np.ptp(swing(obj, "scapula.L", "upper_arm.L")) < 55


def test_a_galloper_coils_its_back_stretches_its_neck_and_streams_its_tail():
    low_tail = changed(DOG, neck={"tail": (0, -0.48, 0.9)})
    obj = cycle(low_tail, gait="GALLOP")
    axes = play(obj, ["pelvis", "chest", "neck", "tail.3"])[..., :3, 1]
    pelvis, chest, neck, tail = np.degrees(np.arcsin(axes[..., 2])).T
    assert np.ptp(pelvis - chest) > 35 and np.ptp(neck) > 15
    assert neck.mean() < 45 and abs(tail.mean()) < 15


def beats(obj):
    """When the other hind foot and the two forefeet land, after the left hind one."""
    down = Soles(obj).down[:, :-1]
    left_fore, left_hind, right_fore, right_hind = (down & ~np.roll(down, 1, axis=1)).argmax(axis=1)
    return (np.array([right_hind, left_fore, right_fore]) - left_hind) / down.shape[1] % 1


@pytest.mark.parametrize(
    ("scale", "speed", "expected"),
    [
        (0.62, 1.3, (0.5, 0.13, 0.63)),  # legs of 0.45 m, which trot from 1.6 m/s
        (0.62, 1.9, (0.5, 0.44, 0.94)),
        (0.62, 4.0, (0.17, 0.44, 0.25)),
        (1.8, 1.6, (0.5, 0.22, 0.72)),  # a horse's
        (1.8, 3.5, (0.5, 0.44, 0.94)),
        (1.8, 5.5, (0.3, 0.3, 0.6)),
        (1.8, 10.0, (0.16, 0.36, 0.55)),
    ],
)
def test_automatic_does_what_an_animal_of_that_size_does(scale, speed, expected):
    obj = cycle(LONG_LEGGED, scale, speed=speed)
    assert np.abs((beats(obj) - expected + 0.5) % 1 - 0.5).max() < 0.07
    assert scale < 1 or len(frames(obj)) > 0.42 * 60, "a horse never scurries"


def test_the_scenes_unit_counts():
    in_metres = len(frames(cycle(DOG, 0.5, speed=2)))
    bpy.context.scene.unit_settings.scale_length = 0.01
    assert len(frames(cycle(DOG, 50, speed=200))) == in_metres


@pytest.mark.parametrize("scale", [0.002, 0.15, 4, 300])
@pytest.mark.parametrize("parts", [PERSON, DOG])
def test_any_scale_walks_at_a_sensible_pace(parts, scale):
    obj = creature(parts)
    obj.scale = [scale] * 3
    ready(obj=obj, length=6 * scale)
    assert warnings_of(obj) == []
    assert 0.9 < np.median(np.diff(Soles(obj).landings(0))) / 30 < 1.7
    assert 1.0 < np.median(Soles(obj).strides()) / Soles(obj).rig.size < 1.7 and bake(obj)


def test_a_small_galloper_is_not_refused_for_the_frame_rate():
    bpy.context.scene.render.fps = 20
    obj = creature(DOG)
    obj.scale = [0.25] * 3
    ready(obj=obj, length=6, gait="GALLOP")
    obj.surefoot.walk.moods.bouncy = 1
    bake(obj)
    assert np.median(np.diff(Soles(obj).landings(0))) >= 4
