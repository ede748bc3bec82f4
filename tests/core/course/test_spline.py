import numpy as np
import pytest

from surefoot.core.course.spline import through


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_spline_goes_through_its_points_and_never_turns_back_within_a_span(seed, closed):
    random = np.random.default_rng(seed)
    points = np.cumsum(random.normal(size=(7, 3)) * 10.0 ** random.uniform(-2, 1, (7, 1)), axis=0)
    line, rows = through(points, closed)
    assert np.allclose(line[rows], points) and np.allclose(line[-1], points[0 if closed else -1])
    for start, end in zip(rows, rows[1:], strict=False):
        assert (
            np.diff(line[start : end + 1, :2], axis=0) @ (line[end] - line[start])[:2] > 0
        ).all()
