"""Steps that are taken as the feet fall behind."""

import bpy
import numpy as np
import pytest

from support.playback import tips
from support.rigs.bodies import BODIES
from support.scenes.scenery import TERRAINS, ground, stepped
from support.walking import (
    assert_holds_ground,
    bake,
    walker,
)
from surefoot.addon.demo.creatures import DOG


@pytest.mark.parametrize("body", BODIES)
def test_it_holds_hills_and_stairs(body):
    obj = walker("REACTIVE", BODIES[body])
    hills = ground(TERRAINS["hills"])
    bake(obj)
    assert_holds_ground(obj)
    bpy.data.objects.remove(hills)
    stepped(2 + 0.35 * np.arange(4), [0.14] * 4)
    bake(obj)
    assert_holds_ground(obj)


def test_a_steady_dog_falls_into_its_walk_and_never_lifts_a_pair_together():
    obj = walker("REACTIVE", DOG, length=7, use_markers=True)
    landings = {}
    for marker in bake(obj).pose_markers:
        landings.setdefault(marker.name, []).append(marker.frame)
    hind, fore = (np.array(landings[name][3:-2]) for name in ("hind_paw.L", "fore_paw.L"))
    lags = [(fore[fore > frame][0] - frame) / np.diff(hind).mean() for frame in hind[:-1]]
    assert np.abs(np.array(lags) - 0.15).max() < 0.06
    names = [leg.foot for leg in obj.surefoot.legs]
    moving = np.abs(np.diff(tips(obj)[..., 0], axis=0)) > 0.02
    for paw in ("hind_paw", "fore_paw"):
        assert not (moving[:, names.index(f"{paw}.L")] & moving[:, names.index(f"{paw}.R")]).any()
