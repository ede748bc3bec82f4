"""Tell whether a walk still matches what it was baked from."""

import zlib

from bpy.types import Object

from ...core.ik.settings import WEIGHTS
from ..actions.keyed_settings import setting_curves
from ..actions.keys import SETTINGS_PREFIX, key_points
from ..props.root import settings_of, values_of
from .waypoints import places_of


def checksum(obj: Object) -> int:
    """Changes with the route, the settings and their keys, styles, corrections and injuries."""
    settings = settings_of(obj)
    curves = [curve for curve in setting_curves(obj) if not curve.mute]
    keyed = {curve.data_path for curve in curves}

    values: list[object] = [getattr(settings.solver, name) for name in WEIGHTS]
    values += [(curve.data_path, key_points(curve).tolist()) for curve in curves]
    for index, effector in enumerate(settings.effectors):
        if effector.in_walk:
            is_keyed = f"{SETTINGS_PREFIX}effectors[{index}].influence" in keyed
            values.append(values_of(effector, ("influence",) if is_keyed else ()))
    return zlib.crc32(repr(values).encode(), route_checksum(obj, with_keyed=False))


def matches(obj: Object, stored: int) -> bool:
    """Walks of format 1 were summed without the solver, and some with keyed settings' values."""
    return stored in (
        checksum(obj),
        route_checksum(obj, with_keyed=False),
        route_checksum(obj, with_keyed=True),
    )


def route_checksum(obj: Object, *, with_keyed: bool) -> int:
    """A keyed setting's present value depends on the frame."""
    settings = settings_of(obj)
    lists = (settings.waypoints, settings.styles)
    paths = (curve.data_path for curve in setting_curves(obj) if not curve.mute)
    keyed = tuple(path.removeprefix(f"{SETTINGS_PREFIX}walk.") for path in paths if not with_keyed)

    values = [values_of(settings.walk, ("footprints", *keyed))]
    values += [values_of(item, ("colour",)) for items in lists for item in items]
    values += [values_of(field, ("name",)) for field in settings.fields]
    values += [
        [leg.hip, leg.injury, leg.injury_frame, leg.severity, leg.hide_lost]
        for leg in settings.legs
        if leg.injury != "NONE"
    ]
    return zlib.crc32(places_of(obj)[1].tobytes() + repr((values, settings.route.closed)).encode())
