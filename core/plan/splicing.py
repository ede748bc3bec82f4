"""Cut plans and put them together."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..maths.arrays import Array
from ..steps.footholds import Footholds
from .plan import FootPlan, Plan


def spliced(pieces: Sequence[tuple[Plan, Array]]) -> Plan:
    """The given frames of each plan, one after another."""
    plans = [plan for plan, _ in pieces]
    first = plans[0]

    def joined(values: Iterable[Any]) -> Array:
        return np.concatenate([each[rows] for each, (_, rows) in zip(values, pieces, strict=True)])

    def field_by_field(name: str) -> Any:
        parts = [getattr(plan, name) for plan in plans]
        names = [field.name for field in fields(parts[0])]
        return type(parts[0])(*(joined(getattr(part, n) for part in parts) for n in names))

    def poses(name: str) -> Any:
        pose = getattr(first, name)
        return pose if pose is None or len(pose.scale) == 1 else field_by_field(name)

    def by_bone(name: str) -> dict[int, Array]:
        bones = sorted({bone for plan in plans for bone in getattr(plan, name)})
        # Only bends can be missing from a piece, and none is zero.
        return {
            bone: joined(getattr(p, name).get(bone, np.zeros((len(p.times), 3))) for p in plans)
            for bone in bones
        }

    body = joined(plan.body for plan in plans)
    return replace(
        first,
        times=np.arange(len(body)) * first.times[1],
        pose=poses("pose"),
        travel=joined(plan.travel for plan in plans),
        body=body,
        feet=[_foot([(p.feet[leg], rows) for p, rows in pieces]) for leg in range(len(first.feet))],
        turns=by_bone("turns"),
        moves=by_bone("moves"),
        bends=by_bone("bends"),
        stand_in_pose=poses("stand_in_pose"),
        gait=field_by_field("gait"),
    )


def _foot(pieces: list[tuple[FootPlan, Array]]) -> FootPlan:
    names: tuple[str, ...] = ("ankle", "rotation", "toe_rotation", "yaw", "longest", "planted")
    names += ("carried",) * (pieces[0][0].carried is not None)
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
    return replace(foot, hold=np.cumsum(new) - 1, footholds=foot.footholds[foot.hold[new]])
