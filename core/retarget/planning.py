"""Plan another body's take for this one, with the feet held where that had them down."""

from dataclasses import dataclass, replace

import numpy as np

from ..body.carriage import sink_to_reach
from ..body.unfolding import rises
from ..clip.pinning import FootTrack, locked_feet
from ..clip.stances import stances
from ..clip.take import Take
from ..ground.placed import PlacedGround
from ..ground.surfaces import LevelFloor
from ..maths.arrays import UP, Array, affine, inverse_affine, norm, scaling
from ..maths.rotations import about
from ..maths.series import blur, blur_vectors
from ..plan.plan import Plan
from ..steps.contact import low_moves
from ..steps.foot_path import FootPose
from .mapping import mapped
from .pairing import Pairing

# In leg lengths
IN_PLACE = 0.6  # a clip whose hips keep within this goes nowhere
SAME_FLOOR = 0.1  # as that on which the source stands
TREADING = 0.4  # a second, from which the floor of such a clip passes under it
TOUCHING = 0.03
CUT = 0.3  # that a joint moves in one frame

CUT_RATIO = 3.0  # to its usual move in the opening frames
OPENING = 10  # frames
CALIBRATING = 4  # frames, at most
STEADYING = 0.5  # seconds to each side


@dataclass(frozen=True, eq=False)
class Retargeted:
    """A take of another body. One that walks on the spot is planned as if it went on."""

    pairing: Pairing
    take: Take  # over a floor at the height 0
    planted: list[Array]  # by the source's leg
    onward: Array  # (frames, 3) what has been added to its travel
    goes_nowhere: bool

    @staticmethod
    def of(pairing: Pairing, take: Take, fps: float) -> "Retargeted":
        take = _without_calibration(take)
        hips = take.hips.mean(axis=0)
        goes_nowhere = bool(np.ptp(hips[:, :2], axis=0).max() < IN_PLACE)
        onward = np.outer(np.arange(len(hips)), _treadmill(take, fps) * goes_nowhere)
        take = replace(take, to_body=affine(np.eye(3), onward) @ take.to_body)

        planted = stances(take.soles, take.hips, fps)
        lower = affine(np.eye(3), -_floor(take, planted) * UP)
        take = replace(take, to_body=lower @ take.to_body)
        return Retargeted(pairing, take, planted, pairing.scale * onward, goes_nowhere)

    @property
    def carrier(self) -> Array:
        """(frames, 4, 4) in Blender's world, that takes the added travel out again."""
        to_body = self.pairing.target.to_body
        return np.asarray(inverse_affine(to_body) @ affine(np.eye(3), self.onward) @ to_body)

    def plan(self, fps: float) -> Plan:
        """From where the target stands."""
        pairing = self.pairing
        rig = pairing.target
        moving = mapped(pairing, self.take.motion)
        home = scaling(1 / rig.size) @ inverse_affine(rig.to_body)
        turn = home[:3, :3]

        tracks = []
        for leg, foot, posed, index in zip(
            rig.legs, moving.feet, moving.posed, pairing.legs, strict=True
        ):
            pose = FootPose(
                foot.ankle @ turn.T + home[:3, 3], turn @ foot.rotation, turn @ foot.toe_rotation
            )
            sole = FootPose.turned(leg, *vars(pose).values()).sole(leg)
            tracks.append(FootTrack(leg, pose, sole, turn @ posed, self.planted[index]))
        floor = float(home[2, 3])
        feet, _ = locked_feet(rig, tracks, floor, None, fps)

        times = np.arange(len(moving.body)) / fps
        plan = Plan(
            times=times,
            ground=PlacedGround.still(LevelFloor(floor), times),
            pose=rig.figure.pose[None],
            travel=home @ self._travel(moving.hips, moving.body, fps),
            body=home @ moving.body,
            feet=feet,
            turns={bone: turn @ each for bone, each in moving.turns.items()},
            keeps_posed=not any(leg.folding.is_stiff for leg in rig.legs),
            recorded_feet=True,
        )
        hips = moving.hips @ turn.T + home[:3, 3]
        sunk = sink_to_reach(rig, hips, feet, fps / 2)
        if (lifts := rises(rig, hips - np.outer(sunk, UP), feet, fps / 2)) is not None:
            sunk = sunk - lifts.mean(axis=0)  # a leg with no knee cannot crouch
        return plan.lowered(sunk)

    def _travel(self, hips: Array, body: Array, fps: float) -> Array:
        """The root goes smoothly under the body, or stays put under one that goes nowhere."""
        if self.goes_nowhere:
            return affine(np.eye(3), self.onward)
        headings = np.unwrap(np.arctan2(-body[:, 0, 1], body[:, 1, 1]))
        places = blur_vectors(hips.mean(axis=0) * (1, 1, 0), STEADYING * fps, keep_trend=True)
        return affine(about(UP, blur(headings, STEADYING * fps)), places)


def _without_calibration(take: Take) -> Take:
    """Capture often starts with a T-pose, and a jump as the tracking locks on.

    The motion is carried back over those frames.
    """
    places = take.to_body[:OPENING, None] @ take.matrices[:OPENING, :, :, 3:]
    moves = norm(np.diff(places[..., :3, 0], axis=0)).max(axis=1)
    cuts = np.flatnonzero(moves[:-2][:CALIBRATING] > max(CUT, CUT_RATIO * np.median(moves[1:])))
    if not len(cuts):
        return take

    first = cuts[-1] + 1
    back = np.arange(first, 0, -1)

    def carried_back(values: Array) -> Array:
        earlier = values[first] + np.multiply.outer(back, values[first] - values[first + 1])
        return np.concatenate([earlier, values[first:]])

    return replace(take, matrices=carried_back(take.matrices), to_body=carried_back(take.to_body))


def _treadmill(take: Take, fps: float) -> Array:
    """(3,) the travel in a frame at which the feet that are down would be still."""
    heights = np.array([sole[..., 2].min(axis=1) for sole in take.soles])
    down = np.maximum(heights[:, 1:], heights[:, :-1]) < np.percentile(heights, 5) + TOUCHING
    moves = np.array([low_moves(sole, sole[..., 2]) for sole in take.soles])[down] * (1, 1, 0)
    usual = np.median(moves, axis=0) if len(moves) else np.zeros(3)
    return np.asarray(-usual * (norm(usual) * fps > TREADING))


def _floor(take: Take, planted: list[Array]) -> float:
    """Where its feet come down; but a source that stands on the scene's floor may be in the air."""
    lows = [sole[mask][..., 2].min(axis=1) for sole, mask in zip(take.soles, planted, strict=True)]
    lows = np.concatenate(lows)
    heights = np.array([sole[..., 2].min(axis=1) for sole in take.soles])
    floor = float(np.percentile(lows, 25) if len(lows) else heights.min())
    is_grounded = abs(take.rig.placement[0][2]) < SAME_FLOOR * take.rig.size
    return 0.0 if is_grounded and floor > SAME_FLOOR else floor
