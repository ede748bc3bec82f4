"""Ground is indexed again when it must be, and only then."""

import pytest

from support.playback import joints, keys
from support.scenes.scenery import TERRAINS, ground, path
from support.walking import bake, ready
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.ground import assembly, indexing


@pytest.fixture
def indexed(monkeypatch):
    """The size of each ground that is indexed from here on."""
    sizes = []

    def counted(*arguments):
        made = assembly.assembled(*arguments)
        sizes.append(made.faces)
        return made

    indexing.forget()
    monkeypatch.setattr(indexing, "assembled", counted)
    return sizes


def test_ground_is_indexed_again_only_if_it_changes_or_the_route_leaves_it(indexed):
    hills = ground(TERRAINS["hills"], width=12)
    obj = ready(DOG)
    walk = obj.surefoot.walk
    bake(obj)
    walk.speed = 0.8
    walk.path = path((0, 0), (2, 0.1), (5, 0))
    bake(obj)
    assert len(indexed) == 1 and indexed[0] < len(hills.data.loop_triangles) / 10
    for aside in (2, 3, 1):
        walk.path = path((0, 0), (2, aside), (5, 0))
        reused = keys(obj, bake(obj))
    assert len(indexed) == 2
    indexing.forget()
    assert keys(obj, bake(obj)) == reused


CHANGES = {
    "moved": lambda hills: setattr(hills.location, "z", 0.25),
    "edited": lambda hills: [setattr(v.co, "z", v.co.z + 0.25) for v in hills.data.vertices],
    "modified": lambda hills: setattr(hills.modifiers.new("Up", "DISPLACE"), "strength", 0.5),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_to_the_ground_is_seen(change):
    hills = ground()
    obj = ready(DOG, length=2)
    bake(obj)
    before = joints(obj, ["root"], [40])
    CHANGES[change](hills)
    hills.data.update()
    bake(obj)
    assert (joints(obj, ["root"], [40]) - before).ravel() == pytest.approx((0, 0, 0.25), abs=1e-4)
