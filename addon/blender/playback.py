"""Have Blender evaluate a rig in pose after pose, for what only its constraints can tell."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array
from ...core.progress import Job
from ..rig.skin import skin_objects
from .armature import Armature, evaluate
from .rows import write_object_row


@contextmanager
def skin_disabled(rig: Object, but: Sequence[Object] = ()) -> Iterator[None]:
    """Or its skin and hair are deformed for each pose, which can take far longer than the bones.

    Blender still evaluates any of them that a constraint needs.
    """
    family = {each for skin in skin_objects(rig) for each in (skin, *skin.children_recursive)}
    shown = {each for each in family if not each.hide_viewport} - {rig, *but}
    selected = [each for each in shown if each.select_get()]
    try:
        for each in shown:
            each.hide_viewport = True
        # A rig in a disabled collection is evaluated only for its skin's sake.
        if shown and not rig.evaluated_get(bpy.context.evaluated_depsgraph_get()).is_evaluated:
            for each in shown:
                each.hide_viewport = False
        yield
    finally:
        for each in shown:
            each.hide_viewport = False
        for each in selected:
            each.select_set(True)


def played(
    armature: Armature,
    poses: Iterable[Array],
    count: int,
    bones: list[int] | slice = slice(None),
    object_rows: Array | None = None,
) -> Job[tuple[Array, Array]]:
    """For `count` poses as raw values: the matrices (poses, bones, 4, 4), and the object's."""
    matrices = []
    worlds = []
    with armature.borrowed(), skin_disabled(armature.object):
        for index, rows in enumerate(poses):
            armature.write_rows(rows)
            if object_rows is not None:
                write_object_row(armature.object, object_rows[index])
            evaluate()
            matrices.append(armature.matrices()[bones])
            worlds.append(armature.world)
            yield index / count
    return np.array(matrices), np.array(worlds)
