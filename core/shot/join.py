"""Join a solved walk to the rig's own animation.

First the body and the legs are joined in the world, where planted feet can be held until they step.
What is then left over is small, or is no concern of the feet's, and is joined channel by channel.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.figure import with_ancestors
from ..anatomy.rig import Rig
from ..ik.settings import SolverSettings
from ..maths.arrays import UP, Array, affine, apply, compose, inverse_affine, norm, transform
from ..maths.rotations import about, from_vector, orthonormal, to_vector, yaw_of
from ..maths.series import falling, runs
from ..motion import Motion
from ..plan.plan import Plan
from ..poser import Poser
from ..skeleton import lineage
from ..solve.leg_posing import pose_leg_near
from ..steps.contact import low_moves
from ..steps.foot_path import FootPose
from .decay import FASTEST_TURN, Decay, seconds_for
from .match import CUT, Match

SHORTEST_SWING = 0.2  # seconds in the air, in which a foot makes up its difference
TOUCHING_DOWN = 0.1  # seconds
SAME = 1e-5  # of a channel


@dataclass(frozen=True, eq=False)
class Join:
    rig: Rig
    plan: Plan
    match: Match

    @cached_property
    def decay(self) -> Decay:
        return Decay(len(self.plan.times), self.plan.fps, self.match.is_exit)

    def armature(self, worlds: Array) -> Array:
        """For an object that travels. Its matrices (frames, 4, 4) are in the course's space."""
        standing = self.rig.to_body @ self.rig.figure.world
        unstand = inverse_affine(standing)
        own = self._in_course(self.match.take.to_body) @ unstand
        return np.asarray(self._root(worlds @ unstand, own, standing[:3, 3]) @ standing)

    def travel(self, travel: Array) -> Array:
        root = self.match.root
        return travel if root < 0 else self._root(travel, self._own(root), self.rig.joints[root])

    def pose(self, poser: Poser, settings: SolverSettings) -> None:
        """The body, the legs, and all that carries them."""
        rig = self.rig
        parents = poser.skeleton.parents
        above_legs = [parents[leg.bones.chain[0]] for leg in rig.legs]
        carriers = with_ancestors(parents, np.array([rig.body_bone, *above_legs]))
        bones = [x for x in poser.skeleton.parents_first if carriers[x] and x not in rig.leg_bones]
        walked = {bone: self._walked(poser, bone) for bone in (*bones, *rig.leg_bones)}

        body = rig.body_bone
        seconds = self._seconds(walked[body], self._own(body), rig.joints[body])
        roots = lineage(parents, body)[1:]
        for bone in bones:
            given = walked[bone], self._own(bone), rig.joints[bone]
            poser.move(bone, self._root(*given) if bone in roots else self._rigid(*given, seconds))

        for index, leg in enumerate(rig.legs):
            posed = [self._turned(walked[bone], bone, seconds) for bone in leg.bones.chain]
            joined = self._foot(index, walked, seconds)
            foot = replace(self.plan.feet[index], **vars(joined), posed=np.array(posed))
            pose_leg_near(rig, index, poser, self.plan, foot, settings)

    def channels(self, motion: Motion) -> Motion:
        """In the matched frame, every one has just the value that it had."""
        own = self.match.take.pose
        standing = self.rig.figure.pose
        moved = motion.rotations.keys() | motion.locations.keys() | motion.scales.keys()
        bones = [x for x in range(len(standing.scale)) if x in moved or x not in self.match.spared]
        decay = self.decay

        def differing(walked: dict[int, Array], still: Array, wanted: Array) -> dict[int, Array]:
            values = {bone: walked.get(bone, still[None, bone]) for bone in bones}
            return {
                bone: each
                for bone, each in values.items()
                if bone in walked or np.abs(wanted[:, bone] - each).max() > SAME
            }

        rotations = differing(motion.rotations, standing.rotation, own.rotation)
        turns = [own.rotation[0, bone] @ x[decay.edge].T for bone, x in rotations.items()]
        seconds = seconds_for(float(norm(to_vector(np.array(turns))).max()))
        locations = differing(motion.locations, standing.location, own.location)
        scales = differing(motion.scales, standing.scale, own.scale)
        cut = CUT / float(norm((self.rig.to_body @ self.rig.figure.world)[:3, 0]))
        steady = self.match.supports  # their speed is matched already, with the feet held

        def turned(bone: int, walked: Array) -> Array:
            fastest = FASTEST_TURN * (bone not in steady)
            return decay.turned(walked, own.rotation[:, bone], seconds, fastest)

        def shifted(by_bone: dict[int, Array], wanted: Array, fastest: float) -> dict[int, Array]:
            return {
                bone: x + decay.offsets(x, wanted[:, bone], seconds, fastest * (bone not in steady))
                for bone, x in by_bone.items()
            }

        return replace(
            motion,
            rotations={bone: turned(bone, each) for bone, each in rotations.items()},
            locations=shifted(locations, own.location, cut),
            scales=shifted(scales, own.scale, FASTEST_TURN),
        )

    def gap(self, index: int) -> float:
        """Along the ground, from where the match has a foot to where the plan has it."""
        leg = self.rig.legs[index]
        foot = self.plan.feet[index]
        pivot = self.match.pivots[index]
        edge = self.decay.edge
        planned = foot.ankle[edge] + foot.rotation[edge] @ (pivot - leg.joints[-1])
        return float(norm((transform(self._own(leg.bones.end)[0], pivot) - planned)[:2]))

    def _in_course(self, motions: Array) -> Array:
        """For the matched frame and its neighbour outside, (2, 4, 4) in the world."""
        if (placements := self.plan.ground.placements) is None:
            return motions
        here, inside = self.decay.from_match(placements)[:2]
        outside = here @ inverse_affine(inside) @ here
        return np.asarray(inverse_affine(np.array([here, outside])) @ motions)

    def _own(self, bone: int) -> Array:
        return self._in_course(self.match.take.motion(bone))

    def _walked(self, poser: Poser, bone: int) -> Array:
        turns = poser.turn_of(bone)
        motions = affine(turns, poser.head(bone) - apply(turns, self.rig.joints[bone]))
        return np.broadcast_to(motions, self.plan.travel.shape)

    def _turned(self, walked: Array, bone: int, seconds: float) -> Array:
        return self.decay.turned(walked[:, :3, :3], self._own(bone)[:, :3, :3], seconds)

    def _seconds(self, walked: Array, own: Array, pivot: Array) -> float:
        here = walked[self.decay.edge]
        angle = norm(to_vector(orthonormal(own[0, :3, :3] @ here[:3, :3].T)))
        return seconds_for(
            float(angle), float(norm(transform(own[0], pivot) - transform(here, pivot)))
        )

    def _rigid(self, walked: Array, own: Array, pivot: Array, seconds: float) -> Array:
        """Motions (frames, 4, 4)."""
        turns = self.decay.turned(walked[:, :3, :3], orthonormal(own[:, :3, :3]), seconds)
        places = transform(walked, pivot)
        places = places + self.decay.offsets(places, transform(own, pivot), seconds, CUT)
        return affine(turns, places - apply(turns, pivot))

    def _root(self, walked: Array, own: Array, pivot: Array) -> Array:
        """An animator may leave it far behind the body. It is not seen, so it can take its time."""
        gap = norm(transform(own[0], pivot) - transform(walked[self.decay.edge], pivot))
        return self._rigid(walked, own, pivot, self._seconds(walked, own, pivot) + float(gap) / 2)

    def _foot(self, index: int, walked: dict[int, Array], seconds: float) -> FootPose:
        leg = self.rig.legs[index]
        decay = self.decay
        pivot = self.match.pivots[index]
        held = self._held(index)
        settling = np.minimum(held, decay.fading(seconds))
        is_down = any(each.leg == index for each in self.match.footings)
        planted = self.plan.feet[index].planted

        def turned(bone: int) -> Array:
            """It may come down flat where it stands, but must not twist there."""
            turns = walked[bone][:, :3, :3]
            difference = self._own(bone)[0, :3, :3] @ turns[decay.edge].T
            yaw = yaw_of(difference)
            tilt = from_vector(np.outer(settling, to_vector(about(UP, -yaw) @ difference)))
            return compose(about(UP, yaw * held), tilt, turns)

        places = transform(walked[leg.bones.end], pivot)
        own = transform(self._own(leg.bones.end), pivot)
        here, inside = decay.from_match(places)[:2]
        places = places + held[:, None] * (own[0] - here)
        rotation = turned(leg.bones.end)
        ankle = places + apply(rotation, leg.joints[-1] - pivot)
        joined = FootPose(ankle, rotation, turned(leg.bones.all[-1]))

        foot, toe = (walked[bone] for bone in (leg.bones.end, leg.bones.all[-1]))
        unjoined = FootPose(transform(foot, leg.joints[-1]), foot[:, :3, :3], toe[:, :3, :3])
        shares = held if is_down else settling
        if is_down and not planted[decay.edge]:  # it comes down at the last, or it would drag
            shares = decay.fading(TOUCHING_DOWN)
        ankle = ankle + self._grounding(index, joined, unjoined, shares)

        if not planted[decay.edge]:
            airborne = np.logical_and.accumulate(decay.from_match(~planted)).sum()
            impetus = decay.impetus((own[0] - own[1]) - (inside - here), CUT)
            ankle += impetus * falling(decay.inward * decay.fps / airborne)[:, None]
        return replace(joined, ankle=ankle)

    def _grounding(self, index: int, joined: FootPose, unjoined: FootPose, shares: Array) -> Array:
        """Moves (frames, 3) that keep a sole as high as the walk has it, and as still.

        It keeps its `shares` of the height by which it differs at the match.
        """
        decay = self.decay
        leg = self.rig.legs[index]
        poses = (FootPose.turned(leg, *vars(each).values()) for each in (joined, unjoined))
        soles = [decay.from_match(each.sole(leg)) for each in poses]
        stays = np.logical_and.accumulate(decay.from_match(self.plan.feet[index].planted))[1:]
        slips = np.subtract(*(low_moves(sole, sole[..., 2]) for sole in soles)) * stays[:, None]
        moves = -decay.from_match(np.vstack([np.zeros(3), slips.cumsum(axis=0)]))
        moves *= self._held(index)[:, None]

        rises = decay.from_match(np.subtract(*(sole[..., 2].min(axis=1) for sole in soles)))
        moves[:, 2] = shares * rises[decay.edge] - rises
        return np.asarray(moves)

    def _held(self, index: int) -> Array:
        """(frames,) the share of its difference that a foot keeps. That only falls in the air."""
        decay = self.decay
        aloft = ~decay.from_match(self.plan.feet[index].planted)
        swing = np.ptp(runs(aloft)[0]) if aloft.any() else 0
        held = falling(np.r_[0, np.cumsum(aloft[1:])] / max(swing, SHORTEST_SWING * decay.fps))
        if held[-1]:  # it never takes that step, so it has to slide
            held = held * decay.from_match(decay.fading(np.inf))
        return decay.from_match(held)
