"""Read what keep-above-ground and balance need: the body's bulk, its feet and the ground."""

import numpy as np

from ...core.anatomy.figure import Figure
from ...core.anatomy.rig import resolve_legs
from ...core.errors import SurefootError
from ...core.ground.corridor import Corridor
from ...core.ground.surfaces import Ground
from ...core.ik.methods import METHODS
from ...core.ik.problem import Problem
from ...core.maths.arrays import Array, norm
from ...core.posture.bulk import Bulk
from ...core.posture.given import Given
from ...core.posture.support import Support
from ..blender.armature import Armature
from ..ground.scene_ground import ground_now
from ..props.root import settings_of
from ..rig.measuring import read_spec
from ..rig.skin import read_skin


class Surroundings:
    """Both are slow to read, so one drag of a target keeps them."""

    def __init__(self) -> None:
        self._bulk: Bulk | None = None
        self._ground: Ground | None = None
        self._centre = np.zeros(2)

    def support(self, armature: Armature, given: Given, problem: Problem) -> Support:
        settings = settings_of(armature.object)
        solver = settings.solver
        weights = solver.ground_weight, solver.balance_weight
        if not any(weights) or "ground_weight" not in METHODS[solver.method].uses:
            return Support()
        if solver.balance_weight and not settings.legs:
            raise SurefootError("Balance needs to know the feet. Press Set Up Rig first.")
        legs = resolve_legs(armature.anatomy, read_spec(armature.object)) if weights[1] else []
        if self._bulk is None:
            pose = armature.pose(armature.rows())
            skin = read_skin(armature)
            shown = armature.matrices(), armature.world, armature.deforms
            self._bulk = Bulk.of(Figure(armature.skeleton, pose, *shown, skin))
        places = np.concatenate([problem.goals_world, given.heads(problem.forest.bones)], axis=1)
        ground = self._ground_near(armature, places[..., :2].reshape(-1, 2), problem.lengths.max())
        return Support.of(problem.forest, given, self._bulk, ground, legs, *weights)

    def _ground_near(self, armature: Armature, places: Array, reach: float) -> Ground:
        centre = places.mean(axis=0)
        if self._ground is None or norm(centre - self._centre) > reach / 2:
            corridor = Corridor(places, 2 * reach)
            self._ground = ground_now(settings_of(armature.object).walk.ground, corridor, reach)
            self._centre = centre
        return self._ground
