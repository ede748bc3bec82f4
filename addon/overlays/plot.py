"""Plot the highlighted field's examples, with the walk's present situation moving among them."""

from contextlib import suppress
from typing import Any

import numpy as np

from ...core.corrections.situations import state_of
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ..blender.timing import current_frame
from ..direct.correction_fields import example_state, features_of, walk_trace
from ..props.root import settings_of
from ..props.walking.direct import FEATURES
from . import pen

SIZE = 200  # pixels
CORNER = (75, 55)  # pixels
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)])
BACK = (0.08, 0.08, 0.08, 0.8)
AXIS = (1, 1, 1, 0.25)
TRAIL = (0.4, 0.7, 1.0, 0.6)
TAUGHT = (1.0, 0.6, 0.1, 1)
MUTED = (0.4, 0.4, 0.4, 1)
WHITE = (1, 1, 1, 1)
BLACK = (0, 0, 0, 1)


def draw(obj: Any) -> None:
    settings = settings_of(obj)
    if not settings.show_plot or settings.active_field >= len(settings.fields):
        return
    item = settings.fields[settings.active_field]
    if not (features := features_of(item)):
        return
    states = {}
    trail = np.empty((0, 2))
    row = None
    leg = 0
    for index, example in enumerate(item.examples):
        with suppress(SurefootError):
            state, own_leg = example_state(obj, item, example)
            states[index] = _flat(state)
            leg = own_leg if index == item.active_example else leg
    with suppress(SurefootError):
        trace = walk_trace(obj)
        trail = np.nan_to_num(_flat(state_of(trace.situations, features, leg)))
        row = trace.row(current_frame())
    half = SIZE / 2 * pen.pixel()
    centre = np.array(CORNER) * pen.pixel() + half
    scale = half / (1.15 * np.abs(np.vstack([trail, *states.values(), (1, 1)])).max())

    pen.triangles(centre + half * SQUARE, BACK)
    pen.lines(centre + half * np.array([(-1, 0), (1, 0), (0, -1), (0, 1)]), AXIS)
    pen.lines(centre + scale * trail[:: len(trail) // 2000 + 1], TRAIL, 1.5, "LINE_STRIP")
    for index, state in states.items():
        pen.disc(
            centre + scale * state,
            9 if index == item.active_example else 7,
            MUTED if item.examples[index].mute else TAUGHT,
        )
        pen.text(str(index + 1), centre + scale * state, BLACK)
    if row is not None:
        pen.disc(centre + scale * trail[row], 4, WHITE)
    labels = {name: label for name, label, *_ in FEATURES}
    axes = [labels[name] for name in features for _ in range(1 + (name == "PHASE"))]
    across, up, *_ = *axes, ""
    margin = 10 * pen.pixel()
    pen.text(item.name, centre + (-half, half + margin), WHITE, align=0)
    pen.text(across, centre + (half - margin / 2, margin - half), WHITE, align=1)
    pen.text(up, centre + (margin / 2, half - margin), WHITE, align=0)


def _flat(states: Array) -> Array:
    """The first two columns; zero for a second that is missing."""
    return np.asarray(np.concatenate([states, 0 * states], axis=-1)[..., :2])
