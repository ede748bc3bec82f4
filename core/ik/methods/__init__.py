"""The solvers. Each takes a problem, the settings and a starting `q`, and descends from there."""

from collections.abc import Callable
from dataclasses import dataclass

from ...maths.arrays import Array
from ..problem import Problem
from ..settings import Solution, SolverSettings
from . import ccd, eased_newton, fabrik, jacobian, two_bone

Solver = Callable[[Problem, SolverSettings, Array], Solution]


@dataclass(frozen=True)
class Method:
    descend: Solver
    uses: tuple[str, ...]  # the settings of the solver and of effectors that it reads
    resume: Solver | None = None  # from a solution to goals that were nearly the same
    closed_form: bool = False


ITERATIVE = ("max_iterations", "root_translation")
GRADED = (*ITERATIVE, "normal_weight", "orientation_weight", "look_weight", "pole_weight")
WEIGHTS = ("regularizer_weight", "limiter_weight", "inertia_weight", "effector_inertia_weight")
METHODS = {
    "NEWTON": Method(
        eased_newton.descend,
        (*GRADED, *WEIGHTS, "lag_free", "ground_weight", "balance_weight"),
        eased_newton.resume,
    ),
    "FABRIK": Method(fabrik.descend, ITERATIVE),
    "CCD": Method(ccd.descend, ITERATIVE),
    "DLS": Method(jacobian.damped, (*GRADED, "damping")),
    "PSEUDOINVERSE": Method(jacobian.pseudoinverse, (*GRADED, "pose_pull")),
    "TRANSPOSE": Method(jacobian.transpose, GRADED),
    "TWO_BONE": Method(two_bone.descend, ("softness",), closed_form=True),
}
