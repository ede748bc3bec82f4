"""Work that fails or is stopped leaves the file as it was.

The scene, the rigs and all poses are noted beforehand. New data goes by way of `made`, other
changes by way of `remember`, and what cannot be put back waits until the work has succeeded.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import bpy
from bpy.types import ID, Object, Scene

from ..props.copying import plain
from .data_blocks import all_data, is_local
from .loans import loan
from .restoring import RigState, SceneState, animated_poses
from .timing import is_showing, show_frame

Data = TypeVar("Data", bound=ID)


@dataclass(eq=False)
class _Ledger:
    made: list[ID] = field(default_factory=list)  # only Surefoot's: handlers and timers make more
    changed: list[tuple[Any, str, Any]] = field(default_factory=list)
    discarded: set[ID] = field(default_factory=set)
    waiting: list[Callable[[], object]] = field(default_factory=list)

    def commit(self) -> None:
        if len(self.discarded) > 1:  # it looks through the whole file, so is slow for just one
            bpy.data.batch_remove(self.discarded)
        else:
            for each in self.discarded:
                getattr(bpy.data, f"{each.id_type.lower()}s").remove(each)
        for work in self.waiting:
            work()

    def take_back(self) -> None:
        made = all_data().intersection(self.made)  # some may have been removed since
        changed = [change for change in self.changed if change[0].id_data not in made]
        for scene in [each for each in made if isinstance(each, Scene)]:
            made.remove(scene)
            bpy.data.scenes.remove(scene)  # first, so that its graph goes before what it refers to
        bpy.data.batch_remove(made)
        for change in reversed(changed):
            setattr(*change)


_open: list[_Ledger] = []


@contextmanager
def guarded(rigs: Sequence[Object]) -> Iterator[None]:
    """If the active object is discarded, the first of the rigs takes its place."""
    scene = SceneState()
    states = [*map(RigState, rigs)]
    ledger = _Ledger()
    poses = animated_poses(but=rigs)
    _open.append(ledger)
    try:
        yield
    except BaseException:
        left = scene.show()
        ledger.take_back()
        replayed = [state.restore_settings() for state in states]
        scene.restore(replay=left or any(replayed))
        for state in (*poses, *states):
            state.restore_pose()
        raise
    finally:
        _open.remove(ledger)
    layer: Any = bpy.context.view_layer
    if layer.objects.active in ledger.discarded:
        layer.objects.active = rigs[0]
    ledger.commit()


@contextmanager
def frame_borrowed(but: Sequence[Object] = ()) -> Iterator[None]:
    """Let other frames be played. Then come back to this one, and to any pose that has no key."""
    context: Any = bpy.context
    context.view_layer.update()
    scene = context.scene
    poses = animated_poses(but)
    frame = scene.frame_current
    subframe = scene.frame_subframe
    try:
        with loan():
            yield
    finally:
        scene.frame_set(frame, subframe=subframe)
        for each in poses:
            each.restore_pose()
        context.view_layer.update()


@contextmanager
def at_frame(frame: int, but: Sequence[Object] = ()) -> Iterator[None]:
    """Read the scene as it is in one frame, wherever the playhead is."""
    if is_showing(frame):
        yield
        return
    with frame_borrowed(but):
        show_frame(frame)
        yield


def made(data: Data) -> Data:
    for ledger in _open[-1:]:
        ledger.made.append(data)
    return data


@contextmanager
def making() -> Iterator[None]:
    """All the data that appears within is `made`."""
    before = all_data()
    try:
        yield
    finally:
        for data in all_data() - before:
            made(data)


def remember(owner: Any, *names: str) -> None:
    """Call it before changing these properties."""
    for ledger in _open[-1:]:
        ledger.changed += [(owner, name, plain(getattr(owner, name))) for name in names]


def on_success(work: Callable[[], object]) -> None:
    if _open:
        _open[-1].waiting.append(work)
    else:
        work()


def discard(doomed: Iterable[ID]) -> None:
    """Delete objects, collections or actions, but not a library's. Names are free at once."""
    ledger = _open[-1] if _open else _Ledger()
    for each in filter(is_local, doomed):
        remember(each, "name")
        each.name = f"~{each.session_uid}"
        ledger.discarded.add(each)
    if not _open:
        ledger.commit()


def is_discarded(data: ID) -> bool:
    return any(data in ledger.discarded for ledger in _open)
