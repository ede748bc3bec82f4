"""The objectives that a problem calls for."""

from ..problem import Problem
from ..settings import SolverSettings
from .base import Objective
from .limiter import Limiter
from .look_at import LookAt
from .normal import Normal
from .orientation import Orientation
from .pole import Pole
from .position import Position
from .regularizer import Regularizer


def aims_of(problem: Problem) -> list[Objective]:
    """What the effectors ask besides a position."""
    kinds = (
        (Normal, "normal_weight", problem.normals_world),
        (Orientation, "orientation_weight", problem.orientations_world),
        (LookAt, "look_weight", problem.goals_world),
        (Pole, "pole_weight", problem.poles_world),
    )
    forest = problem.forest
    return [kind(forest.weights(name), data) for kind, name, data in kinds if name in forest.aimed]


def goals_of(problem: Problem) -> list[Objective]:
    position = Position(problem.forest.weights("weight"), problem.goals_world)
    return [position, *aims_of(problem), *problem.extras]


def objectives_of(problem: Problem, settings: SolverSettings) -> list[Objective]:
    """The energy of one frame by itself, without inertia."""
    regularizer = Regularizer.of(problem.forest, settings.regularizer_weight)
    return [*goals_of(problem), regularizer, Limiter(settings.limiter_weight)]
