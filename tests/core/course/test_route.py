import numpy as np
import pytest

from surefoot.core.course.route import Route
from surefoot.core.ground.corridor import Corridor
from surefoot.core.maths import arrays
from surefoot.core.maths.series import distances_along


@pytest.mark.parametrize("seed", range(10))
def test_a_route_keeps_near_any_line_and_its_corridor_holds_all_that_is_near_it(seed):
    random = np.random.default_rng(seed)
    corners = np.cumsum(random.normal(size=(random.integers(2, 9), 3)) * 3, axis=0)
    route = Route.along(corners)
    radius = random.uniform(0.5, 3)
    stations = distances_along(corners[:, :2])
    assert arrays.norm(route.position(stations) - corners[:, :2]).max() < 0.15
    assert arrays.norm(route.points[[0, -1]] - corners[[0, -1], :2]).max() < 1e-9
    assert np.abs(np.diff(route.headings)).max() < 0.25
    corridor = Corridor(route.points, radius)
    places = random.uniform(-15, 15, (2000, 3))
    gaps = arrays.norm(places[:, None, :2] - route.points).min(axis=1)
    held = corridor.touches(places[:, None])
    specks = np.arange(2000).repeat(3).reshape(-1, 3)
    inside = corridor.triangles_in(np.eye(4), places, np.arange(2000), specks)
    assert np.array_equal(inside, np.flatnonzero(held))
    assert held[gaps < radius].all() and not held[gaps > 2 * radius].any()
    assert corridor.widened(1.1).covers(corridor) and not corridor.covers(corridor.widened(2))
