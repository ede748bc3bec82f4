"""Turn a whole leg about its own line, which decides where its knee points."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..maths.arrays import UP, Array, apply, compose, cross, lerp, unit, wrap
from ..maths.rotations import about
from ..maths.series import smooth_cover
from ..plan.plan import Plan
from ..steps.foot_plan import FootPlan

LOW_JOINT = 0.1  # leg lengths; a hock that stands lower is kept this far over the ground
SHIN_SHARES = np.array([0.0, 0.15, 0.4])  # from that joint toward the ankle
MOST_SWIVEL = np.radians(50)


def leg_swivel(leg: Leg, foot: FootPlan, plan: Plan, hip: Array) -> Array:
    """(frames, 3, 3)"""
    if foot.posed is not None:
        turned = np.eye(3) if foot.knee_turn is None else about(UP, foot.knee_turn)
        return compose(turned, foot.posed[0])
    swivel = _following(leg, foot, hip, plan.body[:, :3, :3], plan.travel[:, :3, :3])
    if not plan.ground.climbs and leg.lowest_joint < LOW_JOINT:
        return _with_joint_clear(leg, foot, plan, hip, swivel)
    return swivel


def _following(leg: Leg, foot: FootPlan, hip: Array, body: Array, travel: Array) -> Array:
    """A leg under the body turns with its foot; a sprawled one swings round its hip."""
    under = wrap(foot.yaw - np.arctan2(travel[:, 1, 0], travel[:, 0, 0]))
    now = apply(body.swapaxes(-1, -2), foot.ankle - hip)
    standing = leg.joints[-1] - leg.joints[0]
    out = wrap(np.arctan2(now[:, 1], now[:, 0]) - np.arctan2(standing[1], standing[0]))
    if leg.sprawl == 0 or not leg.folding.bends:
        return compose(travel, about(UP, under))
    return compose(body, about(UP, (1 - leg.sprawl) * under + leg.sprawl * out))


def _with_joint_clear(leg: Leg, foot: FootPlan, plan: Plan, hip: Array, swivel: Array) -> Array:
    """Turn a folded leg about its own line, to lift its lowest joint over steps and bumps."""
    line = foot.ankle - hip
    turns = leg.folding.solve(line, swivel, foot.longest)
    joints = apply(turns, np.diff(leg.joints, axis=0)[:, None]).cumsum(axis=0)
    joint = joints[leg.joints[1:-1, 2].argmin()]

    # An edge may touch the skin beside the joint too, or the shin on its way to the ankle.
    behind = hip + joint - LOW_JOINT * plan.travel[:, :3, 0]
    probes = np.array([behind, *(hip + lerp(joint, line, share) for share in SHIN_SHARES[1:])])
    ground = plan.ground.at(np.tile(np.arange(len(hip)), len(probes)))
    floors = ground.cast_down(probes.reshape(-1, 3) + 0.4 * UP, 0.8)[0].reshape(len(probes), -1)
    moving = np.minimum(2 * plan.vigour, 1)
    room = lerp(leg.lowest_joint, LOW_JOINT, moving) - 0.005
    depths = np.nan_to_num(floors + np.outer(1 - SHIN_SHARES, room) - probes[..., 2]).clip(0)
    lift = (depths / (1 - SHIN_SHARES[:, None])).max(axis=0)

    lever = cross(unit(line), joint)[:, 2]  # how fast it rises as the leg turns
    angles = smooth_cover(lift / np.maximum(np.abs(lever), 0.1), 0.3 / plan.times[1])
    angles = np.minimum(1.15 * angles, MOST_SWIVEL) * np.sign(lever.mean())
    return compose(about(unit(line), angles), swivel)
