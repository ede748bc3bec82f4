"""Have Blender evaluate a rig in pose after pose, for what only its constraints can tell."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array
from ...core.progress import Job
from ..rig.skin import skin_objects
from .armature import Armature, evaluate
from .loans import loan
from .rows import write_object_row

# Disabling the skin makes Blender rebuild its graph twice, which costs more than this.
FEW_POSES = 50
LIGHT_WORK = 500_000  # vertices times poses

CUSTOM_PROPERTY = re.compile(r'(.*)\["((?:[^"\\]|\\.)*)"\]')  # its owner's path, and its name


@contextmanager
def skin_disabled(rig: Object, but: Sequence[Object] = ()) -> Iterator[None]:
    """Or its skin and hair are deformed for each pose, which can take far longer than the bones.

    Blender still evaluates any of them that a constraint needs.
    """
    family = {
        each
        for skin in skin_objects(rig, rendered=False)
        for each in (skin, *skin.children_recursive)
    }
    shown = {each for each in family if not each.hide_viewport} - {rig, *but}
    selected = [each for each in shown if each.select_get()]
    try:
        for each in shown:
            each.hide_viewport = True
        # A rig in a disabled collection is evaluated only for its skin's sake.
        if shown and not rig.evaluated_get(bpy.context.evaluated_depsgraph_get()).is_evaluated:
            for each in shown:
                each.hide_viewport = False
        with loan():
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
    others: Mapping[tuple[str, int], Array] | None = None,
) -> Job[tuple[Array, Array]]:
    """For `count` poses as raw values: the matrices (poses, bones, 4, 4), and the object's.

    `others` has values (poses,) for more of the object's properties, by path and index.
    """
    matrices = []
    worlds = []
    with armature.borrowed(), ExitStack() as undo:
        if count > FEW_POSES or count * _deforming_cost(armature.object) > LIGHT_WORK:
            undo.enter_context(skin_disabled(armature.object))
        setters = [(_setter(armature.object, *key, undo), x) for key, x in (others or {}).items()]
        for index, rows in enumerate(poses):
            armature.write_rows(rows)
            if object_rows is not None:
                write_object_row(armature.object, object_rows[index])
            for set_to, values in setters:
                set_to(values[index])
            evaluate()
            matrices.append(armature.matrices()[bones])
            worlds.append(armature.world)
            yield index / count
    return np.array(matrices), np.array(worlds)


def _deforming_cost(rig: Object) -> float:
    """The vertices of its skin; or if more than the armature works on that, infinity."""
    skins: list[Any] = skin_objects(rig, rendered=False)
    if any(x.children or any(each.type != "ARMATURE" for each in x.modifiers) for x in skins):
        return np.inf
    return sum(len(skin.data.vertices) for skin in skins)


def _setter(obj: Any, path: str, index: int, undo: ExitStack) -> Callable[[float], None]:
    """For a number that a curve animates. Blender passes over any other path, and so does this."""
    try:
        held: Any = obj.path_resolve(path, False)
        before = obj.path_resolve(path)
    except ValueError:
        return lambda _: None
    is_vector = hasattr(before, "__len__") and not isinstance(before, str)
    before = before[index] if is_vector else before
    if not isinstance(before, int | float):
        return lambda _: None
    custom = CUSTOM_PROPERTY.fullmatch(path)

    def set_to(value: float) -> None:
        value = type(before)(value)
        if is_vector:
            obj.path_resolve(path)[index] = value
        elif custom:
            owner = obj.path_resolve(custom[1]) if custom[1] else obj
            owner[bpy.utils.unescape_identifier(custom[2])] = value
        else:
            setattr(held.data, path.rpartition(".")[2], value)
        obj.update_tag()

    undo.callback(set_to, before)
    return set_to
