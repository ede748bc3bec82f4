"""Find the cycle in a clip, its contacts, and the speed at which its feet would not slide."""

from dataclasses import dataclass

import numpy as np

from ..errors import SurefootError
from ..gait.pace import Pace
from ..maths.arrays import Array, norm, unit
from ..maths.series import blur, runs
from ..steps.contact import low_moves
from .take import Take

LEAST_SWING = 0.04  # leg lengths that feet must move for a clip to be a walk
LEAST_PUSH = 0.15  # leg lengths in a cycle
LEAST_LIFT = 0.01
LEAST_WALKING_DUTY = 0.54
MARCHING_DUTY = 0.62
PLAINLY_BACKWARD = -0.3  # where -1 is a foot that only goes back while it is the higher
# As shares of the cycle. Feet that leave a longer gap are hopping.
OVERLAP = 0.03
LONGEST_GAP = 0.3
CAPTURE_FPS = 120
SLOW_MOTION = 2.2  # times a calm cycle
SLOWEST_CYCLE = 2.4  # seconds, that any body may take
LONGEST_LOOP = 4.0  # seconds
RUNNING_SPEED = 1.7  # leg lengths a second


@dataclass(frozen=True)
class Cycle:
    start: float  # frame
    length: float  # frames


@dataclass(frozen=True, eq=False)
class Contacts:
    lands: Array  # (legs,) shares of the cycle
    duties: Array
    stride: float  # leg lengths in one cycle
    direction: float  # of travel, in radians from forward


def is_idle(take: Take) -> bool:
    """Whether its feet stay where they are, whatever the body does."""
    return all(np.ptp(take.ankle(leg), axis=0).max() < LEAST_SWING for leg in take.rig.legs)


def is_slow_motion(take: Take, fps: float) -> bool:
    """Whether its steps would be far slower than such legs ever take them."""
    try:
        seconds = find_cycle(take, CAPTURE_FPS).length / fps
    except SurefootError:
        return False
    return bool(seconds > max(SLOW_MOTION * Pace.of(take.rig).calm_cycle, SLOWEST_CYCLE))


def find_cycle(take: Take, fps: float) -> Cycle:
    """`take` covers the whole action, one sample a frame or so."""
    feet = np.array([take.ankle(leg) for leg in take.rig.legs]) - take.hips.mean(axis=0)
    features = feet.swapaxes(0, 1).reshape(len(take.frames), -1)
    if len(features) < 5 or np.ptp(features, axis=0).max() < LEAST_SWING:
        raise SurefootError("The feet do not move in the source action. Choose a walk or a run.")
    spacing = take.frames[1] - take.frames[0]
    span = np.ptp(take.frames)
    # A loop ends where it starts, or a frame short of that.
    gap = features[0] - features[-1]
    onward = features[-1] - features[-2]
    usual = np.median(norm(np.diff(features, axis=0)))
    missing = float(np.clip(gap @ onward / max(onward @ onward, 1e-12), 0, 1.5))
    if norm(gap - missing * onward) < 0.8 * usual or norm(gap) < 0.8 * usual:
        power = (np.abs(np.fft.rfft(features[:-1], axis=0)[1:]) ** 2).sum(axis=1)
        cycles = int(power.argmax()) + 1
        # A take that starts and ends standing closes too, but is no loop.
        if span <= LONGEST_LOOP * fps and (cycles == 1 or norm(onward) > 0.2 * usual):
            return Cycle(take.frames[0], (span + (missing > 0.5)) / cycles)

    # In the busiest few seconds, the cycle is the first lag at which the pose comes round again.
    width = min(round(LONGEST_LOOP * fps), len(features) - 1)
    busy = np.convolve(np.sqrt(norm(np.diff(features, axis=0))), np.ones(width), mode="valid")
    window = slice(int(busy.argmax()), int(busy.argmax()) + width + 1)
    features = features[window]
    frames = take.frames[window]
    lags = np.arange(2, len(features) - 1)
    unlike = np.array([np.median(norm(features[lag:] - features[:-lag])) for lag in lags])
    dips = np.flatnonzero(unlike < 0.4 * np.maximum.accumulate(unlike))
    if not len(dips) and span > LONGEST_LOOP * fps:
        raise SurefootError(
            "No steady cycle was found in the source action. Give the action a Manual Frame Range "
            "around one, in the Action Editor's sidebar."
        )
    if not len(dips):
        return Cycle(take.frames[0], span)
    first = dips[: int(np.append(np.diff(dips) > 1, True).argmax()) + 1]
    lag = lags[first[unlike[first].argmin()]]
    seams = blur(norm(features[lag:] - features[:-lag]), 3)
    off_centre = np.abs(np.linspace(-1, 1, len(seams)))
    return Cycle(frames[(seams + 0.03 * off_centre).argmin()], lag * spacing)


