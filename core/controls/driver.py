"""Find the channels that give a control rig a wanted motion, and have Blender confirm them.

Playing a large rig is slow. So its trims are predicted, and only the frames in which they are least
sure are played. What those show is remembered. If they show a fault, every frame is played.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.rig import Rig
from ..check.readings import watched_bones
from ..maths.arrays import Array, norm
from ..motion import Motion
from ..plan.plan import Plan
from ..poser import Poser
from ..progress import Job, part
from ..skeleton import Skeleton
from .controls import Controls
from .follow import bent_knees, follow
from .trim_memory import most_novel
from .trims import AIM_PLAY, FINE, LOST, Seen, length_ratios, point_strays
from .wanted import Wanted

FEW_BONES = 150  # a rig with no more is quickly played in full
FIRST_BATCH = 10  # frames
BATCH_GROWTH = 1.2
MOST_BATCHES = 11
ATTEMPTS = 4
NEARLY = 2.5  # trims that are off by this many times their play are right after one correction

# How far Blender's pose may be from the wanted one, for that to be judged in its place.
STRETCH = 0.015
ANKLE_PLAY = 0.03  # leg lengths; a rig's own IK bends a leg a little differently
KNEE_PLAY = 0.08
WATCHED_PLAY = 0.004

# Plays the controls' motion in some of the wanted frames, and returns these bones' matrices.
Show = Callable[[Motion, Array, list[int]], Job[Seen]]


@dataclass(frozen=True, eq=False)
class Driven:
    motion: Motion  # of the controls
    seen: Seen | None  # None if the frames that were played are just as they were wanted
    strays: Array  # (legs, frames) from each foot to where it should be


# From a posed stand-in, its plan, the bones to watch besides those that the check needs, and the
# frames in which legs are hidden.
Play = Callable[[Poser, Plan, list[int], dict[int, Array]], Job[Driven]]


@dataclass(frozen=True, eq=False)
class _Trial:
    wanted: Wanted
    motion: Motion
    seen: Seen
    better: list[Array]  # trims
    error: float  # of those that were played, in their plays


@dataclass(frozen=True, eq=False)
class Driver:
    rig: Rig
    skeleton: Skeleton  # the real one
    controls: Controls
    show: Show
    ik_tips: list[int]
    watched: Sequence[int] = ()  # bones outside the limbs that must be where they are wanted
    knees: dict[int, Array] = field(default_factory=dict)  # constant rotations

    def drive(self, wanted: Wanted) -> Job[Driven]:
        limbs = self.controls.limbs
        memories = self.controls.memories
        unseen = np.zeros((len(self.rig.legs), wanted.frames))
        if not limbs:
            return Driven(self._follow(wanted, []), None, unseen)

        shapes = [limb.shape(self.rig, wanted) for limb in limbs]

        def predicted() -> list[Array]:
            triples = zip(memories, shapes, limbs, strict=True)
            return [memory.predict(own, limb.width) for memory, own, limb in triples]

        for batch in range(MOST_BATCHES if len(self.skeleton) > FEW_BONES else 0):
            count = round(FIRST_BATCH * BATCH_GROWTH**batch)
            if 2 * count > wanted.frames:
                break
            frames = most_novel(memories, shapes, count)
            trims = predicted()
            job = self._settle(wanted, frames, [own[frames] for own in trims], NEARLY)
            share = 0.5 / MOST_BATCHES
            first, last = yield from part(job, batch * share, (batch + 1) * share)
            if first.error <= 1 and self._is_faithful(first):
                return Driven(self._follow(wanted, trims), None, unseen)
            if first.error <= 1 or last.error > NEARLY or self._is_lost(last):
                break
            self._learn(shapes, frames, last)
        return (yield from part(self._play_all(wanted, shapes, predicted()), 0.5, 1))

    def _play_all(self, wanted: Wanted, shapes: list[Array], trims: list[Array]) -> Job[Driven]:
        frames = np.arange(wanted.frames)
        first, last = yield from part(self._settle(wanted, frames, trims, FINE), 0, 0.7)
        if self._is_lost(last):
            # Starting from a straight leg, the solver can overshoot a deep bend and stick.
            if knees := bent_knees(self.rig, self.skeleton, self.ik_tips):
                untrimmed = [np.zeros_like(own) for own in trims]
                job = replace(self, knees=knees)._settle(wanted, frames, untrimmed, FINE)
                _, last = yield from part(job, 0.7, 1)
        elif first.error > FINE and last.error <= 1:
            novel = most_novel(self.controls.memories, shapes, min(wanted.frames, 4 * FIRST_BATCH))
            self._learn(shapes, novel, replace(last, better=[own[novel] for own in last.better]))
        return Driven(last.motion, last.seen, self._strays(last)[: len(self.rig.legs)])

    def _settle(
        self, wanted: Wanted, frames: Array, trims: list[Array], enough: float
    ) -> Job[tuple[_Trial, _Trial]]:
        """Play some frames until their trims' error is small enough. The first and last trial."""
        wanted = wanted.cut(frames)
        limbs = self.controls.limbs
        bones = [bone for limb in limbs for bone in (*limb.bones, *limb.parents)]
        bones = sorted({*bones, *watched_bones(self.rig), *self.watched})

        trials: list[_Trial] = []
        for attempt in range(ATTEMPTS):
            motion = self._follow(wanted, trims)
            job = self.show(motion, frames, bones)
            seen = yield from part(job, attempt / ATTEMPTS, (attempt + 1) / ATTEMPTS)
            pairs = list(zip(limbs, trims, strict=True))
            trims = [limb.corrected(self.rig, wanted, seen, own) for limb, own in pairs]
            error = max(
                float((np.abs(new - old) / limb.play).max())
                for (limb, old), new in zip(pairs, trims, strict=True)
            )
            trials = [*trials[:1], _Trial(wanted, motion, seen, trims, error)]
            if error <= enough:
                break
        return trials[0], trials[-1]

    def _follow(self, wanted: Wanted, trims: list[Array]) -> Motion:
        motion = follow(self.rig, self.skeleton, self.controls, wanted, trims)
        for bone, rotation in self.knees.items():
            motion.rotations[bone] = np.tile(rotation, (wanted.frames, 1, 1))
        return motion

    def _learn(self, shapes: list[Array], frames: Array, trial: _Trial) -> None:
        for memory, own, trims in zip(self.controls.memories, shapes, trial.better, strict=True):
            memory.learn(own[frames], trims)

    def _strays(self, trial: _Trial) -> Array:
        """(limbs, frames)"""
        limbs = self.controls.limbs
        return np.array([norm(limb.stray(self.rig, trial.wanted, trial.seen)) for limb in limbs])

    def _farthest(self, trial: _Trial, points: Iterable[tuple[int, Array]]) -> float:
        """Of any of these points on bones, from where it should be."""
        strays = (point_strays(self.rig, *point, trial.wanted, trial.seen) for point in points)
        return max((float(norm(each).max()) for each in strays), default=0.0)

    def _is_lost(self, trial: _Trial) -> bool:
        ankles = [(leg.bones.chain[-1], leg.joints[-1]) for leg in self.rig.legs]
        soles = self._strays(trial)[: len(ankles)].max()
        return bool(soles > LOST or self._farthest(trial, ankles) > LOST + ANKLE_PLAY)

    def _is_faithful(self, trial: _Trial) -> bool:
        legs = self.controls.limbs[: len(self.rig.legs)]
        ankles = [(leg.bones.chain[-1], leg.joints[-1]) for leg in self.rig.legs]
        knees, watched = (
            [(bone, self.rig.joints[bone]) for bone in bones]
            for bones in (self.rig.leg_bones, self.watched)
        )
        ratios = [length_ratios(x.bones, trial.wanted, trial.seen) for x in legs if x.bones[1:]]
        return bool(
            self._strays(trial)[: len(legs)].max() <= AIM_PLAY
            and all(np.abs(each - 1).max() <= STRETCH for each in ratios)
            and self._farthest(trial, ankles) <= ANKLE_PLAY
            and self._farthest(trial, knees) <= KNEE_PLAY
            and self._farthest(trial, watched) <= WATCHED_PLAY
        )
