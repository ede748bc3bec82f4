"""Set Up Rig, and the user's corrections to what it finds."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.figure import descendants
from ...core.anatomy.girth import arm_spread
from ...core.anatomy.legs.bones import resolve
from ...core.anatomy.rig import Rig, build_rig
from ...core.anatomy.spec import LegSpec, RigSpec
from ...core.anatomy.symmetry import symmetries
from ...core.detection.chosen import leg_of, legs_and_twins
from ...core.detection.reading import read_body
from ...core.detection.trial import best_trial
from ...core.errors import SurefootError
from ...core.gait.gaits import gait
from ...core.maths.arrays import inverse, unit
from ..blender.armature import Armature, evaluate
from ..props.root import remove_item, settings_of
from . import sketch
from .arms import store_arms
from .evidence import gather, own_idle
from .forward import store_forward
from .loose_chains import store_chains
from .measuring import SOLE_FIELDS, at_start, read_spec, standing
from .poses import figure_in


def set_up_rig(obj: Object) -> tuple[Rig, list[str]]:
    """Find the anatomy and store it, in place of any that was there. Returns doubts too."""
    armature = Armature(obj)
    settings = settings_of(obj)
    with at_start(armature) as start:
        evidence = gather(armature, start)
    reading = read_body(evidence)
    trial = best_trial(reading.figure, reading.spec, reading.options)

    doubts = reading.doubts + [
        f"{fault.subject} {fault.problem} in a trial walk. {fault.cause}"
        for fault in trial.faults[:1]
    ]
    if reading.figure is evidence.offered and (idle := own_idle(obj)):
        settings.walk.idle_action = idle
        doubts.append(
            f'Neither its rest pose nor its present one stands, so Idle was set to "{idle.name}".'
        )

    # Items are reused, since a library override cannot drop those of its linked file.
    while len(settings.legs) > len(trial.spec.legs):
        remove_item(settings.legs, len(settings.legs) - 1)
    while len(settings.legs) < len(trial.spec.legs):
        settings.legs.add()
    for item, leg in zip(settings.legs, trial.spec.legs, strict=True):
        _store_bones(item, leg)
        item.sole_from_skin = True
        item.clip_land = item.clip_lift = 0.0
    settings.body = trial.spec.body
    settings.active_leg = 0

    rig = build_rig(reading.figure, trial.spec)
    _store_measures(obj, rig, doubts)
    settings.show_anatomy = True
    return rig, doubts


def turn_round(obj: Object) -> None:
    """Knees and the order of the steps go by the facing, so they are found again."""
    spec = read_spec(obj)
    legs = tuple(replace(leg, knee="") for leg in spec.legs)
    with standing(Armature(obj), spec, whole_skin=True) as stood:
        figure = stood.rig.figure
        ahead = stood.rig.placement[1]
    forward = np.linalg.solve(figure.world[:3, :3], -ahead)
    _store_measures(obj, build_rig(figure, _untimed(RigSpec(legs, spec.body, tuple(forward)))), [])


def make_legs(obj: Object, selected: list[str]) -> None:
    """They take the place of any legs that they overlap."""
    armature = Armature(obj)
    settings = settings_of(obj)
    with armature.borrowed():
        figure = figure_in(armature, armature.rows(), with_skin=True)
    specs = legs_and_twins(figure, [figure.skeleton.indices[name] for name in selected])
    if not specs:
        raise SurefootError("None of the selected bones is in a limb. Select one in the leg.")

    for spec in specs:
        bones = resolve(figure.skeleton, spec, "The leg").all
        overlapped = _legs_with(obj, armature, bones)
        item = settings.legs[overlapped[0]] if overlapped else settings.legs.add()
        _store_bones(item, spec)
        item.knee = "AUTO"
    _measure_again(obj)


def unmake_legs(obj: Object, selected: list[str]) -> None:
    """Remove each leg that has a selected bone, and its twin."""
    armature = Armature(obj)
    with armature.borrowed():
        twins = symmetries(figure_in(armature, armature.rows(), with_skin=True))[0].twins
    bones = [armature.skeleton.indices[name] for name in selected]
    if not (doomed := _legs_with(obj, armature, [*bones, *twins[bones]])):
        raise SurefootError("None of the selected bones is in a leg. Select one that is.")
    for index in reversed(doomed):
        remove_leg(obj, index)
    if settings_of(obj).legs:
        _measure_again(obj)


def use_own_idle(obj: Object) -> None:
    if not (idle := own_idle(obj)):
        raise SurefootError("No action of this rig is named as an idle. Choose one as Idle.")
    settings_of(obj).walk.idle_action = idle
    with standing(Armature(obj), read_spec(obj), whole_skin=True) as stood:
        _store_measures(obj, stood.rig, [])


def add_leg(obj: Object, selected: list[str]) -> None:
    """Add a leg from the highest selected bone to the lowest, or an empty one to fill in."""
    spec = LegSpec("")
    settings = settings_of(obj)
    if selected:
        armature = Armature(obj)
        figure = figure_in(armature, armature.rows(), with_skin=True)
        spec = leg_of(figure, [figure.skeleton.indices[name] for name in selected])
    _store_bones(settings.legs.add(), spec)
    settings.active_leg = len(settings.legs) - 1
    _reset_timing(obj)


def remove_leg(obj: Object, index: int) -> None:
    settings = settings_of(obj)
    remove_item(settings.legs, index)
    settings.active_leg = max(min(index, len(settings.legs) - 1), 0)
    _reset_timing(obj)


def set_forward(obj: Object, direction_world: tuple[int, int, int]) -> None:
    armature = Armature(obj)
    with at_start(armature):
        evaluate()
        local = inverse(armature.world[:3, :3]) @ direction_world
    store_forward(obj, unit(local), None)


def _legs_with(obj: Object, armature: Armature, bones: list[int]) -> list[int]:
    """The places in the list of the legs that any of these bones is in, or hangs from."""
    skeleton = armature.anatomy
    tops = [
        [skeleton.indices.get(name, -1) for name in (leg.hip, leg.foot)]
        for leg in settings_of(obj).legs
    ]
    return [i for i, each in enumerate(tops) if descendants(skeleton.parents, *each)[bones].any()]


def _measure_again(obj: Object) -> None:
    """Other legs may hang from another body bone."""
    spec = _untimed(replace(read_spec(obj), body=""))
    with standing(Armature(obj), spec, whole_skin=True) as stood:
        rig = stood.rig
    settings_of(obj).body = rig.figure.names[rig.body] if rig.body >= 0 else ""
    _store_measures(obj, rig, [])


def _untimed(spec: RigSpec) -> RigSpec:
    return replace(spec, legs=tuple(replace(leg, lift=0.0, land=0.0) for leg in spec.legs))


def _store_measures(obj: Object, rig: Rig, doubts: list[str]) -> None:
    """All that follows from the bones and the facing. The list has the rig's legs already."""
    settings = settings_of(obj)
    walk = gait(rig, "WALK")
    for index, (item, leg) in enumerate(zip(settings.legs, rig.legs, strict=True)):
        item.knee = leg.knee
        item.land = walk.landings[index]
        item.lift = (walk.landings[index] + walk.duties[index]) % 1
        for field, value in zip(SOLE_FIELDS, astuple(leg.sole_box), strict=True):
            setattr(item, field, value if item.sole_from_skin else getattr(item, field))

    settings.arm_spread = arm_spread(rig)
    store_chains(obj, rig)
    store_arms(obj, rig)

    has = {part: bool(getattr(rig.trunk, part)) for part in ("tail", "neck", "spine")}
    has["arms"] = bool(rig.trunk.all_arms)
    has["back"] = len(rig.trunk.back) > 1 and rig.sprawl < 1
    has["feet"] = any(leg.bones.foot >= 0 for leg in rig.legs)
    settings.lacks = " ".join(part for part, found in has.items() if not found)

    store_forward(
        obj, unit(np.linalg.solve(rig.figure.world[:3, :3], rig.placement[1])), rig.figure
    )
    idle = own_idle(obj)
    sketch.store(obj, rig, doubts, idle.name if idle else "")


def _reset_timing(obj: Object) -> None:
    """Times that suited one number of legs would trip up another."""
    for leg in settings_of(obj).legs:
        leg.lift = leg.land = 0.0


def _store_bones(item: Any, spec: LegSpec) -> None:
    item.hip = spec.hip
    item.shin = spec.shin
    item.foot = spec.foot
    item.toe = spec.toe
