"""What a baked walk keeps about itself, for corrections and for the viewport."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.anatomy.rig import Rig
from ...core.baked import Bake
from ...core.maths.arrays import Array, apply, transform
from ...core.plan.plan import Plan
from ...core.steps.footholds import print_frames
from .bakes import record_of, shown_bake, walk_beneath

RECORD = "surefoot_trace"  # a custom property of the action
FORMAT = 1
CORNERS = np.array([(1, 0.6, 0), (1, -0.6, 0), (-1, -1, 0), (-1, 1, 0)])
UNDER_WAY = 0.25  # of its mean speed


@dataclass(frozen=True, eq=False)
class Trace:
    first: int  # frame
    situations: Array  # (frames, 4 + 4·legs); NaN while a waypoint's action plays
    arcs: Array  # (segments, 2, 3) of the soles through the air, in world space
    prints: Array  # (footholds, 4, 3)
    checksum: int  # of the settings that it was baked from
    loops: bool
    fields: list[Any]  # the corrections that it shows
    key_checksums: dict[str, int]
    in_crowd: bool = False

    def row(self, frame: int) -> int | None:
        if self.loops:
            return (frame - self.first) % (len(self.situations) - 1)
        return frame - self.first if 0 <= frame - self.first < len(self.situations) else None


@dataclass(frozen=True)
class Timing:
    """What only shows once a walk is planned."""

    speed: float  # that it keeps while it is under way
    first: int  # frame
    arrivals: dict[int, float]  # seconds until it reaches each waypoint, by that one's number


def store_trace(action: Action, rig: Rig, baked: Bake, first: int, notes: dict[str, Any]) -> None:
    """`notes` are the last five fields of a `Trace`."""
    plan = baked.plan
    assert baked.situations is not None
    arcs = []
    prints = []
    for index, (leg, foot) in enumerate(zip(rig.legs, plan.feet, strict=True)):
        sole = foot.ankle + apply(foot.rotation, leg.contact - leg.joints[-1])
        if plan.ground.placements is not None:
            sole = transform(plan.ground.placements, sole)
        arcs.append(
            np.stack([sole[:-1], sole[1:]], axis=1)[~(foot.planted[:-1] & foot.planted[1:])]
        )
        frames = plan.footprint_frames(index) @ print_frames(leg, foot.footholds)
        prints.append(transform(frames[:, None], CORNERS))
    arrays = {
        "situations": baked.situations,
        "arcs": rig.size * np.vstack(arcs),
        "prints": rig.size * np.vstack(prints),
    }
    record: Any = {
        "format": FORMAT,
        "first": first,
        "legs": len(rig.legs),
        "notes": json.dumps(notes),
        "planted": np.array([foot.planted for foot in plan.feet]).tobytes(),
        "speed": rig.size * _usual_speed(plan),
        "arrivals": {str(number): max(time, 0.0) for number, time in baked.arrivals.items()},
    }
    action[RECORD] = record | {n: values.astype("<f4").tobytes() for n, values in arrays.items()}


def _usual_speed(plan: Plan) -> float:
    speeds = plan.speeds
    return float(np.median(speeds[speeds >= UNDER_WAY * speeds.mean()]))


def trace_of(obj: Object, walk: Action | None = None) -> Trace | None:
    """By default of the action that is playing, if that is a baked walk."""
    action: Any = walk or shown_bake(obj)
    try:
        record = action[RECORD]
        situations, arcs, prints = (
            np.frombuffer(record[n], "<f4") for n in ("situations", "arcs", "prints")
        )
        if record["format"] != FORMAT:
            return None
        return Trace(
            record["first"], situations.reshape(-1, 4 + 4 * record["legs"]), arcs.reshape(-1, 2, 3),
            prints.reshape(-1, 4, 3), **json.loads(record["notes"]),
        )  # fmt: skip
    except (KeyError, TypeError, ValueError):
        return None


def timing_of(obj: Object) -> Timing | None:
    """Of the walk that is playing, if it has that on record."""
    action: Any = shown_bake(obj)
    try:
        record = action[RECORD]
        arrivals = {int(number): float(time) for number, time in record["arrivals"].items()}
        return Timing(float(record["speed"]), int(record["first"]), arrivals)
    except (KeyError, TypeError, ValueError, AttributeError):
        return None


def planted_in(action: Any) -> Array | None:
    """(legs, frames) of a walk, if it has that on record."""
    record = action.get(RECORD, {})
    if "planted" not in record:
        return None
    return np.frombuffer(record["planted"], bool).reshape(record["legs"], -1)


def other_maker(obj: Object) -> str:
    """The button that made the walk that is playing, if Bake Walk would make another."""
    if record_of(walk_beneath(shown_bake(obj))).get("kind") == "last_drive":
        return "Drive"
    return "Bake Crowd" if (trace := trace_of(obj)) and trace.in_crowd else ""
