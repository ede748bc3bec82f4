"""The one exception that Surefoot raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class SurefootError(Exception):
    """Bad input. The message names the cause and the remedy, and is fit to show to an artist."""


@contextmanager
def blaming(subject: str) -> Iterator[None]:
    """A refusal from within says what it was about."""
    try:
        yield
    except SurefootError as error:
        raise SurefootError(f"{subject}: {error}") from error
