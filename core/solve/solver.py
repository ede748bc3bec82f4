"""Pose a rig to a plan: the body, then each leg, and then any effectors."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.rig import Rig
from ..check.readings import Readings, read
from ..ik.settings import SolverSettings
from ..maths.arrays import Array, lerp, smoothstep, some
from ..maths.rotations import blend
from ..plan.change import changed
from ..plan.plan import Plan
from ..plan.posing import pose_body, poser_for
from ..poser import Poser
from ..progress import Job, part
from ..skeleton import Skeleton
from .leg_posing import pose_leg
from .pelvis import as_change, helped
from .targets import Targets, meet_targets

ATTEMPTS = 4
LATER_ATTEMPTS = 0.15  # the share of the progress bar that each leaves to those after it
WINDOW = 2048  # frames that are solved together
OVERLAP = 4.0  # seconds that two windows share; more than any stance while walking
LIFTED = 0.01  # the influence from which an effector on a leg has its foot


@dataclass(frozen=True, eq=False)
class Posed:
    poser: Poser
    readings: Readings
    goals: Array  # (effectors, frames, 3)


@dataclass(frozen=True, eq=False)
class Solver:
    rig: Rig
    skeleton: Skeleton  # as Blender has it. A control rig is posed as a plain stand-in instead
    settings: SolverSettings = field(default_factory=SolverSettings)

    def pose(self, plan: Plan, world: Array, targets: Targets | None = None) -> Job[Posed]:
        """`world` (1 or frames, 4, 4) is the armature, in the course's space.

        A long plan is solved a window at a time, so that the working memory does not grow with it.
        """
        rig = self.rig
        poser = poser_for(rig, self.skeleton, plan, world)
        skeleton = poser.skeleton
        base = poser.base

        count = len(plan.times)
        overlap = round(OVERLAP * plan.fps)
        window = max(WINDOW, 4 * overlap)
        if count <= window:
            return (yield from self._pose_together(plan, poser, targets))

        goals = np.zeros((len(targets.items) if targets else 0, count, 3))
        whole = Posed(poser, Readings.empty(len(rig.legs), count), goals)
        for start in range(0, count - overlap, window - overlap):
            frames = slice(start, min(start + window, count))
            own = Poser(skeleton, base.cut(frames), rig.standing, some(world, frames))
            job = self._pose_together(plan.cut(frames), own, targets and targets.cut(frames))
            solved = yield from part(job, start / count, (frames.stop - overlap) / count)

            trusted = overlap // 2 * bool(start)
            for name, values in vars(solved.readings).items():
                getattr(whole.readings, name)[:, frames][:, trusted:] = values[:, trusted:]
            goals[:, frames] = solved.goals
            _join(poser.rotations, own.rotations, frames, overlap, count)
            _join(poser.locations, own.locations, frames, overlap, count)
            del solved, own
        return whole

    def _pose_together(self, plan: Plan, poser: Poser, targets: Targets | None) -> Job[Posed]:
        rig = self.rig
        planned = plan
        given = np.zeros((len(plan.times), 3))
        for attempt in range(ATTEMPTS):
            pose_body(rig, plan, poser)
            legs = []
            for index in range(len(rig.legs)):
                legs.append(pose_leg(rig, index, poser, plan, self.settings, helped=attempt > 0))
                yield 0.8 * (1 - LATER_ATTEMPTS ** (attempt + len(legs) / len(rig.legs)))

            more = helped(rig, legs, given, plan.fps) if attempt + 1 < ATTEMPTS else None
            if more is None:
                break
            given = more
            plan = changed(rig, planned, as_change(rig, given))

        goals = np.zeros((0, len(plan.times), 3))
        if targets:
            met = yield from part(meet_targets(rig, plan, poser, targets, self.settings), 0.8, 1)
            goals = met.goals
            for index in met.moved_legs:
                legs[index] = pose_leg(rig, index, poser, plan, self.settings, helped=True)
            plan = with_feet_taken(rig, plan, targets)

        misses = np.array([x.miss * foot.planted for x, foot in zip(legs, plan.feet, strict=True)])
        return Posed(poser, read(rig, plan, poser.matrix, misses), goals)


def with_feet_taken(rig: Rig, plan: Plan, targets: Targets) -> Plan:
    """A foot is not planted while an effector has it."""
    feet = list(plan.feet)
    for index, foot in enumerate(plan.feet):
        if (influence := targets.on_leg(rig, index)) is not None:
            feet[index] = replace(foot, planted=foot.planted & (influence < LIFTED))
    return replace(plan, feet=feet)


def _join(
    whole: dict[int, Array], own: dict[int, Array], frames: slice, overlap: int, count: int
) -> None:
    for bone, values in own.items():
        if not frames.start:
            whole[bone] = np.empty((count, *values.shape[1:]))
        rows = whole[bone][frames]
        earlier = rows[:overlap].copy()
        rows[:] = values
        if frames.start:
            rows[:overlap] = _faded(earlier, rows[:overlap])


def _faded(earlier: Array, later: Array) -> Array:
    """From one window's rotations or locations to the next's. Neither is trusted near its end."""
    shares = smoothstep(np.linspace(-0.5, 1.5, len(later)))
    return (
        blend(earlier, later, shares) if later.ndim == 3 else lerp(earlier, later, shares[:, None])
    )
