"""What a command prints: its report, its failures and its progress, but not Blender's own log."""

import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TextIO

from ...core.errors import SurefootError
from ...core.progress import Job, Result

STDOUT = 1
STDERR = 2
BAR_WIDTH = 24  # characters
USUAL_COLUMNS = 80
REDRAW = 0.1  # seconds
UNEXPECTED = "Surefoot met a fault of its own. Run it again with --verbose, and report that output."


class Terminal:
    """The report goes to `out`. Progress and failures go to `err`."""

    def __init__(self, out: TextIO, err: TextIO, *, verbose: bool = False) -> None:
        self._out = out
        self._err = err
        self._verbose = verbose
        self._has_bar = err.isatty()
        self._drawn = ""

    def say(self, line: str, *details: str) -> None:
        """The details are indented beneath the line."""
        self._print(self._out, "\n  ".join((line, *details)))

    def fail(self, error: Exception, subject: object = "") -> None:
        """In one line, which has none of Python's words."""
        cause = str(error)
        if isinstance(error, MemoryError):
            cause = "There is not enough memory."
        elif isinstance(error, OSError) and error.strerror:
            cause = f"{error.strerror}: {error.filename}" if error.filename else error.strerror
        elif not isinstance(error, SurefootError):
            cause = UNEXPECTED
        if self._verbose:
            self._print(self._err, "".join(traceback.format_exception(error)).rstrip())
        about = f"{subject}: " if subject else ""
        self._print(self._err, f"surefoot: {about}{' '.join(cause.split())}")

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """For work that cannot tell how far it has got."""
        if self._has_bar:
            self._draw(f"{label}...")
        else:
            self._print(self._err, f"{label}...")
        try:
            yield
        finally:
            self._erase()

    def run(self, label: str, job: Job[Result]) -> Result:
        """Run a job to its end, as one step."""
        due = 0.0
        with self.step(label), closing(job):
            while True:
                try:
                    done = next(job)
                except StopIteration as stop:
                    result: Result = stop.value
                    return result
                if time.monotonic() >= due or not self._drawn:
                    self.advance(label, done)
                    due = time.monotonic() + REDRAW

    def advance(self, label: str, done: float) -> None:
        """Show the share of the present step that is done."""
        if self._has_bar:
            self._draw(label, _bar(done))

    def _print(self, stream: TextIO, text: str) -> None:
        self._erase()
        _write(stream, f"{text}\n")

    def _draw(self, label: str, bar: str = "") -> None:
        # A line that wrapped could not be drawn over.
        line = f"{bar}{label}"[: _columns(self._err) - 1]
        _write(self._err, f"\r{line:{len(self._drawn)}}")
        self._drawn = line

    def _erase(self) -> None:
        if self._drawn:
            _write(self._err, f"\r{' ' * len(self._drawn)}\r")
            self._drawn = ""


@contextmanager
def open_terminal(*, verbose: bool) -> Iterator[Terminal]:
    """Blender writes straight to the file descriptors, so those are led away meanwhile."""
    with ExitStack() as undo:
        out = undo.enter_context(_taken_over(STDOUT, sys.stdout, silence=not verbose))
        err = undo.enter_context(_taken_over(STDERR, sys.stderr, silence=not verbose))
        yield Terminal(out, err, verbose=verbose)


@contextmanager
def _taken_over(descriptor: int, usual: TextIO, *, silence: bool) -> Iterator[TextIO]:
    """A stream to where the descriptor led."""
    usual.flush()
    own = os.fdopen(os.dup(descriptor), "w", encoding=usual.encoding, errors="backslashreplace")
    if silence:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    try:
        yield own
    finally:
        with suppress(BrokenPipeError):
            usual.flush()
        os.dup2(own.fileno(), descriptor)
        with suppress(BrokenPipeError):
            own.close()


def _write(stream: TextIO, text: str) -> None:
    with suppress(BrokenPipeError):  # the work goes on if its reader, such as `head`, has left
        stream.write(text)
        stream.flush()


def _bar(done: float) -> str:
    done = min(max(done, 0.0), 1.0)
    return f"[{'#' * round(BAR_WIDTH * done):-<{BAR_WIDTH}}] {done:4.0%}  "


def _columns(stream: TextIO) -> int:
    try:
        return os.get_terminal_size(stream.fileno()).columns or USUAL_COLUMNS
    except OSError:
        return USUAL_COLUMNS
