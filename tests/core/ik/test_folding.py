import numpy as np

from support.angles import bend
from surefoot.core.ik.folding import Folding


def test_the_knee_stays_smooth_as_reach_sweeps_past_full_length():
    leg = Folding.of(
        np.array([[0, 0, 1], [0.02, 0, 0.5], [0, 0, 0]]),
        np.array([0, 1.0, 0]),
        np.ones(1),
        np.array([[-np.inf, np.inf]]),
        np.ones(1),
    )
    reach = np.linspace(0.95, 1.01, 121) * leg.reach
    upper, lower = leg.solve(
        np.outer(reach, (0, 0, -1)), np.tile(np.eye(3), (121, 1, 1)), np.full(121, leg.easy_reach)
    )
    knee = bend(
        np.cumsum(
            [np.zeros((121, 3)), upper @ (0.02, 0, -0.5), lower @ (-0.02, 0, -0.5)], axis=0
        ).swapaxes(0, 1)
    )
    assert knee.min() > 0 and np.diff(knee).max() <= 0 and np.diff(knee).min() > -0.7
