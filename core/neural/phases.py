"""Where each leg is in its step: it lifts at whole turns, and lands half a turn later.

A network that sees only the last pose tends toward the mean of all poses, and glides. A phase
that it must keep turning prevents that.
"""

import numpy as np

from ..maths.arrays import Array, norm
from ..maths.series import blur, runs
from .capture import RATE, Capture

LONGEST_STEP = 0.8  # seconds; a foot that is up for longer is being held up
USUAL_STANCE = 0.8  # leg lengths travelled
COUPLING = 0.5


def phases_of(capture: Capture) -> Array:
    """(frames, legs) in radians, rising. A stance passes with the distance, so it can wait."""
    moves = np.diff(capture.roots, axis=0) * (1, 1, 0.6)
    travelled = np.r_[0, np.cumsum(norm(moves) + 1e-4)]
    frames = np.arange(len(capture))
    phases = []
    for contacts in capture.contacts.T:
        swings = runs(contacts < 0.5)
        knots = swings[np.diff(swings)[:, 0] < LONGEST_STEP * RATE].ravel() - 0.5
        if not len(knots):
            phases.append(np.full(len(frames), 1.5 * np.pi))
            continue
        marks = np.interp(knots, frames, travelled)
        halves = np.arange(len(knots))
        by_time = np.interp(frames, knots, halves)
        by_distance = np.interp(travelled, marks, halves)
        beyond = (travelled - np.clip(travelled, marks[0], marks[-1])) / USUAL_STANCE
        phase = np.where(by_time % 2 < 1, by_time, by_distance) + np.clip(beyond, -0.9, 0.9)
        phases.append(np.pi * blur(phase, 2.0))
    return np.column_stack(phases)


def advanced(phases: Array, rates: Array, expected: Array) -> Array:
    """Complex phases (legs,) a frame later, by the network's rates and what it `expected`."""
    guess = np.maximum(rates, 0) / RATE
    error = np.angle(expected / phases * np.exp(-1j * guess))
    turn = np.maximum(guess + COUPLING * error * np.minimum(np.abs(expected), 1), 0)
    return np.asarray(phases / np.abs(phases) * np.exp(1j * turn))
