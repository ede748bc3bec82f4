"""Put plans together."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..ground.placed import PlacedGround
from ..maths.arrays import Array
from ..steps.foot_plan import FootPlan
from .plan import Plan


def spliced(plans: Sequence[Plan]) -> Plan:
    """One after another. Each foothold of the result is stood on, in order."""
    first = plans[0]

    def field_by_field(name: str) -> Any:
        parts = [getattr(plan, name) for plan in plans]
        names = [field.name for field in fields(parts[0])]
        return type(parts[0])(*(np.concatenate([getattr(x, n) for x in parts]) for n in names))

    def poses(name: str) -> Any:
        pose = getattr(first, name)
        return pose if pose is None or len(pose.scale) == 1 else field_by_field(name)

    def by_bone(name: str) -> dict[int, Array]:
        """Only bends can be missing from a piece, and none is zero."""
        bones = sorted({bone for plan in plans for bone in getattr(plan, name)})
        return {
            bone: np.concatenate(
                [getattr(plan, name).get(bone, np.zeros((len(plan.times), 3))) for plan in plans]
            )
            for bone in bones
        }

    body = np.concatenate([plan.body for plan in plans])
    return replace(
        first,
        times=np.arange(len(body)) * first.times[1],
        ground=PlacedGround.joined([plan.ground for plan in plans]),
        pose=poses("pose"),
        travel=np.concatenate([plan.travel for plan in plans]),
        body=body,
        feet=[FootPlan.joined(feet) for feet in zip(*(plan.feet for plan in plans), strict=True)],
        turns=by_bone("turns"),
        moves=by_bone("moves"),
        bends=by_bone("bends"),
        stand_in_pose=poses("stand_in_pose"),
        gait=first.gait and field_by_field("gait"),
    )


def spliced_footing(plans: Sequence[Plan]) -> Plan:
    """Only where the body and the feet go, for plans that different controllers have made."""

    def bare(plan: Plan) -> Plan:
        feet = [replace(foot, posed=None, knee_turn=None) for foot in plan.feet]
        return Plan(plan.times, plan.ground, plan.pose[:1], plan.travel, plan.body, feet)

    return spliced([bare(each) for each in plans])
