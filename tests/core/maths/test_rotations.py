import numpy as np
import pytest

from surefoot.core.body.carriage import tilt
from surefoot.core.maths import arrays, rotations
from surefoot.core.maths.arrays import unit


def test_between_opposite_vectors():
    start = unit(np.array([[0.0, 0, 1], [1, 2, 3]]))
    assert np.allclose(np.einsum("nij,nj->ni", rotations.between(start, -start), start), -start)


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
