"""Cut plans and put them together."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..skeleton import Pose
from .footholds import Footholds
from .plan import FootPlan, Going, Plan


def spliced(pieces: Sequence[tuple[Plan, Array]]) -> Plan:
    """The given frames of each plan, one after another."""
    first = pieces[0][0]

    def joined(part: Callable[[Plan], Any], axis: int = 0) -> Array:
        return np.concatenate([part(plan).take(rows, axis) for plan, rows in pieces], axis)

    def poses(name: str) -> Any:
        if (pose := getattr(first, name)) is None or len(pose.scale) == 1:
            return pose
        return Pose(
            *(joined(lambda p, f=f: getattr(getattr(p, name), f.name)) for f in fields(Pose))
        )  # type: ignore[misc]

    def by_bone(name: str) -> dict[int, Array]:
        bones = sorted({bone for plan, _ in pieces for bone in getattr(plan, name)})
        # Only bends can be missing from a piece, and none is zero.
        return {
            bone: joined(lambda p, b=bone: getattr(p, name).get(b, np.zeros((len(p.times), 3))))  # type: ignore[misc]
            for bone in bones
        }

    body = joined(lambda plan: plan.body)
    going = Going(*(joined(lambda p, f=f: getattr(p.going, f.name)) for f in fields(Going)))  # type: ignore[misc]
    return replace(
        first,
        times=np.arange(len(body)) * first.times[1],
        pose=poses("pose"),
        travel=joined(lambda plan: plan.travel),
        body=body,
        feet=[_foot([(p.feet[leg], rows) for p, rows in pieces]) for leg in range(len(first.feet))],
        turns=by_bone("turns"),
        moves=by_bone("moves"),
        bends=by_bone("bends"),
        stand_in_pose=poses("stand_in_pose"),
        going=going,
    )


def _foot(pieces: list[tuple[FootPlan, Array]]) -> FootPlan:
    names = ("ankle", "rotation", "toe_rotation", "yaw", "longest", "planted")
    values: Any = {n: np.concatenate([getattr(f, n)[rows] for f, rows in pieces]) for n in names}
    if pieces[0][0].posed is not None:
        values["posed"] = np.concatenate([np.take(f.posed, rows, 1) for f, rows in pieces], 1)  # type: ignore[arg-type]
    tables = list({id(foot.footholds): foot.footholds for foot, _ in pieces}.values())
    starts = dict(
        zip(map(id, tables), np.cumsum([0, *(len(t.places) for t in tables)]), strict=False)
    )
    hold = np.concatenate([starts[id(f.footholds)] + f.hold[rows] for f, rows in pieces])
    return in_order(FootPlan(**values, hold=hold, footholds=together(tables)))


def together(tables: Sequence[Footholds]) -> Footholds:
    names = (field.name for field in fields(Footholds))
    return Footholds(
        *(np.concatenate([getattr(table, name) for table in tables]) for name in names)
    )


def in_order(foot: FootPlan) -> FootPlan:
    """With a foothold of its own, in order, for each time that the foot comes down."""
    new = np.r_[True, (foot.hold[1:] != foot.hold[:-1]) | (foot.planted[1:] & ~foot.planted[:-1])]
    kept = (getattr(foot.footholds, field.name)[foot.hold[new]] for field in fields(Footholds))
    return replace(foot, hold=np.cumsum(new) - 1, footholds=Footholds(*kept))
