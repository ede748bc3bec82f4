"""Long work as generators, so that a caller can show progress or stop between slices."""

from collections.abc import Callable, Generator
from typing import ParamSpec, TypeAlias, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Job: TypeAlias = Generator[float, None, Result]  # yields the share done, from 0 to 1


def finish(job: Job[Result]) -> Result:
    """Run a job to its end."""
    while True:
        try:
            next(job)
        except StopIteration as stop:
            result: Result = stop.value
            return result


def done(result: Result) -> Job[Result]:
    """A job with no work to do."""
    yield from ()
    return result


def at_once(work: Callable[Arguments, Job[Result]]) -> Callable[Arguments, Job[Result]]:
    """The same work, with no pause in it."""
    return lambda *given, **named: done(finish(work(*given, **named)))


def part(job: Job[Result], start: float, end: float) -> Job[Result]:
    """Run a job as the stretch from `start` to `end` of a larger one."""
    try:
        while True:
            yield start + (end - start) * next(job)
    except StopIteration as stop:
        result: Result = stop.value
        return result
    finally:
        job.close()
