"""Gather what Set Up Rig goes by: poses, skin, IK chains and the rig's own actions."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.anatomy.figure import Figure
from ...core.anatomy.words import meanings
from ...core.detection.evidence import Evidence, Movement
from ...core.maths.arrays import Array
from ...core.progress import finish
from ..actions.bakes import Start, record_of
from ..actions.keys import bone_path, rows_at
from ..blender import compat
from ..blender.armature import Armature
from ..blender.playback import played
from ..props.root import settings_of
from .poses import figure_in, first_frame_rows, rest_rows

MOST_TRIED = 40  # actions that are looked into, the likeliest first
MOST_MOVEMENTS = 2
SAMPLES = 20
LONGEST_SAMPLED = 2.5  # seconds, from the middle of an action


def gather(armature: Armature, start: Start) -> Evidence:
    """Leaves the armature in some other pose."""

    def figure(rows: Array) -> Figure:
        return figure_in(armature, rows, with_skin=True)

    def first_frame(action: Action | None) -> Figure | None:
        return figure(first_frame_rows(action, armature, start)) if action else None

    rest = rest_rows(armature, start)
    idle = settings_of(armature.object).walk.idle_action
    at_rest = figure(rest)
    walks = _own_actions(armature.object, "walk")[:MOST_MOVEMENTS]
    return Evidence(
        at_rest,
        posed=None if idle or np.array_equal(rest, start.rows) else figure(start.rows),
        idle=first_frame(idle),
        offered=None if idle else first_frame(own_idle(armature.object)),
        movements=[_movement(armature, action, start, at_rest.world) for action in walks],
        ik_chains=[solver.chain for solver in armature.solvers],
    )


def own_idle(obj: Object) -> Action | None:
    """The action in which this rig plainly stands, going by its name."""
    return next(iter(_own_actions(obj, "idle", or_unnamed=False)), None)


def _own_actions(obj: Any, meaning: str, or_unnamed: bool = True) -> list[Action]:
    """Those that move this rig's bones. A plain name, such as "Idle", comes before a longer one."""
    actions: Any = bpy.data.actions
    named = [action for action in actions if meaning in meanings(action.name)]
    named.sort(
        key=lambda each: (
            "astray" in meanings(each.name),
            "walk" not in each.name.lower(),
            len(each.name),
        )
    )
    unnamed = [action for action in actions if or_unnamed and not meanings(action.name)]
    tried = [each for each in named or unnamed if not record_of(each)][:MOST_TRIED]
    paths = {bone_path(bone.name) for bone in obj.pose.bones} if tried else set()

    found = []
    for action in tried:
        moved = {curve.data_path.rpartition(".")[0] for curve in compat.curves_of(action, obj)}
        moved = {path for path in moved if path.startswith("pose.bones")}
        if len(moved & paths) > len(moved) / 2:
            found.append(action)
        if len(found) == MOST_MOVEMENTS:
            break
    return found


def _movement(armature: Armature, action: Action, start: Start, world: Array) -> Movement:
    scene: Any = bpy.context.scene
    first, last = compat.frame_range(action, armature.object)
    margin = max(last - first - LONGEST_SAMPLED * scene.render.fps, 0) / 2
    rows = rows_at(
        action, armature, np.linspace(first + margin, last - margin, SAMPLES), start.rows
    )
    if armature.constrained:
        matrices, _ = finish(played(armature, rows, len(rows)))
    else:
        matrices = armature.skeleton.matrices(armature.pose(rows))
    return Movement(action.name, world @ matrices)
