"""The poses that a character may stand in, and the character as Blender evaluates it in one."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Action

from ...core.anatomy.figure import Figure
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ..actions.bakes import Start
from ..actions.keys import rows_at
from ..blender import compat
from ..blender.armature import Armature, evaluate
from ..blender.rows import REST_ROW
from .skin import read_skin


def rest_rows(armature: Armature, start: Start) -> Array:
    """The pose of a mechanism is part of how the rig is built, so that stays."""
    return np.where(armature.mechanism[:, None], start.rows, REST_ROW)


def first_frame_rows(action: Action, armature: Armature, start: Start) -> Array:
    first, _ = compat.frame_range(action, armature.object)
    return np.asarray(rows_at(action, armature, [first], start.rows)[0])


def figure_in(armature: Armature, rows: Array, with_skin: bool = False) -> Figure:
    """Puts the armature in the pose, and leaves it there."""
    pose = armature.pose(rows)
    armature.write_rows(rows)
    evaluate()
    world = armature.world
    if not np.isfinite(world).all() or np.linalg.cond(world[:3, :3]) > 1e6:
        raise SurefootError("The armature is scaled to zero along an axis. Give it a scale.")
    skin = read_skin(armature) if with_skin else None
    unit = cast(Any, bpy.context.scene).unit_settings.scale_length
    return Figure(armature.anatomy, pose, armature.matrices(), world, armature.deforms, skin, unit)
