import numpy as np
import pytest
from mathutils import Euler

from surefoot.core.channels import from_channels, to_channels
from surefoot.core.maths import rotations
from surefoot.core.maths.arrays import unit

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


@pytest.mark.parametrize("order", ORDERS)
def test_euler_matches_blender_and_survives_gimbal_lock(order):
    angles = np.random.default_rng(1).uniform(-3, 3, (20, 3))
    angles[:2, "XYZ".index(order[1])] = np.pi / 2, -np.pi / 2
    matrices = rotations.from_euler(angles, order)
    assert np.allclose(matrices, [Euler(row, order).to_matrix() for row in angles], atol=1e-6)
    for found in rotations.euler_pair(matrices, order):
        assert np.allclose(rotations.from_euler(found, order), matrices, atol=1e-6)


@pytest.mark.parametrize("mode", [*ORDERS, "QUATERNION", "AXIS_ANGLE"])
@pytest.mark.parametrize("axis", [*np.eye(3), unit(np.array([1.0, 2, 3]))])
def test_channels_stay_continuous_over_two_turns(mode, axis):
    matrices = rotations.about(axis, np.linspace(-0.5, 4 * np.pi, 900))
    near = {"QUATERNION": (1, 0, 0, 0), "AXIS_ANGLE": (0, 0, 1, 0)}.get(mode, (0, 0, 0))
    channels = to_channels(matrices, mode, np.array(near, float))
    assert np.allclose(from_channels(channels, mode), matrices, atol=1e-6)
    assert np.abs(np.diff(channels, axis=0)).max() < 0.5


def test_between_opposite_vectors():
    start = unit(np.array([[0.0, 0, 1], [1, 2, 3]]))
    assert np.allclose(np.einsum("nij,nj->ni", rotations.between(start, -start), start), -start)
