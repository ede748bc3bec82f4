"""Tell whether a walk still matches what it was baked from."""

import zlib

from bpy.types import Object

from ...core.ik.settings import WEIGHTS
from ...core.maths.arrays import Array
from ..actions.keyed_settings import animated_settings, setting_curves
from ..actions.keys import key_points
from ..actions.worlds import keyed_basis
from ..blender.timing import first_frame
from ..props.root import settings_of, values_of
from ..props.walk import IRREGULARITY
from ..scene.dependencies import may_move
from .waypoints import places_of

AFTER_FORMAT_1 = ("moods", "stance_width", "irregularity", "seed")  # they count once they are set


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

    values = [values_of(settings.walk, ("footprints", *AFTER_FORMAT_1, *keyed))]
    later = values_of(settings.walk.moods, keyed)
    later += [
        getattr(settings.walk, name) for name in ("stance_width", "seed") if name not in keyed
    ]
    later += [settings.walk.irregularity - IRREGULARITY]
    values += [later] * any(later)
    values += [values_of(item, ("colour",)) for items in lists for item in items]
    values += [values_of(field, ("name",)) for field in settings.fields]
    values += [
        [leg.hip, leg.injury, leg.injury_frame, leg.severity, leg.hide_lost]
        for leg in settings.legs
        if leg.injury != "NONE"
    ]
    places = _steady_places(obj) if steady else places_of(obj)[1]
    return zlib.crc32(places.tobytes() + repr((values, settings.route.closed)).encode())


def _steady_places(obj: Object) -> Array:
    """Of the waypoints. One that moves is taken in its parent's space, in the first frame."""
    indices, places = places_of(obj)
    for row, index in enumerate(indices):
        if may_move(point := settings_of(obj).waypoints[index].point):
            places[row] = keyed_basis(point, [first_frame()])[0, :3, 3]
    return places
