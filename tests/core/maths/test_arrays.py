import numpy as np
import pytest

from surefoot.core.maths import arrays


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
