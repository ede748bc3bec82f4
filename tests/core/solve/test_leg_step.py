"""A leg's Newton step, against the same equations solved densely."""

import numpy as np
import pytest

from surefoot.core.solve.leg_step import NEAR_ENOUGH, LegSystem

HINGES = 5
FRAMES = 14


def random_system(seed, joint_inertia, ankle_inertia):
    random = np.random.default_rng(seed)
    return LegSystem(
        gradient=random.normal(0, 0.1, (HINGES, FRAMES)),
        diagonal=random.uniform(0.5, 2, (HINGES, FRAMES)),
        jacobian=random.normal(0, 0.4, (HINGES, 3, 1))
        + random.normal(0, 0.02, (HINGES, 3, FRAMES)),
        weights=random.uniform(100, 1000, (3, FRAMES)),
        pull=random.normal(0, 10, (3, FRAMES)),
        joint_inertia=joint_inertia,
        ankle_inertia=ankle_inertia,
    )


def dense(system):
    """The Hessian and the right-hand side, with the frames of each hinge together."""
    jacobian = np.einsum("hif,fg->ifhg", system.jacobian, np.eye(FRAMES)).reshape(3 * FRAMES, -1)
    accelerations = np.diff(np.eye(FRAMES), 2, axis=0)
    inertia = accelerations.T @ accelerations

    on_ankle = np.diag(system.weights.ravel()) + system.ankle_inertia * np.kron(np.eye(3), inertia)
    hessian = np.diag(system.diagonal.ravel()) + jacobian.T @ on_ankle @ jacobian
    hessian += system.joint_inertia * np.kron(np.eye(HINGES), inertia)
    return hessian, jacobian.T @ system.pull.ravel() - system.gradient.ravel()


@pytest.mark.parametrize("inertias", [(0, 0), (0.01, 0), (5, 0), (1, 300)])
@pytest.mark.parametrize("seed", range(3))
def test_a_free_step_is_newtons(seed, inertias):
    system = random_system(seed, *inertias)
    wide = np.full((HINGES, FRAMES), 100.0)
    step = system.step(-wide, wide).angles
    assert np.abs(step.ravel() - np.linalg.solve(*dense(system))).max() < NEAR_ENOUGH


@pytest.mark.parametrize("seed", range(3))
def test_the_other_hinges_make_up_for_one_that_is_held(seed):
    system = random_system(seed, 1, 0)
    most = np.full((HINGES, FRAMES), 100.0)
    most[0] = 0
    step = system.step(-most, most).angles

    hessian, right = dense(system)
    rest = np.linalg.solve(hessian[FRAMES:, FRAMES:], right[FRAMES:])
    assert not step[0].any() and np.abs(step[1:].ravel() - rest).max() < NEAR_ENOUGH
