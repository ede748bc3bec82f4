"""The result of a bake, ready to be keyed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .errors import SurefootError
from .maths.arrays import Array, lerp, norm, smoothstep
from .maths.rotations import blend
from .skeleton import Pose

MOST_FRAMES = 100_000  # in one bake
MOST_BONE_FRAMES = 10_000_000  # where every bone is read in every frame; about 4 GB
CARRYING = 0.2  # of the farthest that any bone gets in one loop


def check_bone_frames(bones: int, frames: int) -> None:
    if bones * frames > MOST_BONE_FRAMES:
        raise SurefootError(
            f"For {bones:,} bones, the most is {MOST_BONE_FRAMES // bones:,} frames at a time, "
            f"and this is {frames:,}. Do it in parts."
        )


@dataclass(frozen=True, eq=False)
class Motion:
    """Channels over consecutive frames, for the bones that move."""

    frames: int
    rotations: dict[int, Array]  # (frames, 3, 3) by bone
    locations: dict[int, Array]  # (frames, 3) by bone
    scales: dict[int, Array] = field(default_factory=dict)
    world: Array | None = None  # (frames, 4, 4) if the armature object itself moves

    def cut(self, frames: slice | Array) -> "Motion":
        rotations, locations, scales = (
            {
                bone: np.broadcast_to(v, (self.frames, *v.shape[1:]))[frames]
                for bone, v in part.items()
            }
            for part in (self.rotations, self.locations, self.scales)
        )
        world = None if self.world is None else self.world[frames]
        return Motion(len(np.arange(self.frames)[frames]), rotations, locations, scales, world)

    @staticmethod
    def joined(parts: Sequence["Motion"], standing: Pose) -> "Motion":
        """One after another. A bone that only some of them move stands in the others."""

        def channel(name: str, still: Array) -> dict[int, Array]:
            bones = sorted({bone for each in parts for bone in getattr(each, name)})
            return {
                bone: np.concatenate(
                    [
                        np.broadcast_to(
                            getattr(each, name).get(bone, still[bone]),
                            (each.frames, *still.shape[1:]),
                        )
                        for each in parts
                    ]
                )
                for bone in bones
            }

        worlds = [each.world for each in parts if each.world is not None]
        return Motion(
            frames=sum(each.frames for each in parts),
            rotations=channel("rotations", standing.rotation),
            locations=channel("locations", standing.location),
            scales=channel("scales", standing.scale),
            world=np.concatenate(worlds) if worlds else None,
        )

    def closed(self, *, travels: bool) -> "Motion":
        """Its last frame is exactly its first, but for the bones that carry its travel."""
        gaps = {bone: float(norm(each[-1] - each[0])) for bone, each in self.locations.items()}
        is_carried = travels and self.world is None
        stride = max(gaps.values(), default=0.0) if is_carried else np.inf
        round_again = self.cut(np.arange(self.frames) % (self.frames - 1))
        carriers = {x: self.locations[x] for x, gap in gaps.items() if gap > CARRYING * stride}
        return replace(round_again, locations=round_again.locations | carriers, world=self.world)

    def eased_from(self, earlier: "Motion") -> "Motion":
        """Starting as a shorter motion does, and leaving it by that one's end."""
        count = earlier.frames
        shares = smoothstep(np.arange(1, count + 1) / (count + 1))
        whole = self.cut(np.arange(self.frames))
        for bone in whole.rotations.keys() & earlier.rotations.keys():
            own = whole.rotations[bone]
            own[:count] = blend(earlier.rotations[bone], own[:count], shares)
        for bone in whole.locations.keys() & earlier.locations.keys():
            own = whole.locations[bone]
            own[:count] = lerp(earlier.locations[bone], own[:count], shares[:, None])
        return whole

    def on(self, base: Pose) -> Pose:
        """A copy of `base` (frames, bones, ...) with these channels. Their last frame is held."""
        pose = Pose(*(values.copy() for values in vars(base).values()))
        whole = self._held(len(base.scale))
        moving = whole.locations, whole.rotations, whole.scales
        for channel, by_bone in zip(vars(pose).values(), moving, strict=True):
            for bone, values in by_bone.items():
                channel[:, bone] = values
        return pose

    def over_motion(self, beneath: "Motion") -> "Motion":
        """With the channels that only another has. Its last frame is held."""
        held = beneath._held(self.frames)
        return replace(
            self,
            rotations=held.rotations | self.rotations,
            locations=held.locations | self.locations,
            scales=held.scales | self.scales,
        )

    def _held(self, frames: int) -> "Motion":
        return self.cut(np.minimum(np.arange(frames), self.frames - 1))

    def over(self, base: Pose, standing: Pose) -> "Motion":
        """With the channels in which `base` (frames, bones, ...) leaves the standing pose."""

        def moving(values: Array, still: Array) -> dict[int, Array]:
            change = np.abs(values - still).reshape(*values.shape[:2], -1).max(axis=(0, 2))
            return {bone: values[:, bone] for bone in np.flatnonzero(change > 1e-6).tolist()}

        return replace(
            self,
            rotations=moving(base.rotation, standing.rotation) | self.rotations,
            locations=moving(base.location, standing.location) | self.locations,
            scales=moving(base.scale, standing.scale) | self.scales,
        )
