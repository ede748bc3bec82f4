"""A field: examples of a change of pose, blended by how like the present their situations are."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..anatomy.twins import MIRROR, image_gaps, twin_bones
from ..maths.arrays import Array, norm, reject, unit
from ..plan.change import SHIFT, TURN, Change, mixed
from .situations import state_of

SHARPEST = 1e4  # the weight of an example whose situation is the present one
BACKGROUND = 0.15  # the weight of no change at all, by which a field fades far from its examples
ALIKE = 0.12  # situations nearer than this count as one


@dataclass(frozen=True, eq=False)
class Example:
    situation: Array  # one row of `situations`
    change: Change
    legs: dict[int, Array]  # (3, 3): the foot's shift, its turn, and the knee's turn about Z


@dataclass(frozen=True, eq=False)
class Field:
    features: tuple[str, ...]
    examples: list[Example]
    mirrored: bool  # the examples hold for the other side too, and for every leg

    def trunk_change(self, rig: Rig, situations: Array) -> Change:
        known = [
            (state_of(e.situation, self.features, 0), e.change)
            for e in self.examples
            if e.change or not e.legs
        ]
        if self.mirrored:
            twins = twin_bones(rig)
            twin_leg = int(image_gaps(rig.hips)[0].argmin())
            known += [
                (state_of(e.situation, self.features, twin_leg, True), _mirror(e.change, twins))
                for e in self.examples
                if e.change
            ]
        if not known:
            return {}
        states, changes = zip(*known, strict=True)
        return mixed(changes, shares(state_of(situations, self.features, 0), np.array(states)))

    def turns(self, rig: Rig) -> dict[int, float]:
        """The bones that it bends, and the most that it swings each, in radians."""
        changes = [example.change for example in self.examples]
        changes += [_mirror(change, twin_bones(rig)) for change in changes if self.mirrored]
        turns: dict[int, float] = {}
        for bone, turn in (item for change in changes for item in change.items() if item[0] >= 0):
            swing = norm(reject(turn, unit(rig.standing[bone, :3, 1])))
            turns[bone] = max(turns.get(bone, 0.0), float(swing))
        return turns

    def leg_change(self, rig: Rig, leg: int, situations: Array) -> Array:
        """(frames, 3, 3)"""
        known = []
        for example in self.examples:
            for taught, values in example.legs.items():
                flip = rig.legs[taught].side != rig.legs[leg].side
                if self.mirrored or taught == leg:
                    state = state_of(example.situation, self.features, taught, flip)
                    known.append((state, values * [MIRROR, -MIRROR, -MIRROR] if flip else values))
        if not known:
            return np.zeros((len(situations), 3, 3))
        states, values = map(np.array, zip(*known, strict=True))
        return np.tensordot(shares(state_of(situations, self.features, leg), states), values, 1)


def shares(states: Array, known: Array) -> Array:
    """(frames, examples), by inverse squared distance.

    The rest goes to neutral examples: one in the plain situation, and one opposite each example,
    so that what is taught uphill does not show downhill. A taught example nearby replaces them.
    """
    neutral = np.vstack([0 * known[0], -known])
    room = np.maximum(norm(neutral) / 2, ALIKE)
    neutral = neutral[norm(neutral[:, None] - known).min(axis=1) > room]
    distances = norm(states[:, None] - np.vstack([known, neutral]))
    weights = 1 / np.maximum(distances**2, 1 / SHARPEST)
    return np.asarray(weights[:, : len(known)] / (weights.sum(axis=1, keepdims=True) + BACKGROUND))


def _mirror(change: Change, twins: Array) -> Change:
    return {
        key if key in (SHIFT, TURN) else int(twins[key]): vector
        * (MIRROR if key == SHIFT else -MIRROR)
        for key, vector in change.items()
    }
