"""How many random goals each method reaches."""

import numpy as np
import pytest

from support.rigs.ik_chains import chain, reach_for
from surefoot.core.ik.kinematics import Kinematics
from surefoot.core.ik.settings import SolverSettings
from surefoot.core.ik.solve import solve_pose


def share_reached(skeleton, method, count):
    blank = reach_for(skeleton, np.zeros((count, 3)))
    poses = np.random.default_rng(5).uniform(*np.clip([blank.lower, blank.upper], -2.5, 2.5))
    problem = reach_for(skeleton, Kinematics(blank, poses).points[:, 0])
    q = solve_pose(problem, SolverSettings(method=method)).q
    assert (q >= problem.lower).all() and (q <= problem.upper).all()
    return (Kinematics(problem, q).misses < 1e-3).mean()


@pytest.mark.parametrize("method", ["CCD", "DLS", "PSEUDOINVERSE", "TRANSPOSE", "FABRIK"])
@pytest.mark.parametrize("hinges", [7, 12])
def test_limited_hinges_are_reached(method, hinges):
    skeleton = chain(hinges, [(-90, 90), (0, 140), (-60, 45), (-120, 120)])
    assert share_reached(skeleton, method, 100) >= 0.95


@pytest.mark.parametrize(("method", "bones"), [("FABRIK", 3), ("FABRIK", 8), ("TWO_BONE", 2)])
def test_ball_joints_are_reached(method, bones):
    assert share_reached(chain(bones), method, 300) >= 0.99
