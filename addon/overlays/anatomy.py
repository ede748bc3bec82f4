"""Draw the legs, knees, arms and facing that a walk will use."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...core.anatomy.figure import path_length
from ...core.anatomy.legs.bones import resolve
from ...core.anatomy.legs.knees import bending_joints, knee_vector
from ...core.errors import SurefootError
from ...core.maths.arrays import UP, Array, cross, transform
from ..blender.armature import Armature
from ..props.root import settings_of
from ..rig.forward import forward_as_posed
from ..rig.measuring import read_spec
from ..rig.sketch import sketch_of
from . import pen

COLOURS = {
    "legs": (0.2, 0.9, 0.35, 1.0),
    "knees": (1.0, 0.85, 0.1, 1.0),
    "arms": (0.25, 0.65, 1.0, 1.0),
    "facing": (1.0, 0.4, 0.1, 1.0),
}
LINE_WIDTH = 3.0
# In leg lengths.
KNEE_ARROW = 0.22
FACING_ARROW = 0.9


@dataclass(eq=False)
class Strokes:
    """Polylines (n, 3) in world space."""

    legs: list[Array] = field(default_factory=list)
    knees: list[Array] = field(default_factory=list)
    arms: list[Array] = field(default_factory=list)
    facing: list[Array] = field(default_factory=list)


def strokes(obj: Any) -> Strokes:
    """For the pose that is on show. A leg whose bones are missing is left out."""
    armature = Armature(obj, refresh=False)
    spec = read_spec(obj)
    sketch = sketch_of(obj)
    skeleton = armature.anatomy
    posed = armature.matrices()
    matrices = armature.world @ posed
    at_rest = skeleton.rests
    ahead = forward_as_posed(obj, np.array(spec.forward), skeleton, posed, armature.world)

    def line(bones: list[int], among: Array) -> Array:
        last = skeleton.bones[bones[-1]]
        tip = np.array(sketch.tips.get(last.name, (0, last.length, 0)))
        return np.vstack([among[bones, :3, 3], transform(among[bones[-1]], tip)])

    result = Strokes()
    legs = []
    for leg in spec.legs:
        with suppress(SurefootError):
            legs.append((leg, resolve(skeleton, leg, "")))
    result.legs = [line(bones.all, matrices) for _, bones in legs]
    if not legs:
        return result
    size = float(np.mean([path_length(points) for points in result.legs]))
    middle = np.mean([points[0] for points in result.legs], axis=0)
    left = cross(UP, ahead)

    for (leg, bones), points in zip(legs, result.legs, strict=True):
        names = [skeleton.bones[bone].name for bone in bones.chain]
        bending = bending_joints(line(bones.all, at_rest)[: len(names) + 1], names)
        if leg.knee and bending.any():
            aside = np.array([[0.0, (points[-1] - middle) @ left, 0.0]])
            way = knee_vector(leg.knee, aside, ahead)
            result.knees.append(_arrow(points[1 + bending.argmax()], KNEE_ARROW * size * way))

    arms = [arm for arm in sketch.arms if all(name in skeleton.indices for name in arm)]
    result.arms = [line([skeleton.indices[name] for name in arm], matrices) for arm in arms]
    if ahead.any():
        feet = np.array([points[-1] for points in result.legs])
        start = np.append(middle[:2], feet[:, 2].min())
        beyond_feet = max(float(((feet - start) @ ahead).max()), 0)
        result.facing.append(_arrow(start, (beyond_feet + FACING_ARROW * size) * ahead))
    return result


def _arrow(start: Array, span: Array) -> Array:
    """With four barbs, so that it reads from any side."""
    tip = start + span
    level = cross(span, UP if abs(span[2]) < np.abs(span[:2]).max() else np.eye(3)[0])
    barbs = [level, -level, cross(level, span) / np.linalg.norm(span)]
    barbs.append(-barbs[-1])
    return np.array(
        [start, tip, *(end for barb in barbs for end in (tip - 0.25 * span + 0.12 * barb, tip))]
    )


def draw(obj: Any) -> None:
    context: Any = bpy.context
    if context.screen.is_animation_playing:  # it would hide the walk
        return
    if not settings_of(obj).show_anatomy or obj.mode == "EDIT" or not obj.visible_get():
        return
    for kind, polylines in vars(strokes(obj)).items():
        for points in polylines:
            pen.lines(points, COLOURS[kind], LINE_WIDTH, "LINE_STRIP")
