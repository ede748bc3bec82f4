"""Read, list and copy a rig's correction fields."""

import zlib
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.corrections.field import Field
from ...core.corrections.situations import state_of
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, norm
from ..actions.trace import Trace, trace_of
from ..blender.selection import unusable
from ..blender.timing import show_frame
from ..props.copying import fill, plain
from ..props.root import settings_of, unused_name, values_of
from .records import Reader, bones_of, parse, situation_of

FEATURE_SLOTS = ("feature_1", "feature_2", "feature_3")


def features_of(item: Any) -> tuple[str, ...]:
    names = dict.fromkeys(getattr(item, slot) for slot in FEATURE_SLOTS)
    return tuple(name for name in names if name != "NONE")


def read_field(item: Any, rig: Rig, warnings: list[str]) -> Field:
    examples = []
    for example in (each for each in item.examples if not each.mute):
        reader = Reader(rig)
        owner = f'The correction "{example.name}" in "{item.name}"'
        try:
            examples.append(reader.example(example.data, example.strength))
        except SurefootError as error:
            warnings.append(f"{owner} {error}, so it is left out.")
        if reader.missing:
            warnings.append(
                f'{owner} moves "{min(reader.missing)}", which is gone. The rest of it is used.'
            )
    if not features_of(item):
        raise SurefootError(
            f'The field "{item.name}" has no feature. Choose one, or mute the field.'
        )
    return Field(features_of(item), examples, item.mirrored)


def fields_in_use(obj: Object) -> list[Any]:
    return [item for item in settings_of(obj).fields if item.examples and not item.mute]


def read_fields(obj: Object, rig: Rig) -> tuple[list[Field], list[str]]:
    """Returns warnings too."""
    warnings: list[str] = []
    return [read_field(item, rig, warnings) for item in fields_in_use(obj)], warnings


def fields_record(obj: Object) -> list[Any]:
    """The fields in use as plain values, for a bake to remember which it shows."""
    return [
        (
            features_of(item),
            item.mirrored,
            [(e.data, e.strength) for e in item.examples if not e.mute],
        )
        for item in fields_in_use(obj)
    ]


def fields_from(record: list[Any], rig: Rig) -> list[Field]:
    fields = []
    for features, mirrored, examples in record:
        fields.append(Field(tuple(features), [], mirrored))
        for text, strength in examples:
            with suppress(SurefootError):  # the bake left it out too
                fields[-1].examples.append(Reader(rig).example(text, strength))
    return fields


def example_state(obj: Object, item: Any, example: Any) -> tuple[Array, int]:
    """Where an example is among a field's features, and the leg whose features those are."""
    record = parse(example.data)
    hips = [leg.hip for leg in settings_of(obj).legs]
    leg = next((i for i, hip in enumerate(hips) if hip in bones_of(record)), 0)
    return state_of(situation_of(record, hips), features_of(item), leg), leg


def walk_trace(obj: Object) -> Trace:
    trace = trace_of(obj)
    if trace is None or trace.situations.shape[1] != 4 + 4 * len(settings_of(obj).legs):
        raise SurefootError("Corrections are made on a baked walk. Press Bake Walk first.")
    return trace


def jump_to_example(obj: Object, item: Any, example: Any) -> None:
    """Go to the frame of this walk that is most like it."""
    trace = walk_trace(obj)
    if not features_of(item):
        raise SurefootError(f'The field "{item.name}" has no feature. Choose one.')
    try:
        state, leg = example_state(obj, item, example)
        whole = situation_of(parse(example.data), [each.hip for each in settings_of(obj).legs])
    except SurefootError as error:
        raise SurefootError(f'The correction "{example.name}" {error}.') from error
    gaps = norm(state_of(trace.situations, features_of(item), leg) - state)
    gaps += 0.05 * norm(trace.situations - whole)  # among equals, the frame that it was taught on
    show_frame(trace.first + int(np.nan_to_num(gaps, nan=np.inf).argmin()))


def copy_fields(source: Object, targets: list[Any]) -> None:
    """Add the fields to other rigs, in place of earlier copies that have not been edited."""
    fields = settings_of(source).fields
    needed: set[str] = set()
    for example in (each for field in fields for each in field.examples):
        with suppress(SurefootError):
            needed |= bones_of(parse(example.data))
    for target in targets:
        if reason := unusable(target):
            raise SurefootError(f'"{target.name}": {reason}.')
        if absent := needed - set(target.data.bones.keys()):
            raise SurefootError(
                f'"{target.name}" has no bone "{min(absent)}", which a correction moves. The rigs '
                "must have the same bones."
            )
    for target, field in product(targets, fields):
        own = settings_of(target).fields
        origin = f"{source.name}/{field.name}"
        copy = next((each for each in own if each.copy_of == _stamp(origin, each)), None)
        free = unused_name(f"{field.name} Copy", own) if field.name in own else field.name
        name = copy.name if copy else free
        copy = copy or own.add()
        fill(copy, plain(field))
        copy.name = name
        copy.copy_of = _stamp(origin, field)


def _stamp(origin: str, field: Any) -> str:
    return f"{origin}/{zlib.crc32(repr(values_of(field, ('copy_of', 'name'))).encode())}"
