"""Stand a character up, and move its description between the core and the saved settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
from bpy.types import Object

from ..core.anatomy.detect import describe_leg, detect_in_best
from ..core.anatomy.figure import Figure, path_length
from ..core.anatomy.limbs import Limb
from ..core.anatomy.rig import Rig, measured_rig, resolve_legs
from ..core.anatomy.spec import LegSpec, RigSpec, SoleBox
from ..core.anatomy.standing import stands_as_well
from ..core.arrays import Array, inverse, unit
from ..core.errors import SurefootError
from ..core.skeleton import lineage
from ..core.walk.gaits import gait
from .armature import Armature, evaluate
from .bakes import Start, playing, record_of, start_of, walk_beneath
from .keys import rows_at
from .properties import remove_item, settings_of
from .rows import REST_ROW, read_object_row, write_object_row
from .skin import read_skin

SOLE_FIELDS = ("sole_depth", "sole_heel", "sole_toe", "sole_width")


@dataclass(frozen=True, eq=False)
class Standing:
    rig: Rig
    start: Start  # before any bake
    rows: Array  # the standing pose's raw values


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
    mark = np.array(settings.forward_mark)
    stale = mark.any() and abs(mark @ _forward_mark(obj)) < 0.999
    return RigSpec(tuple(legs), settings.body, (0, 0, 0) if stale else tuple(settings.forward))


def known_spec(armature: Armature) -> RigSpec:
    """The stored anatomy; or if the rig is not set up, what Set Up Rig would find."""
    if settings_of(armature.object).legs:
        return read_spec(armature.object)
    with _at_start(armature) as start:
        return _detect(armature, start)


def set_up_rig(obj: Object) -> Rig:
    """Find the anatomy and store it, in place of any that was there."""
    armature = Armature(obj)
    with _at_start(armature) as start:
        spec = _detect(armature, start)
    with standing(armature, spec) as found:
        rig = found.rig
    settings, walk = settings_of(obj), gait(rig, "WALK")
    # Items are reused, since a library override cannot drop those of its linked file.
    while len(settings.legs) > len(rig.legs):
        remove_item(settings.legs, len(settings.legs) - 1)
    while len(settings.legs) < len(rig.legs):
        settings.legs.add()
    settings.body, settings.active_leg = spec.body, 0
    _store_forward(obj, spec.forward)
    has = {part: getattr(rig.trunk, part) for part in ("arms", "tail", "neck", "spine")}
    has["back"] = len(rig.trunk.back) > 1 and rig.sprawl < 1
    has["feet"] = any(leg.bones.foot >= 0 for leg in rig.legs)
    settings.lacks = " ".join(part for part, found in has.items() if not found)
    for item, leg, land, duty in zip(
        settings.legs, rig.legs, walk.landings, walk.duties, strict=True
    ):
        _store_leg(item, leg.spec)
        item.sole_from_skin, item.clip_land, item.clip_lift = True, 0.0, 0.0
        item.knee, item.land, item.lift = leg.knee, land, (land + duty) % 1
        for field, value in zip(SOLE_FIELDS, astuple(leg.sole_box), strict=True):
            setattr(item, field, value)
    return rig


def add_leg(obj: Object, selected: list[str]) -> None:
    """Add a leg from the highest selected bone to the lowest, or an empty one to fill in."""
    spec = LegSpec("")
    if selected:
        armature = Armature(obj)
        parents, indices = armature.anatomy.parents, armature.skeleton.indices
        chosen = sorted(indices[name] for name in selected)
        line = max((lineage(parents, bone) for bone in chosen), key=len)
        chain = line[: max(line.index(bone) for bone in chosen if bone in line) + 1][::-1]
        if len(chain) < 2:
            raise SurefootError("A leg needs two bones or more. Select it from hip to foot.")
        figure = _figure(armature, armature.rows(), skin_below=np.inf)
        own = figure.flesh.points[np.isin(figure.flesh.owners, chain[1:])]
        tip = own[own[:, 2].argmin()] if len(own) else figure.tails[chain[-1]]
        spec = describe_leg(figure, Limb(chain, np.vstack([figure.joints[chain], tip])))
    _store_leg(settings_of(obj).legs.add(), spec)
    settings_of(obj).active_leg = len(settings_of(obj).legs) - 1
    _reset_timing(obj)


def remove_leg(obj: Object, index: int) -> None:
    settings = settings_of(obj)
    remove_item(settings.legs, index)
    settings.active_leg = max(min(index, len(settings.legs) - 1), 0)
    _reset_timing(obj)


def set_forward(obj: Object, direction_world: tuple[int, int, int]) -> None:
    armature = Armature(obj)
    with _at_start(armature):
        evaluate()
        local = inverse(armature.world[:3, :3]) @ direction_world
    _store_forward(obj, unit(local))


def forward_label(obj: Object) -> str:
    """The world axis nearest to the stored forward direction."""
    x, y, _ = np.array(obj.matrix_world)[:3, :3] @ settings_of(obj).forward[:]
    name, amount = ("X", x) if abs(x) > abs(y) else ("Y", y)
    return f"{'+' if amount > 0 else '-'}{name}" if amount else "Auto"


def _reset_timing(obj: Object) -> None:
    """Times that suited one number of legs would trip up another."""
    for leg in settings_of(obj).legs:
        leg.lift = leg.land = 0.0


def _store_leg(item: Any, spec: LegSpec) -> None:
    item.hip, item.shin, item.foot, item.toe = spec.hip, spec.shin, spec.foot, spec.toe


def _store_forward(obj: Object, forward: Any) -> None:
    settings_of(obj).forward, settings_of(obj).forward_mark = forward, _forward_mark(obj)


def _forward_mark(obj: Any) -> Array:
    return np.array(obj.data.bones[0].matrix_local.to_quaternion())


@contextmanager
def standing(
    armature: Armature,
    spec: RigSpec,
    rows: Array | None = None,
    whole_skin: bool = False,
    avoid_pose: bool = False,
) -> Iterator[Standing]:
    """Hold the character in its standing pose, or the one given, and measure it.

    With `avoid_pose`, a pose that the user has just made is not taken for the standing one.
    """
    legs = resolve_legs(armature.anatomy, spec)
    with _at_start(armature) as start:
        candidates = _candidate_poses(armature, start) if rows is None else [rows]
        rows = candidates[0]
        if len(candidates) > 1 and not (avoid_pose and not record_of(playing(armature.object))):
            rest, posed = (_figure(armature, each) for each in candidates)
            rows = candidates[stands_as_well(posed, rest, legs)]
        figure = _figure(armature, rows)
        # Only skin near the ground matters here, and reading weights is slow.
        below = max(
            figure.joints[leg.foot, 2] + 0.1 * path_length(figure.joints[leg.all])
            if leg.foot >= 0 and spec.body and not whole_skin
            else np.inf
            for leg in legs
        )
        figure = replace(figure, skin=read_skin(armature, below))
        yield Standing(measured_rig(figure, spec), start, rows)


@contextmanager
def _at_start(armature: Armature) -> Iterator[Start]:
    start = start_of(armature, walk_beneath(playing(armature.object)))
    with armature.borrowed():
        if not np.array_equal(start.object_row, read_object_row(armature.object)):
            write_object_row(armature.object, start.object_row)
        yield start


def _candidate_poses(armature: Armature, start: Start) -> list[Array]:
    """The idle action's first frame; or the rest pose, and the present one if it differs."""
    if idle := settings_of(armature.object).walk.idle_action:
        return [rows_at(idle, armature, [idle.frame_range[0]], start.rows)[0]]
    # The pose of a mechanism is part of how the rig is built.
    rest = np.where(armature.mechanism[:, None], start.rows, REST_ROW)
    return [rest] if np.array_equal(rest, start.rows) else [rest, start.rows]


def _detect(armature: Armature, start: Start) -> RigSpec:
    poses = _candidate_poses(armature, start)
    return detect_in_best(_figure(armature, rows, skin_below=np.inf) for rows in poses)


def _figure(armature: Armature, rows: Array, skin_below: float | None = None) -> Figure:
    pose = armature.pose(rows)
    armature.write_rows(rows)
    evaluate()
    world = armature.world
    if not np.isfinite(world).all() or np.linalg.cond(world[:3, :3]) > 1e6:
        raise SurefootError("The armature is scaled to zero along an axis. Give it a scale.")
    skin = None if skin_below is None else read_skin(armature, skin_below)
    return Figure(armature.anatomy, pose, armature.matrices(), world, armature.deforms, skin)
