"""Tell whether a walk still matches what it was baked from."""

import zlib
from collections.abc import Iterable
from typing import Any

from bpy.types import Object

from ...core.ik.settings import WEIGHTS
from ...core.maths.arrays import Array
from ..actions.keyed_settings import animated_settings, setting_curves
from ..actions.keys import key_points
from ..actions.worlds import keyed_basis
from ..blender.timing import first_frame
from ..props.root import comparable, settings_of, values_of
from ..props.walking.walk import IRREGULARITY
from ..scene.dependencies import may_move
from .waypoints import places_of

# These count once they are set.
AFTER_FORMAT_1 = ("moods", "stance_width", "irregularity", "seed")
OF_THE_WALK = (
    "use_range", "frame_start", "frame_end", "entry", "exit", "entry_phase", "use_exit_phase",
    "exit_phase", "key_spacing", "key_tolerance", "look_target", "look_weight", "masks",
    "clips",
)  # fmt: skip
OF_A_MARK = ("frame", "face_target", "action")


def checksum(obj: Object) -> int:
    """Changes with the route, the settings and their keys, styles, corrections and injuries."""
    settings = settings_of(obj)
    curves = [curve for curve in setting_curves(obj) if not curve.mute]
    keyed = animated_settings(obj)

    values: list[object] = [getattr(settings.solver, name) for name in WEIGHTS]
    values += [(curve.data_path, key_points(curve).tolist()) for curve in curves]
    values += [values_of(chain) for chain in settings.chains]
    for index, effector in enumerate(settings.effectors):
        if effector.in_walk:
            is_keyed = f"effectors[{index}].influence" in keyed
            values.append(values_of(effector, ("influence",) if is_keyed else ()))
    unused = () if settings.walk.use_range else ("frame_start", "frame_end")
    names = [x for x in OF_THE_WALK if f"walk.{x}" not in keyed and x not in unused]
    values += _set_values(settings.walk, names)
    for index, arm in enumerate(settings.arms):
        is_keyed = f"arms[{index}].influence" in keyed
        values += [
            (index, x) for x in _set_values(arm, ["mode", "target", "influence"][: 3 - is_keyed])
        ]
    for index, waypoint in enumerate(settings.waypoints):
        values += [(index, each) for each in _set_values(waypoint, OF_A_MARK)]
    return zlib.crc32(repr(values).encode(), route_checksum(obj, with_keyed=False, steady=True))


def matches(obj: Object, stored: int) -> bool:
    """Walks of format 1 were summed without the solver, and some with keyed settings' values."""
    return stored in (
        checksum(obj),
        route_checksum(obj, with_keyed=False),
        route_checksum(obj, with_keyed=True),
    )


def route_checksum(obj: Object, *, with_keyed: bool, steady: bool = False) -> int:
    """A keyed setting's present value depends on the frame."""
    settings = settings_of(obj)
    lists = (settings.waypoints, settings.styles)
    names = (name for name in animated_settings(obj) if name.startswith("walk.") and not with_keyed)
    keyed = tuple(name.rpartition(".")[2] for name in names)

    values = [
        values_of(settings.walk, ("footprints", "output", *AFTER_FORMAT_1, *OF_THE_WALK, *keyed))
    ]
    later = values_of(settings.walk.moods, keyed)
    later += [
        getattr(settings.walk, name) for name in ("stance_width", "seed") if name not in keyed
    ]
    later += [settings.walk.irregularity - IRREGULARITY]
    values += [later] * any(later)
    values += [values_of(item, ("colour", *OF_A_MARK)) for items in lists for item in items]
    values += [values_of(field, ("name",)) for field in settings.fields]
    values += [
        [leg.hip, leg.injury, leg.injury_frame, leg.severity, leg.hide_lost]
        for leg in settings.legs
        if leg.injury != "NONE"
    ]
    places = _steady_places(obj) if steady else places_of(obj)[1]
    return zlib.crc32(places.tobytes() + repr((values, settings.route.closed)).encode())


def _set_values(group: Any, names: Iterable[str]) -> list[object]:
    """Those that differ from their defaults."""
    declared = group.bl_rna.properties
    values = {name: getattr(group, name) for name in names}
    return [
        (name, comparable(value))
        for name, value in values.items()
        if (value != declared[name].default if hasattr(declared[name], "default") else value)
    ]


def _steady_places(obj: Object) -> Array:
    """Of the waypoints. One that moves is taken in its parent's space, in the first frame."""
    indices, places = places_of(obj)
    for row, index in enumerate(indices):
        if may_move(point := settings_of(obj).waypoints[index].point):
            places[row] = keyed_basis(point, [first_frame()])[0, :3, 3]
    return places
