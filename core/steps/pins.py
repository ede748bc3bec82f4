"""Hold steps on the footprints that the user has moved."""

from dataclasses import replace

import numpy as np

from ..gait.settings import Pin
from ..maths.arrays import Array, norm, wrap
from .steps import Steps

PIN_RADIUS = 0.3  # a pin holds the step that would have fallen this near to where it was
SAME_MOMENT = 0.1  # seconds by which a step may differ from lap to lap


def pinned_step(wanted: Array, pin: Pin) -> int | None:
    """The foothold that a pin belongs to, among a leg's wanted places."""
    gaps = norm(wanted[:, :2] - pin.wanted) + 1e-3 * np.abs(np.arange(len(wanted)) - pin.step)
    return int(gaps.argmin()) if gaps.min() < PIN_RADIUS else None


def with_pins(steps: Steps, pins: list[Pin], laps: Array | None) -> Steps:
    """`laps` are the two times between which a loop repeats. A pin holds its step in each lap."""
    if not pins:
        return steps
    places = steps.places.copy()
    headings = steps.headings.copy()
    pinned = steps.pinned.copy()

    for pin in pins:
        if (step := pinned_step(steps.places, pin)) is None:
            continue
        rows = np.array([step])
        if laps is not None:
            lap = np.ptp(laps)
            gaps = np.abs((steps.moments - steps.moments[step] + lap / 2) % lap - lap / 2)
            rows = np.flatnonzero(gaps < SAME_MOMENT)

        # In the foot's own frame, since the laps of a climb lie apart once they are unrolled.
        turns = np.exp(1j * (steps.headings[rows] - steps.headings[step]))
        moves = complex(*(pin.place - steps.places[step, :2])) * turns
        places[rows, :2] += np.column_stack([moves.real, moves.imag])
        headings[rows] += wrap(pin.heading - steps.headings[step])
        pinned[rows] = True
    return replace(steps, places=places, headings=headings, pinned=pinned, spots=None)
