"""Several cycles, played at one shared phase."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import SurefootError
from ..gait.rhythm import Rhythm
from ..maths.arrays import Array
from ..skeleton import Pose
from .clip import Clip
from .loop import Playback, on_the_spot
from .take import Take, taken_poses


@dataclass(frozen=True, eq=False)
class Idle:
    take: Take  # all of it, over the place where the rig stands
    seconds: float


@dataclass(frozen=True, eq=False)
class ClipSet:
    clips: tuple[Clip, ...]  # as `Rhythm.members`
    idle: Idle | None = None

    @staticmethod
    def of(clips: Sequence[Clip], idle: Idle | None = None) -> "ClipSet":
        ordered = sorted(clips, key=lambda clip: (bool(clip.style), clip.speed))
        if not ordered or ordered[0].style:
            raise SurefootError(
                "The Cycles need one that walks or runs, and has no Style. Add one, or remove them "
                "all to generate the walk."
            )
        found = ClipSet(tuple(ordered), idle)
        return found if all(clip.own_steps for clip in clips) else found.with_generated_steps()

    @property
    def own_steps(self) -> bool:
        return self.clips[0].own_steps

    def with_generated_steps(self) -> "ClipSet":
        clips = (x.with_generated_steps() if x.own_steps else x for x in self.clips)
        return replace(self, clips=tuple(clips))

    @cached_property
    def takes(self) -> list[Take]:
        return [on_the_spot(clip.take, clip.contacts) for clip in self.clips]

    @cached_property
    def leads(self) -> Array:
        """The share of a cycle by which each is ahead, so that their first legs land together."""
        lands = np.array([clip.contacts.lands[0] for clip in self.clips])
        return np.asarray(lands - lands[0])

    def rhythm(self, fps: float) -> Rhythm:
        first, *others = (
            x.rhythm(fps, lead) for x, lead in zip(self.clips, self.leads, strict=True)
        )
        return replace(first, others=tuple(others))

    def mix(self, phases: Array, shares: Array, vigour: Array, times: Array | None = None) -> "Mix":
        """`phases` and `shares` are (clips, frames). Given the `times`, it idles as it stands."""
        amounts = stacked(shares, vigour)
        layers = [(x, Playback(*own)) for x, *own in zip(self.takes, phases, amounts, strict=True)]
        layers = layers[:1] + [each for each in layers[1:] if each[1].amounts.any()]
        if self.idle and times is not None:
            layers.insert(0, (self.idle.take, Playback(times / self.idle.seconds, 0 * times + 1)))
        return Mix(layers)


def stacked(shares: Array, vigour: Array) -> Array:
    """How much of each clip to lay over those before it, for it to end up with its share."""
    weights = shares * vigour
    return np.asarray(weights / np.maximum(1 - vigour + weights.cumsum(axis=0), 1e-12))


@dataclass(frozen=True, eq=False)
class Mix:
    """Takes, each laid over those before it, and the first over the standing pose."""

    layers: list[tuple[Take, Playback]]

    def values(self, samples_of: Callable[[Take], Array], standing: Array) -> Array:
        for take, play in self.layers:
            standing = play.values(samples_of(take), standing)
        return standing

    def motions(self, bone: int) -> Array:
        """(frames, 4, 4) from standing."""
        motions = np.eye(4)
        for take, play in self.layers:
            motions = play.motions(take.motion(bone), take.rig.joints[bone], motions)
        return motions

    def poses(self) -> tuple[Pose, Pose | None]:
        """A plan's `pose` and `stand_in_pose`."""

        def played(samples: list[Pose], pose: Pose) -> Pose:
            for (_, play), own in zip(self.layers, samples, strict=True):
                pose = play.pose(own, pose)
            return pose

        return taken_poses([take for take, _ in self.layers], played)
