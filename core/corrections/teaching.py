"""Turn the user's change to one frame into an example."""

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, inverse_affine, norm, reject, transform, unit
from ..maths.rotations import about, signed_angle, to_vector, yaw_of
from ..plan.change import Change, added, between_poses, body_motion, turns_from_standing
from .field import Example, Field
from .situations import BODY_FEATURES


def example_from(rig: Rig, before: Array, after: Array, situation: Array, least: float) -> Example:
    """The two are bones' matrices in leg lengths. Changes smaller than `least` are left out."""
    legs = {i: _leg_change(rig, i, before, after) for i in range(len(rig.legs))}
    legs = {i: values for i, values in legs.items() if np.abs(values).max() > 3 * least}
    return Example(situation, between_poses(rig, before, after, least), legs)


def on_top_of(
    rig: Rig, example: Example, shown: list[Field], others: list[Field], revised: Example | None
) -> Example:
    """What a field must hold, beside the `others`, to give the pose that the user made.

    That pose was a change to a bake of the `shown` fields. An example that is `revised` keeps the
    parts that were not posed again.
    """
    here = example.situation[None]
    kept = revised or example
    signed = [(field, 1) for field in shown] + [(field, -1) for field in others]
    change: Change = {}
    if example.change or kept.change:
        trunks = (
            {key: sign * values[0] for key, values in field.trunk_change(rig, here).items()}
            for field, sign in signed
        )
        change = {key: v for key, v in added(example.change, *trunks).items() if norm(v) > 1e-6}
    legs = {
        i: example.legs.get(i, np.zeros((3, 3)))
        + sum(sign * field.leg_change(rig, i, here)[0] for field, sign in signed)
        for i in sorted(example.legs | kept.legs)
    }
    return Example(example.situation, change, legs)


def telling_features(example: Example) -> tuple[str, ...]:
    """For a first field: the phase for a change to legs alone, else what marks the situation."""
    if not example.change:
        return ("PHASE",)
    marked = np.abs(example.situation[: len(BODY_FEATURES)]) * (1, 1, 1, 0.5)
    chosen = np.flatnonzero(marked > max(0.6 * marked.max(), 0.15))[:3]
    return tuple(list(BODY_FEATURES)[i] for i in chosen) or ("SLOPE_ALONG", "SLOPE_ACROSS")


def _leg_change(rig: Rig, index: int, before: Array, after: Array) -> Array:
    """A leg is unchanged if its foot has stayed, or if it has only gone along with its hip."""
    leg = rig.legs[index]
    heading = about(UP, -yaw_of(body_motion(rig, before)[:3, :3]))
    standing = inverse_affine(rig.standing[leg.bones.end])
    parent = rig.figure.skeleton.parents[leg.bones.chain[0]]

    def change(then: Array) -> Array:
        (hip, knee, ankle), (_, new_knee, new_ankle) = (
            (
                *each[(2 * leg.bones.chain)[:2], :3, 3],
                transform(each[leg.bones.end] @ standing, leg.joints[-1]),
            )
            for each in (then, after)
        )
        turns = [turns_from_standing(rig, each)[leg.bones.end] for each in (then, after)]
        tilt = to_vector(turns[1] @ turns[0].T) * (leg.bones.foot >= 0)
        line = unit(hip - ankle)
        clear = norm(reject(knee - hip, line)) > 0.03 and norm(new_ankle - ankle) < 0.02
        swivel = signed_angle(knee - hip, new_knee - after[leg.bones.chain[0], :3, 3], line) * clear
        return np.array([heading @ (new_ankle - ankle), heading @ tilt, swivel * UP])

    carried = after[parent] @ inverse_affine(before[parent]) @ before
    return min(change(before), change(carried), key=lambda values: float(np.abs(values).sum()))
