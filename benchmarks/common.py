"""Run a benchmark with Surefoot registered."""

import time

import bpy  # noqa: F401

import surefoot
from surefoot.__main__ import leave


def run(main):
    surefoot.register()
    leave(main)


def best_time(prepare, work, repeats=9):
    """The least of several timings, in seconds. Only `work` is timed."""
    times = []
    for _ in range(repeats):
        prepare()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
