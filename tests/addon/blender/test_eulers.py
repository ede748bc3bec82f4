import numpy as np
import pytest
from mathutils import Euler

from surefoot.core.maths import rotations

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


@pytest.mark.parametrize("order", ORDERS)
def test_euler_matches_blender_and_survives_gimbal_lock(order):
    angles = np.random.default_rng(1).uniform(-3, 3, (20, 3))
    angles[:2, "XYZ".index(order[1])] = np.pi / 2, -np.pi / 2
    matrices = rotations.from_euler(angles, order)
    assert np.allclose(matrices, [Euler(row, order).to_matrix() for row in angles], atol=1e-6)
    for found in rotations.euler_pair(matrices, order):
        assert np.allclose(rotations.from_euler(found, order), matrices, atol=1e-6)
