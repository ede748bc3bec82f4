"""Long work as generators, so that a caller can show progress or stop between slices."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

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
