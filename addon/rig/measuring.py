"""Stand a character up, and measure it as its saved settings describe it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import path_length
from ...core.anatomy.rig import Rig, measured_rig, resolve_legs
from ...core.anatomy.spec import ChainSpec, LegSpec, RigSpec, SoleBox
from ...core.anatomy.standing import stands_as_well
from ...core.detection.reading import read_body
from ...core.maths.arrays import Array
from ..actions.bakes import Start, posing_bake, record_of, start_of
from ..blender.armature import Armature
from ..blender.rows import read_object_row, write_object_row
from ..blender.safeguard import at_frame
from ..blender.timing import first_frame
from ..props.root import settings_of
from .evidence import gather
from .forward import forward_in, stored_forward
from .poses import figure_in, first_frame_rows, rest_rows
from .skin import read_skin, sinks_in_viewport

SOLE_FIELDS = ("sole_depth", "sole_heel", "sole_toe", "sole_width")
PLAIN_SINK = 0.015  # leg lengths


@dataclass(frozen=True, eq=False)
class Standing:
    rig: Rig
    start: Start  # before any bake
    rows: Array  # the standing pose's raw values
    warnings: tuple[str, ...] = ()


def read_spec(obj: Object) -> RigSpec:
    settings = settings_of(obj)
    legs = [
        LegSpec(
            leg.hip, leg.shin, leg.foot, leg.toe,
            knee=leg.knee.replace("AUTO", ""),
            sole=None if leg.sole_from_skin else SoleBox(*(getattr(leg, f) for f in SOLE_FIELDS)),
            lift=leg.lift, land=leg.land,
        )
        for leg in settings.legs
    ]  # fmt: skip
    listed = tuple(
        ChainSpec(each.bone, each.stiffness, each.thickness, each.is_added)
        for each in settings.chains
        if each.bone
    )
    chains = listed if listed or settings.chains_listed else None
    return RigSpec(tuple(legs), settings.body, stored_forward(obj), settings.arm_spread, chains)


def known_spec(armature: Armature) -> RigSpec:
    """The stored anatomy; or if the rig is not set up, what Set Up Rig would find."""
    if settings_of(armature.object).legs:
        return read_spec(armature.object)
    with at_start(armature) as start:
        return read_body(gather(armature, start)).spec


@contextmanager
def standing(
    armature: Armature,
    spec: RigSpec,
    rows: Array | None = None,
    whole_skin: bool = False,
    avoid_pose: bool = False,
    in_this_frame: bool = False,
    acting: Collection[str] = (),
) -> Iterator[Standing]:
    """Hold the character in its standing pose, or the one given, and measure it.

    With `avoid_pose`, a pose that the user has just made is not taken for the standing one. Nor is
    that of the `acting` bones, unless the rig stands worse without it.
    """
    legs = resolve_legs(armature.anatomy, spec)
    with at_start(armature, in_this_frame) as start:
        candidates = _candidate_poses(armature, start) if rows is None else [rows]
        rows = candidates[0]
        if len(candidates) > 1 and acting:
            is_acting = np.array([bone.name in acting for bone in armature.skeleton.bones])
            unacted = np.where(is_acting[:, None], candidates[0], candidates[1])
            calm, acted = (figure_in(armature, each) for each in (unacted, candidates[1]))
            candidates[1] = unacted if stands_as_well(calm, acted, legs) else candidates[1]
        if len(candidates) > 1 and not (avoid_pose and not record_of(posing_bake(armature.object))):
            rest, posed = (figure_in(armature, each) for each in candidates)
            rows = candidates[stands_as_well(posed, rest, legs)]
        figure = figure_in(armature, rows)
        # Reading weights is slow, and once a rig is set up only skin near the ground matters.
        is_set_up = bool(spec.body) and spec.chains is not None
        below = max(
            figure.joints[leg.foot, 2] + 0.1 * path_length(figure.joints[leg.all])
            if leg.foot >= 0 and is_set_up and not whole_skin
            else np.inf
            for leg in legs
        )
        figure = replace(figure, skin=read_skin(armature, below))
        spec = replace(spec, forward=forward_in(armature.object, spec.forward, figure))
        rig = measured_rig(figure, spec)
        if np.isfinite(below) and rig.trunk.upright and not rig.trunk.arms:
            # Only its skin shows where an arm of one or two bones ends.
            rig = measured_rig(replace(figure, skin=read_skin(armature)), spec)
        yield Standing(rig, start, rows, _skin_warnings(armature.object, rig))


def _skin_warnings(obj: Object, rig: Rig) -> tuple[str, ...]:
    name, depth = sinks_in_viewport(obj, rig.figure.skin)
    if depth < PLAIN_SINK * rig.size:
        return ()
    return (
        f"The feet stand on the ground in a render, but sink by {depth / rig.size:.0%} of a leg in "
        f'the viewport, which shows "{name}" with other modifiers. Show it as it is rendered to '
        "judge them.",
    )


@contextmanager
def at_start(armature: Armature, in_this_frame: bool = False) -> Iterator[Start]:
    """In the scene's first frame, and where the armature was before any bake took it away."""
    with nullcontext() if in_this_frame else at_frame(first_frame()), armature.borrowed():
        start = start_of(armature, posing_bake(armature.object))
        if not np.array_equal(start.object_row, read_object_row(armature.object)):
            write_object_row(armature.object, start.object_row)
        yield start


def _candidate_poses(armature: Armature, start: Start) -> list[Array]:
    """The idle action's first frame; or the rest pose, and the present one if it differs."""
    if idle := settings_of(armature.object).walk.idle_action:
        return [first_frame_rows(idle, armature, start)]
    rest = rest_rows(armature, start)
    return [rest] if np.array_equal(rest, start.rows) else [rest, start.rows]
