"""Several walks of one rig. The highlighted one has the rig's own settings."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bpy.types import Object

from ..actions.bakes import is_untouched, protect
from ..actions.trace import trace_of
from ..blender.safeguard import discard, on_success
from ..blender.timing import first_frame, last_frame, scene_fps
from ..direct.markers import discard_marker
from ..props.copying import fill, plain
from ..props.root import remove_item, settings_of, unused_name
from ..props.walking.shot import show_walk
from ..walk import footprints
from .layers import walk_into_strip
from .replanting import walk_strip
from .staging import other_walks
from .walk_strip import remove_strip

USUAL_SECONDS = 4


def add_walk(obj: Object) -> None:
    """It follows on from the last, in the same manner, and has no route yet."""
    settings = settings_of(obj)
    walk = settings.walk
    if not walk.use_range:
        trace = trace_of(obj)
        walk.use_range = True
        walk.frame_start = trace.first if trace else first_frame()
        walk.frame_end = trace.first + len(trace.situations) - 1 if trace else last_frame()
    walk.output = "STRIP"
    end = walk_into_strip(obj) or walk.frame_end

    if not settings.walks:
        settings.walks.add().name = "Walk 1"
    start = max([end, walk.frame_end, *(last for _, last in other_walks(obj).values())])
    name = unused_name("Walk", settings.walks)
    added = settings.walks.add()
    added.name = name
    own = {
        "path": None,
        "footprints": None,
        "look_target": None,
        "frame_start": start,
        "frame_end": start + round(USUAL_SECONDS * scene_fps()),
        "entry": "MATCH",
        "exit": "STANDING",
    }
    fill(added, {"walk": plain(walk) | own, "arms": plain(settings.arms)})
    show_walk(settings, len(settings.walks) - 1)


def each_walk(obj: Object) -> Iterator[None]:
    """Highlights them in the order of their frames, and then the one that was highlighted."""
    settings = settings_of(obj)
    shown = settings.shown_walk
    starts = [each.walk.frame_start for each in settings.walks] or [0]
    starts[shown] = settings.walk.frame_start
    for index in sorted(range(len(starts)), key=starts.__getitem__):
        show_walk(settings, index)
        yield
    show_walk(settings, shown)


def remove_walk(obj: Object) -> None:
    """The highlighted one, with its strip and its waypoints. A bake that was edited is kept."""
    settings = settings_of(obj)
    index = settings.shown_walk
    action: Any = settings.last_walk
    if strip := walk_strip(obj):
        on_success(partial(remove_strip, obj, strip))
    points = [each.point for each in settings.waypoints]
    footprints.clear(obj)

    show_walk(settings, index - 1 if index else 1)
    remove_item(settings.walks, index)
    settings.shown_walk = max(index - 1, 0)
    settings.active_walk = settings.shown_walk
    if len(settings.walks) == 1:
        settings.walks.clear()

    for point in points:
        discard_marker(point)
    if action and action.users == bool(strip) and is_untouched(action, obj):
        discard([action])
    else:
        protect({action})
