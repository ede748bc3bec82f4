"""Find the cycle in a clip, its contacts, and the speed at which its feet would not slide."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, blur, norm, unit
from ..errors import SurefootError
from .take import Take

LEAST_SWING = 0.04  # leg lengths that feet must move for a clip to be a walk
LEAST_WALKING_DUTY = 0.54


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


def find_cycle(take: Take) -> Cycle:
    """`take` covers the whole action, one sample a frame or so."""
    feet = np.array([take.ankle(leg) for leg in take.rig.legs]) - take.hips.mean(axis=0)
    features = feet.swapaxes(0, 1).reshape(len(take.frames), -1)
    if len(features) < 5 or np.ptp(features, axis=0).max() < LEAST_SWING:
        raise SurefootError("The feet do not move in the source action. Choose a walk or a run.")
    spacing, span = take.frames[1] - take.frames[0], np.ptp(take.frames)
    moves = norm(np.diff(features, axis=0))
    gap = norm(features[-1] - features[0]) / np.median(moves)
    onward = norm(2 * features[-1] - features[-2] - features[0]) / np.median(moves)
    if min(gap, onward) < 0.6:  # a loop, with or without its first frame repeated at the end
        repeated = gap <= onward
        whole = features[:-1] if repeated else features
        power = (np.abs(np.fft.rfft(whole, axis=0)[1:]) ** 2).sum(axis=1)
        return Cycle(take.frames[0], (span + spacing * (not repeated)) / (power.argmax() + 1))

    # The cycle is the first lag at which the pose comes round again.
    lags = np.arange(2, len(features) - 1)
    unlike = np.array([np.median(norm(features[lag:] - features[:-lag])) for lag in lags])
    dips = np.flatnonzero(unlike < 0.4 * np.maximum.accumulate(unlike))
    if not len(dips):
        return Cycle(take.frames[0], span)
    first = dips[: int(np.append(np.diff(dips) > 1, True).argmax()) + 1]
    lag = lags[first[unlike[first].argmin()]]
    seams = blur(norm(features[lag:] - features[:-lag]), 3)
    off_centre = np.abs(np.linspace(-1, 1, len(seams)))
    return Cycle(take.frames[(seams + 0.03 * off_centre).argmin()], lag * spacing)


def find_contacts(take: Take) -> Contacts:
    """`take` covers one cycle, with the first sample of the next."""
    count, centre = len(take.frames) - 1, take.hips.mean(axis=0)
    heights, velocities = [], []
    for sole in take.soles:
        lowest = (sole[1:, :, 2] + sole[:-1, :, 2]).argmin(axis=1)
        heights.append(sole[np.arange(count), lowest, 2] - sole[..., 2].min())
        moves = np.diff(sole[..., :2], axis=0)[np.arange(count), lowest]
        velocities.append(centre[-1, :2] - centre[0, :2] - count * moves)
    height, velocity = np.array(heights), np.array(velocities)  # of the body over the foot
    low = height <= np.percentile(height, 35, axis=1, keepdims=True)
    direction = unit(np.median(velocity[low], axis=0))
    pushing = velocity @ direction
    usual = float(np.median(pushing[low]))
    if usual < LEAST_SWING:
        raise SurefootError(
            "The feet in the source action do not push along the ground. Choose a walk or a run."
        )
    band = np.maximum(0.025, 0.3 * height.max(axis=1, keepdims=True))
    flies = (height.min(axis=0) > 0.05).mean() > 0.08
    runs = [
        _longest_run(row) for row in (pushing > 0.3 * usual) & (height < (0.03 if flies else band))
    ]
    lands, duties = np.array(runs).T / count
    pairs = zip(pushing, runs, strict=True)
    stride = np.mean([np.roll(row, -start)[:length].mean() for row, (start, length) in pairs])
    if not flies:  # a walk always has a foot down, however loosely it was animated
        widening = np.maximum(LEAST_WALKING_DUTY - duties, 0)
        lands, duties = (lands - widening / 2) % 1, duties + widening
    angle = float(np.arctan2(direction[1], direction[0]))
    travels = norm(centre[-1, :2] - centre[0, :2]) > 0.3 * stride
    if travels:
        angle = float(np.arctan2(*(centre[-1] - centre[0])[[1, 0]]))
    elif abs(angle) < np.radians(20):
        angle = 0.0
    return Contacts(lands, np.minimum(duties, 0.9), float(stride), angle)


def _longest_run(mask: Array) -> tuple[int, int]:
    """The start and length of the longest circular run, with brief gaps bridged."""
    count = len(mask)
    tripled = blur(np.tile(mask, 3).astype(float), 0.06 * count) > 0.5
    edges = np.flatnonzero(np.diff(np.r_[False, tripled, False])).reshape(-1, 2)
    if not len(edges):
        return int(mask.argmax()), 1
    start, end = edges[np.diff(edges).argmax()]
    return int(start % count), int(min(end - start, count))
