"""Add Correction."""

from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core.arrays import Array, norm, scaling
from ..core.corrections.features import state_of
from ..core.corrections.field import ALIKE, Example, Field
from ..core.corrections.teaching import example_from, on_top_of, telling_features
from ..core.errors import SurefootError
from ..core.progress import Job
from .armature import Armature, evaluate
from .bakes import is_untouched, playing, start_of
from .direct.fields import FEATURE_SLOTS, example_state, features_of, read_field, walk_trace
from .direct.records import example_text, parse
from .keys import constant_rows, rows_at
from .properties import settings_of, unused_name
from .rigging import read_spec, standing
from .walking import Baked, bake_walk

LEAST_CHANGE, LEAST_KEYED_CHANGE = 1e-3, 0.02  # radians or leg lengths


def add_correction(obj: Object) -> Job[Baked]:
    """Store how the pose differs from the bake, and bake again. A failure stores nothing."""
    armature, trace, settings = Armature(obj), walk_trace(obj), settings_of(obj)
    scene: Any = bpy.context.scene
    if (row := trace.row(scene.frame_current)) is None:
        raise SurefootError("This frame is outside the baked walk. Go to one inside it.")
    posed = armature.world @ armature.matrices()
    rows, least = _as_baked(armature, scene.frame_current)
    with armature.borrowed():
        armature.write_rows(rows)
        evaluate()
        baked = armature.world @ armature.matrices()
    with standing(armature, read_spec(obj)) as stood:
        rig = stood.rig
    before, after = (scaling(1 / rig.size) @ matrices for matrices in (baked, posed))
    example = example_from(rig, before, after, trace.situations[row].astype(float), least)
    if not example.change and not example.legs:
        raise SurefootError("The pose is the same as the baked walk. Move some bones first.")

    new_field = settings.active_field >= len(settings.fields)
    field = Field(telling_features(example), [], not example.change)
    if not new_field:
        item = settings.fields[settings.active_field]
        if item.mute:
            raise SurefootError(
                f'The field "{item.name}" is muted. Unmute it, or highlight another.'
            )
        field = read_field(item, rig, [])
    text = example_text(rig, on_top_of(rig, field, example))
    item = add_field(obj, field) if new_field else item
    stored = _alike(obj, item, example)
    was = stored and (stored.data, stored.strength)
    stored = stored or item.examples.add()
    stored.name, stored.data, stored.strength = (
        stored.name or f"Frame {scene.frame_current}",
        text,
        1.0,
    )
    try:
        result = yield from bake_walk(obj)
    except BaseException:
        if was:
            stored.data, stored.strength = was
        else:
            item.examples.remove(len(item.examples) - 1)
        if new_field:
            settings.fields.remove(len(settings.fields) - 1)
        raise
    item.active_example = list(item.examples).index(stored)
    return result


def add_field(obj: Object, field: Field | None = None) -> Any:
    settings = settings_of(obj)
    item = settings.fields.add()
    for slot, feature in zip(FEATURE_SLOTS, field.features if field else (), strict=False):
        setattr(item, slot, feature)
    item.name = unused_name("Field", settings.fields)
    item.mirrored, settings.active_field = bool(field and field.mirrored), len(settings.fields) - 1
    return item


def _alike(obj: Object, item: Any, example: Example) -> Any:
    """The stored example that a new one in the same situation revises."""
    for stored in (each for each in item.examples if not each.mute):
        with suppress(SurefootError):
            state, leg = example_state(obj, item, stored)
            same_part = bool(example.legs) == bool(parse(stored.data).get("legs")) and leg == min(
                example.legs, default=0
            )
            if (
                same_part
                and norm(state_of(example.situation, features_of(item), leg) - state) < ALIKE
            ):
                return stored
    return None


def _as_baked(armature: Armature, frame: int) -> tuple[Array, float]:
    """The bake's own values at a frame, and the least change from them that can be trusted.

    Auto-keying has overwritten them, so in an edited bake they are judged from the frames around.
    """
    action: Any = playing(armature.object)
    base = start_of(armature, action).rows
    if is_untouched(action, armature.object):
        return rows_at(action, armature, [frame], base)[0], LEAST_CHANGE
    first, last = action.frame_range
    around = rows_at(action, armature, np.clip(frame + np.array([-2, -1, 1, 2]), first, last), base)
    still = constant_rows(action, armature)
    return np.where(
        np.isnan(still), np.tensordot([-1, 4, 4, -1], around, 1) / 6, still
    ), LEAST_KEYED_CHANGE