def find_contacts(take: Take, fps: float, name: str = "") -> Contacts:
    """`take` covers one cycle, with the first sample of the next.

    Hand-made clips dip toes through the floor and hover over it, so height is only a hint. A foot
    is planted while the body moves on over it. `name` is the action's.
    """
    count = len(take.frames) - 1
    centre = take.hips.mean(axis=0)
    travel = (centre[-1] - centre[0])[:2]
    ankles = np.array([take.ankle(leg) for leg in take.rig.legs])
    direction = _direction(ankles - centre, travel)
    pushing = (travel - count * np.diff(ankles[..., :2], axis=1)) @ direction
    usual = float(np.median(np.abs(pushing)))
    heights = np.array([sole[:-1, :, 2].min(axis=1) for sole in take.soles])
    if usual < LEAST_PUSH:
        return _marching(heights, usual)
    pushes = pushing > 0.15 * usual
    floors = [
        np.percentile(h[p] if p.any() else h, 30) for h, p in zip(heights, pushes, strict=True)
    ]
    heights -= np.array(floors)[:, None]
    brisk = usual * fps / np.ptp(take.frames) > RUNNING_SPEED
    # A toy's walk bounces as much as a run does, so its animator has the last word.
    flies = "walk" not in name.lower() and brisk and (heights.min(axis=0) > 0.04).mean() > 0.08
    stances = [_longest_run(row) for row in pushes & (heights < (0.025 if flies else 0.06))]
    lands, duties = np.array(stances).T / count
    if not flies:  # a walk always has a foot down, however loosely it was animated
        widening = np.maximum(LEAST_WALKING_DUTY - duties, 0)
        lands, duties = _without_gaps((lands - widening / 2) % 1, duties + widening)

    strides = []
    for sole, land, duty in zip(take.soles, lands, duties, strict=True):
        moves = low_moves(sole, sole[..., 2])[:, :2] @ direction
        down = (np.arange(count) / count - land) % 1 < duty
        strides.append(travel @ direction - count * moves[down].mean())
    angle = float(np.arctan2(direction[1], direction[0]))
    return Contacts(
        lands, np.minimum(duties, 0.9), max(float(np.mean(strides)), LEAST_SWING), angle
    )


def _marching(heights: Array, stride: float) -> Contacts:
    """Feet that only go up and down (legs, samples) swing when they are highest."""
    if np.ptp(heights, axis=1).min() < LEAST_LIFT:
        raise SurefootError(
            "The feet in the source action neither push along the ground nor lift from it. Choose "
            "a walk or a run."
        )
    phases = np.exp(2j * np.pi * np.arange(heights.shape[1]) / heights.shape[1])
    highest = np.angle(heights @ phases) / (2 * np.pi)
    lands = (highest + (1 - MARCHING_DUTY) / 2) % 1
    return Contacts(lands, np.full(len(lands), MARCHING_DUTY), max(stride, LEAST_SWING), 0.0)


def _without_gaps(lands: Array, duties: Array) -> tuple[Array, Array]:
    """Where one foot lifts before the next lands, each stays down for half of the gap longer."""
    lands = lands.copy()
    duties = duties.copy()
    for leg in range(len(lands)):
        lift = lands[leg] + duties[leg]
        others = np.arange(len(lands)) != leg
        if others.any() and not ((lift - lands - OVERLAP) % 1 < duties - OVERLAP)[others].any():
            waits = np.where(others, (lands - lift + OVERLAP) % 1, np.inf)
            landing = int(waits.argmin())
            half = float(waits.min()) / 2
            if half < LONGEST_GAP / 2:
                duties[[leg, landing]] += half
                lands[landing] = (lands[landing] - half) % 1
    return lands, duties


def _direction(ankles: Array, travel: Array) -> Array:
    """The way the clip goes. On the spot, that is the way its feet move while they are higher."""
    if norm(travel) > 0.25:
        return unit(travel)
    moves = np.diff(ankles[..., :2], axis=1)
    heights = (ankles[:, 1:, 2] + ankles[:, :-1, 2]) / 2
    heights -= heights.mean(axis=1, keepdims=True)
    flat = moves.reshape(-1, 2)
    axis = np.linalg.eigh(flat.T @ flat)[1][:, -1]
    axis = np.array([1.0, 0.0]) if abs(axis[0]) > np.cos(np.radians(20)) else axis
    # A leg that swings like a pendulum shows neither way, and so walks forward.
    loop = (moves @ axis * heights).sum()
    most = np.abs(moves @ axis).ravel() @ (np.abs(heights).ravel() + 0.004)
    return np.asarray(axis if loop >= PLAINLY_BACKWARD * most * (axis[0] == 1) else -axis)


def _longest_run(mask: Array) -> tuple[int, int]:
    """The start and length of the longest circular run, with brief gaps bridged."""
    count = len(mask)
    tripled = blur(np.tile(mask, 3).astype(float), 0.06 * count) > 0.5
    edges = runs(tripled)
    if not len(edges):
        return int(mask.argmax()), 1
    start, end = edges[np.diff(edges).argmax()]
    return int(start % count), int(min(end - start, count))
