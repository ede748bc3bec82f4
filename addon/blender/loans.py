"""Count what is borrowed from the scene. A job may only rest while it has given all of it back."""

from collections.abc import Iterator
from contextlib import contextmanager

_loans: list[None] = []


@contextmanager
def loan() -> Iterator[None]:
    """Around anything that changes the scene and then puts it back."""
    _loans.append(None)
    try:
        yield
    finally:
        _loans.pop()


def open_loans() -> int:
    return len(_loans)
