"""The grid finds what Blender's own tree does."""

import numpy as np
import pytest

from surefoot.addon.ground.mesh_ground import MeshGround
from surefoot.addon.ground.tree import TriangleTree
from surefoot.core.ground import grid

REACH = 3.0


@pytest.fixture(autouse=True, params=["tight", "loose"])
def both_kinds_of_grid(request, monkeypatch):
    if request.param == "loose":
        monkeypatch.setattr(grid, "MANY_FACES", 1)


def soup(seed):
    """Overlapping triangles of many sizes, with a dense clump, upright ones and collapsed ones."""
    random = np.random.default_rng(seed)
    sizes = 10 ** random.uniform(-1.2, 0.3, (400, 1, 1))
    corners = random.uniform(-5, 5, (400, 1, 3)) + sizes * random.normal(size=(400, 3, 3))
    corners[:60] *= 0.05
    corners[60:80, 1, :2] = corners[60:80, 0, :2]
    corners[80:90, 1:] = corners[80:90, :1]
    corners[90] = (-900, -900, -4), (900, -900, -4), (0, 900, -4)
    if seed % 2:  # with the huge one, the cells must grow
        corners = np.delete(corners, 90, axis=0)
    vertices = corners.reshape(-1, 3) + 1e3 * (seed > 1)
    return vertices, np.arange(len(vertices)).reshape(-1, 3)


@pytest.mark.parametrize("seed", range(4))
def test_rays_straight_down(seed):
    vertices, triangles = soup(seed)
    origins = np.random.default_rng(seed).normal(0, 3, (6000, 3)) + 1e3 * (seed > 1)
    heights, _ = MeshGround(vertices, triangles).cast_down(origins, REACH)

    down = np.tile((0, 0, -REACH), (len(origins), 1))
    expected = TriangleTree(vertices, triangles).cast(origins, down)[0][:, 2]
    assert np.isfinite(expected).sum() > 300
    assert np.allclose(heights, expected, atol=2e-3, rtol=0, equal_nan=True)


def test_no_ray_slips_along_an_edge_or_through_a_corner():
    x, y = np.mgrid[:11, :11].reshape(2, -1) * 0.1
    first = np.flatnonzero((x < 0.95) & (y < 0.95))[:, None]
    triangles = np.vstack([first + (0, 11, 12), first + (0, 12, 1)])
    ground = MeshGround(np.c_[x, y, x], triangles)

    places = np.mgrid[:21, :21].reshape(2, -1).T * 0.05
    heights, _ = ground.cast_down(np.c_[places, 2 + 0 * places[:, 0]], REACH)
    assert np.allclose(heights, places[:, 0])


@pytest.mark.parametrize("top", [0.5, 1.5])
def test_many_short_rays_find_a_thin_wall_if_it_is_high_enough(top):
    floor = [(-9, -9, 0), (9, -9, 0), (0, 9, 0)]
    wall = [(1.01, -2, 0), (1.01, 2, 0), (1.01, 0, top)]
    ground = MeshGround(np.array(floor + wall, float), np.arange(6).reshape(2, 3))

    origins = np.outer(np.arange(100), (0.03, 0, 0)) + (0, 0, 1)
    hits, _ = ground.cast(origins, np.tile((0.03, 0, 0), (100, 1)))
    assert np.flatnonzero(np.isfinite(hits[:, 0])).tolist() == [33] * (top > 1)
