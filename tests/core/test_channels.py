import numpy as np
import pytest

from surefoot.core.channels import from_channels, to_channels
from surefoot.core.maths import rotations
from surefoot.core.maths.arrays import unit

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


@pytest.mark.parametrize("mode", [*ORDERS, "QUATERNION", "AXIS_ANGLE"])
@pytest.mark.parametrize("axis", [*np.eye(3), unit(np.array([1.0, 2, 3]))])
def test_channels_stay_continuous_over_two_turns(mode, axis):
    matrices = rotations.about(axis, np.linspace(-0.5, 4 * np.pi, 900))
    near = {"QUATERNION": (1, 0, 0, 0), "AXIS_ANGLE": (0, 0, 1, 0)}.get(mode, (0, 0, 0))
    channels = to_channels(matrices, mode, np.array(near, float))
    assert np.allclose(from_channels(channels, mode), matrices, atol=1e-6)
    assert np.abs(np.diff(channels, axis=0)).max() < 0.5
