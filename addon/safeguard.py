"""Work that fails or is stopped leaves the file as it was.

New data, the scene and the rigs are noted beforehand. Anything else is changed by way of
`remember`, and what cannot be put back waits until the work has succeeded.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.types import ID, Object

from .objects import is_local
from .restoring import RigState, SceneState, all_data, plain


@dataclass(eq=False)
class _Ledger:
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


_open: list[_Ledger] = []


@contextmanager
def guarded(rigs: Iterable[Object]) -> Iterator[None]:
    data, scene, states, ledger = all_data(), SceneState(), [*map(RigState, rigs)], _Ledger()
    _open.append(ledger)
    try:
        yield
    except BaseException:
        left = scene.show()
        changed = [change for change in ledger.changed if change[0].id_data in data]
        bpy.data.batch_remove(all_data() - data)
        for change in reversed(changed):
            setattr(*change)
        replayed = [state.restore_settings() for state in states]
        scene.restore(replay=left or any(replayed))
        for state in states:
            state.restore_pose()
        raise
    finally:
        _open.remove(ledger)
    ledger.commit()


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
