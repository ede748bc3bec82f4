"""The short cuts that make a bake fast give the results that the long way does."""

import numpy as np
import pytest
from stage import (
    BODIES,
    DOG,
    TERRAINS,
    bake,
    box,
    floor,
    ground,
    joints,
    keys,
    path,
    ready,
)

from surefoot.addon.ground import bvh, indexing
from surefoot.core.body.carriage import tilt
from surefoot.core.course.route import Route
from surefoot.core.ground.corridor import Corridor
from surefoot.core.maths import arrays, rotations
from surefoot.core.maths.series import distances_along
from surefoot.core.solve import posing


@pytest.fixture
def indexed(monkeypatch):
    """The size of each ground that is indexed from here on."""
    sizes = []

    def counted(vertices, triangles):
        sizes.append(len(triangles))
        return bvh.MeshGround(vertices, triangles)

    indexing.forget()
    monkeypatch.setattr(indexing, "MeshGround", counted)
    return sizes


def test_ground_is_indexed_again_only_if_it_changes_or_the_route_leaves_it(indexed):
    hills, obj = ground(TERRAINS["hills"], width=12), ready(DOG)
    walk = obj.surefoot.walk
    bake(obj)
    walk.speed, walk.path = 0.8, path((0, 0), (2, 0.1), (5, 0))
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
    hills, obj = ground(), ready(DOG, length=2)
    bake(obj)
    before = joints(obj, ["root"], [40])
    CHANGES[change](hills)
    hills.data.update()
    bake(obj)
    assert (joints(obj, ["root"], [40]) - before).ravel() == pytest.approx((0, 0, 0.25), abs=1e-4)


@pytest.mark.parametrize("body", ["person", "spider"])
def test_windows_of_a_long_walk_join_without_a_seam(body, monkeypatch):
    ground(TERRAINS["hills"])
    obj = ready(BODIES[body], length=25, speed=0.7)
    names = [bone.name for bone in obj.pose.bones]
    bake(obj)
    whole = joints(obj, names)
    monkeypatch.setattr(posing, "WINDOW", 1)  # so that each is four overlaps long
    bake(obj)
    assert len(whole) > 1000 and np.abs(joints(obj, names) - whole).max() < 5e-4


@pytest.mark.parametrize("seed", range(60))
def test_products_and_inverses_are_those_of_numpy_in_any_shape_and_order(seed):
    random = np.random.default_rng(seed)
    shapes = [(), (1,), (400,), (1, 1), (3, 400), (3, 1)]
    a, b, c = (
        np.array(random.normal(size=(*shapes[i], 3, 3)), order=random.choice(["C", "F"]))
        for i in random.integers(len(shapes), size=3)
    )
    np.testing.assert_allclose(arrays.compose(a, b, c.swapaxes(-1, -2)), a @ b @ c.swapaxes(-1, -2))
    np.testing.assert_allclose(arrays.apply(a, b[..., 0]), (a @ b)[..., 0])
    np.testing.assert_allclose(arrays.inverse(a), np.linalg.inv(a), rtol=1e-6)


@pytest.mark.parametrize("spread", [0.3, 3.0])
def test_rotations_of_many_are_those_of_each(spread):
    random = np.random.default_rng(0)
    start, end = arrays.unit(arrays.UP + spread * random.normal(size=(2, 300, 3)))
    angles = spread * random.normal(size=300)
    for work, values in (
        (rotations.about, (start, angles)),
        (rotations.between, (start, end)),
        (lambda *x: rotations.to_vector(rotations.about(*x)), (start, angles)),
    ):
        each = [work(*row) for row in zip(*values, strict=True)]
        np.testing.assert_allclose(work(*values), each, atol=1e-9)
    x, y, z = (
        rotations.about(*pair) for pair in zip(np.eye(3), start.T * [[1], [-1], [1]], strict=True)
    )
    np.testing.assert_allclose(tilt(*start.T[::-1]), z @ y @ x, atol=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_a_route_keeps_near_any_line_and_its_corridor_holds_all_that_is_near_it(seed):
    random = np.random.default_rng(seed)
    corners = np.cumsum(random.normal(size=(random.integers(2, 9), 3)) * 3, axis=0)
    route, radius = Route.along(corners), random.uniform(0.5, 3)
    stations = distances_along(corners[:, :2])
    assert arrays.norm(route.position(stations) - corners[:, :2]).max() < 0.15
    assert arrays.norm(route.points[[0, -1]] - corners[[0, -1], :2]).max() < 1e-9
    assert np.abs(np.diff(route.headings)).max() < 0.25
    corridor, places = Corridor(route.points, radius), random.uniform(-15, 15, (2000, 3))
    gaps = arrays.norm(places[:, None, :2] - route.points).min(axis=1)
    held = corridor.touches(places, np.arange(2000).repeat(3).reshape(-1, 3))
    assert held[gaps < radius].all() and not held[gaps > 2 * radius].any()
    assert corridor.widened(1.1).covers(corridor) and not corridor.covers(corridor.widened(2))


def test_stairs_on_an_enormous_plane_are_felt_where_they_are():
    plane = floor(10)
    for step in range(4):
        box((2 + 0.3 * step, -1, 0), (5, 1, 0.15 * (step + 1)))
    obj = ready(length=4.5)
    bake(obj)
    expected, plane.scale = joints(obj, ["foot.L", "foot.R"]), (1e5, 1e5, 1)
    bake(obj)
    assert joints(obj, ["foot.L", "foot.R"]) == pytest.approx(expected, abs=1e-3)
