"""Turn a walk's readings into a few figures, and each fault into a leg, a frame and a cause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm
from ..plan.plan import Plan
from .causes import Circumstances, cause_of
from .readings import Readings

# Past these a walk looks wrong. Slide is a share of the distance; angles are in degrees; the rest
# are in leg lengths.
LIMITS = {
    "slide": 0.01,
    "sink": 0.02,
    "stretch": 0.02,
    "flip": 10.0,
    "buried": 0.02,
    "miss": 0.025,
    "crouch": 0.115,
    "snap": 25.0,  # in a frame of a calm walk at 30 frames a second
}
CALM_CYCLE = 26  # frames; quicker steps may snap more
CLIP_SNAP = 1.6  # a clip keeps its animator's snap
BRIEF = 0.15  # seconds; a foot that misses for less has only lifted early


@dataclass(frozen=True)
class Fault:
    kind: str  # a key of LIMITS
    leg: int  # -1 for the body
    frame: int  # from 0
    excess: float  # how many times its limit
    subject: str
    problem: str
    cause: str

    def message(self, first_frame: int) -> str:
        frame = first_frame + self.frame
        return f"{self.subject} {self.problem}, worst at frame {frame}. {self.cause}"


@dataclass(frozen=True)
class Verdict:
    figures: dict[str, float]  # the worst of each kind; for "flip", the number of frames
    faults: list[Fault]

    @staticmethod
    def joined(parts: Sequence["Verdict"], starts: Sequence[int]) -> "Verdict":
        """For parts that begin in these frames. Each leg keeps its worst fault."""
        faults = [
            replace(fault, frame=start + fault.frame)
            for each, start in zip(parts, starts, strict=True)
            for fault in each.faults
        ]
        worst = {each.leg: each for each in sorted(faults, key=lambda fault: fault.excess)}
        figures = {kind: max(each.figures[kind] for each in parts) for kind in parts[0].figures}
        figures["flip"] = sum(each.figures["flip"] for each in parts)
        return Verdict(figures, [*worst.values()][::-1])

    def located(self, part: str) -> "Verdict":
        """Each fault says that it is in this part of the bake."""
        faults = [replace(each, cause=f"That is in {part}. {each.cause}") for each in self.faults]
        return replace(self, faults=faults)

    @property
    def badness(self) -> float:
        """For choosing between two ways to do a walk. Each fault counts for 1 or more."""
        return sum(1 + float(np.log(fault.excess)) for fault in self.faults)


PROBLEMS = {
    "miss": "misses its foothold by {:.0%} of a leg",
    "flip": "bends {:.0f}° the wrong way",
    "stretch": "changes length by {:.0%}",
    "sink": "goes {:.0%} of a leg into the ground",
    "slide": "slides by {:.1%} of the distance",
    "snap": "snaps by {:.0f}°",
    "buried": "goes {:.0%} of a leg under the ground",
    "crouch": "walks {:.0%} of a leg from its standing height",
}


def judge(rig: Rig, plan: Plan, readings: Readings, asked: Circumstances) -> Verdict:
    """Each leg has one fault at most: the first kind in PROBLEMS that it shows."""
    series = {kind: np.abs(getattr(readings, kind)) for kind in LIMITS}
    series["miss"] = _lasting(np.maximum(series["miss"], readings.stray), BRIEF / plan.times[1])
    series |= {kind: np.degrees(series[kind]) for kind in ("flip", "snap")}

    amounts = {kind: values.max(axis=1) for kind, values in series.items()}
    paths = [norm(np.diff(foot.ankle[::5], axis=0)).sum() for foot in plan.feet]
    walked = norm(np.diff(plan.travel[::5, :3, 3], axis=0)).sum()
    amounts["slide"] = readings.slide.sum(axis=1) / max(walked, 0.8 * max(paths), 3.0)
    amounts["crouch"] = np.abs(readings.crouch.mean(axis=1))
    limits = LIMITS | _looser_limits(plan, asked)

    faults = []
    blamed = set()
    for kind in PROBLEMS:
        row = int(amounts[kind].argmax())
        leg = -1 if kind in ("buried", "crouch") else row
        excess = float(amounts[kind][row] / limits[kind])
        if excess > 1 and leg not in blamed:
            frame = int(series[kind][row].argmax())
            subject = f'The leg from "{rig.legs[leg].spec.hip}"' if leg >= 0 else "The body"
            problem = PROBLEMS[kind].format(amounts[kind][row])
            cause = cause_of(kind, rig, plan, readings, asked, leg, frame)
            faults.append(Fault(kind, leg, frame, excess, subject, problem, cause))
            blamed.add(leg)

    figures = {kind: float(values.max()) for kind, values in amounts.items()}
    figures["flip"] = float((series["flip"] > LIMITS["flip"]).any(axis=0).sum())
    return Verdict(figures, faults)


def _lasting(values: Array, frames: float) -> Array:
    """The least of each value (legs, frames) and its neighbours."""
    reach = max(round(frames / 2), 1)
    padded = values.take(np.arange(-reach, values.shape[1] + reach), axis=1, mode="clip")
    count = values.shape[1]
    return np.asarray(np.min([padded[:, i : i + count] for i in range(2 * reach + 1)], axis=0))


def _looser_limits(plan: Plan, asked: Circumstances) -> dict[str, float]:
    landings = [np.flatnonzero(foot.planted[1:] & ~foot.planted[:-1]) for foot in plan.feet]
    cycles = np.concatenate([np.diff(each) for each in landings])
    quickest = float(np.sort(cycles)[len(cycles) // 5]) if len(cycles) else CALM_CYCLE
    snap = LIMITS["snap"] * max(CALM_CYCLE / quickest, 30 * plan.times[1], 1) ** 2
    if not np.any([foot.planted for foot in plan.feet], axis=0).all():  # it runs
        snap *= 2
    snap = min(snap * (CLIP_SNAP if asked.from_clip else 1), 150.0)
    if asked.acted:  # a posture or a jump is meant to crouch, and to be sudden
        return {"snap": max(snap, 90.0), "crouch": np.inf}
    return {"snap": snap, "crouch": LIMITS["crouch"] + asked.crouch}
