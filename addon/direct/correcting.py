"""Add Correction."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.corrections.field import ALIKE, Example, Field
from ...core.corrections.situations import state_of
from ...core.corrections.teaching import example_from, on_top_of, telling_features
from ...core.errors import SurefootError
from ...core.maths.arrays import UP, Array, norm, scaling
from ...core.plan.change import SHIFT
from ...core.progress import Job
from ..actions.baked_pose import as_baked
from ..actions.bakes import LAYERS, playing, record_of
from ..actions.trace import Trace, other_maker
from ..blender.armature import Armature, evaluate
from ..blender.safeguard import on_success
from ..blender.timing import current_frame
from ..props.root import highlighted, settings_of, unused_name
from ..rig.measuring import read_spec, standing
from ..walk.baking import bake_walk
from . import live_route
from .correction_fields import (
    FEATURE_SLOTS,
    example_state,
    features_of,
    fields_from,
    fields_in_use,
    read_field,
    walk_trace,
)
from .records import Reader, example_text

FARTHEST = 1.5  # leg lengths by which a correction may move the body


def add_correction(obj: Object) -> Job[tuple[str, list[str]]]:
    """Store how the pose differs from the bake, and bake again. Returns a summary and warnings."""
    trace = walk_trace(obj)
    settings = settings_of(obj)
    rig, example, baked_rows = _posed_example(obj, trace, current_frame())
    item = highlighted(settings, "field")
    if item and item.mute:
        raise SurefootError(f'The field "{item.name}" is muted. Unmute it, or highlight another.')
    stored, revised = _alike(obj, rig, item, example) if item else (None, None)
    others = [read_field(each, rig, []) for each in fields_in_use(obj) if each != item]
    whole = on_top_of(rig, example, fields_from(trace.fields, rig), others, revised)
    if item is None:
        item = add_field(obj, Field(telling_features(example), [], not example.change))
    stored = stored or item.examples.add()
    stored.name = stored.name or f"Frame {current_frame()}"
    stored.data = example_text(rig, whole)
    stored.strength = 1.0
    item.active_example = list(item.examples).index(stored)

    # Bakes show it from now on. A control that no bake keys would add it a second time.
    Armature(obj).write_rows(baked_rows)
    if maker := other_maker(obj):
        on_success(partial(live_route.accept, obj))
        return f"The next {maker} will show it", []
    layer = LAYERS.get(record_of(playing(obj)).get("kind", ""))
    baked = yield from bake_walk(obj)
    return baked.summary, baked.warnings + [f"Press Bake {layer} to put that back on top."] * bool(
        layer
    )


def _posed_example(obj: Object, trace: Trace, frame: int) -> tuple[Rig, Example, Array]:
    """With the raw values that the bake has in that frame."""
    if (row := trace.row(frame)) is None:
        raise SurefootError("This frame is outside the baked walk. Go to one inside it.")
    if np.isnan(trace.situations[row]).any():
        raise SurefootError("A waypoint's action plays in this frame. Edit that action instead.")
    armature = Armature(obj)
    posed = armature.world @ armature.matrices()
    rows, least = as_baked(armature, trace.first + row, trace.key_checksums)
    with armature.borrowed():
        armature.write_rows(rows)
        evaluate()
        baked = armature.world @ armature.matrices()
    with standing(armature, read_spec(obj)) as stood:
        rig = stood.rig
    before, after = (scaling(1 / rig.size) @ matrices for matrices in (baked, posed))
    example = example_from(rig, before, after, trace.situations[row].astype(float), least)
    if not example.change and not example.legs:
        raise SurefootError(
            "The pose is the same as the baked walk. Turn some bones, or move the body or a foot. "
            "Scale and other moves do not count."
        )
    if (shift := float(norm(example.change.get(SHIFT, 0 * UP)))) > FARTHEST:
        raise SurefootError(
            f"The body is {shift:.1f} leg lengths from where the walk has it, which is too far for "
            "a correction. If Live pulled it to its pins, turn that off and pose it again."
        )
    return rig, example, rows


def add_field(obj: Object, field: Field | None = None) -> Any:
    settings = settings_of(obj)
    item = settings.fields.add()
    for slot, feature in zip(FEATURE_SLOTS, field.features if field else (), strict=False):
        setattr(item, slot, feature)
    item.name = unused_name("Field", settings.fields)
    item.mirrored = bool(field and field.mirrored)
    settings.active_field = len(settings.fields) - 1
    return item


def _alike(obj: Object, rig: Rig, item: Any, example: Example) -> tuple[Any, Example | None]:
    """The stored example that a new one in the same situation revises, and what it holds."""
    for stored in (each for each in item.examples if not each.mute and features_of(item)):
        with suppress(SurefootError):
            state, leg = example_state(obj, item, stored)
            if norm(state_of(example.situation, features_of(item), leg) - state) < ALIKE:
                return stored, Reader(rig).example(stored.data, stored.strength)
    return None, None
