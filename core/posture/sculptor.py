"""Shape one posture by full-body IK, in the frame of the standing body."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..body.carriage import tilt
from ..ground.surfaces import Ground
from ..ik.forest import Effector
from ..ik.kinematics import Kinematics
from ..ik.settings import SolverSettings
from ..ik.solve import follow_on, solve_near
from ..maths.arrays import Array, apply, inverse, inverse_affine, norm, reject, transform, unit
from ..maths.rotations import from_vector, orthonormal
from ..plan.change import Change, between_poses
from ..skeleton import Pose, lineage
from .body import Body
from .given import Given
from .performer import Aim, Performer
from .support import Support

SOFTNESS = 2.0  # of a posture's goals, against an effector's
MOST_ITERATIONS = 40
FIRM = 0.05
SOFT = 0.001
FOLD_ROOM = 0.05  # leg lengths that a folded leg keeps in hand
JOINT_ROOM = 0.065  # leg lengths kept between a folded leg's joints and the ground


@dataclass(eq=False)
class Sculptor:
    """Say where parts should go, then `solve`. The performer's skeleton must be a stand-in."""

    performer: Performer
    ground: Ground
    solver: SolverSettings
    _aims: list[Aim] = field(default_factory=list)

    @property
    def body(self) -> Body:
        return self.performer.body

    def place(
        self, bone: int, point: Array, goal: Array, weight: float = FIRM, pole: Array | None = None
    ) -> None:
        """Take a point of the standing figure to a goal."""
        effector = Effector(bone, self.body.depth(bone), weight, point=self.body.point(bone, point))
        if pole is not None:
            effector = replace(effector, pole_weight=1.0)
        self._aims.append(Aim(effector, goal[None], poles=None if pole is None else pole[None]))

    def place_hips(self, legs: list[Leg], goal: Array, weight: float = FIRM) -> None:
        """Take the middle of some legs' hips to a goal."""
        self.place(self.carrier(legs), middle(legs), goal, weight)

    def turn(
        self, bone: int, yaw: float = 0, pitch: float = 0, roll: float = 0, weight: float = 1.0
    ) -> None:
        """Degrees from level and straight ahead; nose up and left side up are positive."""
        if bone >= 0:
            level = (
                self.body.level(bone)
                if bone == self.body.head
                else self.body.rig.standing[bone, :3, :3]
            )
            wanted = tilt(*np.radians([yaw, pitch, roll])) @ level
            effector = self.body.at_head(bone, 0.0, orientation_weight=weight)
            self._aims.append(Aim(effector, orientations=orthonormal(wanted)[None]))

    def carrier(self, legs: list[Leg]) -> int:
        """The last bone that all these legs hang from."""
        lines = [lineage(self.body.parents, leg.bones.chain[0])[1:] for leg in legs]
        return next((bone for bone in lines[0] if all(bone in line for line in lines)), lines[0][0])

    def floor(self, point: Array) -> float:
        height = self.ground.cast_down(np.array([[*point[:2], 0.6]]), 1.2)[0][0]
        return 0.0 if np.isnan(height) else float(height)

    def lowest_hips(self, legs: list[Leg], ahead: float) -> float:
        """How low the hips can go, with each ankle this far ahead of its hip."""
        heights = np.linspace(0.05, 1, 39)
        clear = np.ones(len(heights), dtype=bool)
        for leg in legs:
            ankle = leg.joints[-1] - (0, 0, leg.contact[2])
            offsets = np.column_stack(
                [0 * heights + ahead, 0 * heights + ankle[1] - leg.joints[0, 1], ankle[2] - heights]
            )
            turns = leg.folding.solve(
                offsets, np.eye(3), np.full(len(heights), leg.folding.easy_reach)
            )
            joints = apply(turns, np.diff(leg.joints, axis=0)[:, None]).cumsum(axis=0)
            clear &= (joints[:-1, :, 2] + heights).min(axis=0) > JOINT_ROOM
            clear &= heights > self._girth(leg)
            clear &= norm(offsets) > norm(leg.folding.ends[-1]) + FOLD_ROOM
        height = heights[clear.argmax()] if clear.any() else middle(legs)[2]
        under = (leg.joints[0] + (x, 0, 0) for leg in legs for x in (0, ahead))
        return float(height + max(map(self.floor, under)))

    def _girth(self, leg: Leg) -> float:
        """How far the thigh's skin is from its bone."""
        body = self.body
        (hip, knee) = leg.joints[:2]
        thigh = body.flesh[body.rig.figure.flesh.owners == leg.bones.chain[0]]
        return (
            float(np.percentile(norm(reject(thigh - hip, unit(knee - hip))), 75))
            if len(thigh)
            else 0.0
        )

    def solve(self, held: list[Leg], bends: Change | None = None) -> tuple[Change, Array]:
        """The change from standing, and the bones' matrices. The `held` feet stay where they are.

        `bends` are made first. The trunk and the tail stay out of the ground.
        """
        body = self.body
        skeleton = self.performer.skeleton
        rig = body.rig
        pose = Pose.rest(len(skeleton))[None]
        for bone, vector in (bends or {}).items():
            axes = body.rig.standing[bone, :3, :3]
            pose.rotation[0, bone] = orthonormal(inverse(axes) @ from_vector(vector) @ axes)
        world = (rig.to_body @ rig.figure.world)[None]
        given = Given(pose, skeleton.matrices(pose), world)
        aims = self._aims + [Aim(body.at_head(tip, 0.0)) for tip in rig.trunk.tail[-1:]]
        problem = self.performer.problem(given, aims, held, balance=0.0)
        self._aims = []

        bulk = body.bulk[~rig.in_legs[body.bulk.bones]]
        support = Support.of(problem.forest, given, bulk, self.ground, [], 0.1, 0.0)
        start = np.zeros_like(problem.lower)
        settings = replace(self.solver.for_soft_goals(SOFTNESS), max_iterations=MOST_ITERATIONS)
        solution = support.solve(
            problem,
            None,
            lambda each, q: (
                solve_near(each, settings, start) if q is None else follow_on(each, settings, q)
            ),
        )
        motion = Kinematics(problem, solution.q).motion
        for channel, values in (
            (pose.rotation, motion.rotations),
            (pose.location, motion.locations),
        ):
            channel[0, list(values)] = [each[0] for each in values.values()] or 0
        matrices = world @ skeleton.matrices(pose)[0]
        return between_poses(rig, body.rig.standing, matrices), matrices

    def moved(self, matrices: Array, bone: int, point: Array) -> Array:
        """Where a solve has taken a point of the standing figure."""
        return transform(matrices[bone] @ inverse_affine(self.body.rig.standing[bone]), point)


def middle(legs: list[Leg]) -> Array:
    return np.asarray(np.mean([leg.joints[0] for leg in legs], axis=0))
