"""Plot the errors of the latest training."""

from typing import Any

import numpy as np

from ..neural.background import training_of
from ..props.root import settings_of
from . import pen
from .plot import BACK, CORNER, SIZE, SQUARE, TAUGHT, TRAIL, WHITE

SHAPE = np.array([260, 130])  # pixels


def draw(obj: Any) -> None:
    training = training_of(obj)
    if not (training and training.progress.losses and settings_of(obj).training.show_losses):
        return
    done, *errors = np.array(training.progress.losses).T
    size = SHAPE * pen.pixel()
    margin = 10 * pen.pixel()
    corner = np.add(CORNER, (0, (SIZE + 30) * bool(settings_of(obj).fields))) * pen.pixel()
    pen.triangles(corner + size * (SQUARE + 1) / 2, BACK)
    pen.text(
        f"Error, {training.progress.done:.0%} trained", corner + (0, size[1] + margin), WHITE, 0
    )
    heights = np.log(np.maximum(errors, 1e-9))
    heights = 0.06 + 0.6 * (heights - heights.min()) / max(np.ptp(heights), 1e-9)
    for row, (name, colour) in enumerate((("Training", TRAIL), ("Held out", TAUGHT))):
        solid = (*colour[:3], 1.0)
        pen.lines(corner + size * np.column_stack([done, heights[row]]), solid, 1.5, "LINE_STRIP")
        at = corner + size - margin * np.array([0.5, 1 + 1.5 * row])
        pen.text(f"{name} {errors[row][-1]:.3f}", at, solid, align=1)
