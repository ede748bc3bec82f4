"""Remember the pose that a solve started from, so that solving again does not drift."""

import base64
import json
from dataclasses import dataclass

import numpy as np

from ...core.maths.arrays import Array
from ..blender.armature import Armature
from ..blender.rows import REST_ROW
from ..props.root import settings_of

FORMAT = 1


@dataclass(frozen=True, eq=False)
class LastSolve:
    """Rows are those of the whole skeleton."""

    before: Array  # the input pose; for a bone that the user has posed since, that pose
    after: Array
    goals_world: Array  # (effectors, 3)
    settings: int  # a checksum of the effectors' and the solver's
    live: bool


def remember(armature: Armature, bones: list[int], solve: LastSolve) -> None:
    values = [solve.before[bones].ravel(), solve.after[bones].ravel(), solve.goals_world.ravel()]
    record = {
        "format": FORMAT,
        "bones": [armature.skeleton.bones[bone].name for bone in bones],
        "values": base64.b64encode(np.concatenate(values).astype("<f4").tobytes()).decode(),
        "settings": solve.settings,
        "live": solve.live,
    }
    settings_of(armature.object).solver.last_solve = json.dumps(record)


def recall(armature: Armature, rows: Array) -> LastSolve | None:
    """`rows` is the present pose. None if there was no solve, or its record makes no sense now."""
    try:
        record = json.loads(settings_of(armature.object).solver.last_solve)
        bones = np.array([armature.skeleton.indices[name] for name in record["bones"]], dtype=int)
        values = np.frombuffer(base64.b64decode(record["values"]), dtype="<f4")
        size = 2 * len(bones) * len(REST_ROW)
        before, after = values[:size].reshape(2, len(bones), len(REST_ROW))
        goals = values[size:].reshape(-1, 3)
        settings = record["settings"]
        live = record["live"]
        if record["format"] != FORMAT or not np.isfinite(values).all():
            return None
    except (KeyError, TypeError, ValueError):
        return None
    untouched = (after == rows[bones]).all(axis=1)
    if not untouched.any():
        return None
    start = rows.copy()
    start[bones[untouched]] = before[untouched]
    return LastSolve(start, rows, goals, settings, live)
