"""What every test needs. Blender is not imported here, so that tests/core runs without it."""

import os
import sys
import tempfile

import pytest

os.environ["BLENDER_USER_RESOURCES"] = tempfile.mkdtemp(prefix="surefoot-tests-")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # other tests are running on the other cores

pytest.register_assert_rewrite("support")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="take every case, not a sample")


def pytest_configure(config):
    config.exit_status = 1


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """Blender before 5.0 can hang in a normal exit. An xdist worker has reported by now."""
    if sys.modules.get("bpy"):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.exit_status)
