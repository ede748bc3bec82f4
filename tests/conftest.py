import os
import sys
import tempfile

import pytest

os.environ["BLENDER_USER_RESOURCES"] = tempfile.mkdtemp(prefix="surefoot-tests-")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # two suites may run side by side

import bpy

import surefoot
from surefoot.addon.blender import compat


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="fail operators at every stage")


def pytest_configure(config):
    config.exit_status = 1
    surefoot.register()


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(config.exit_status)  # Blender before 5.0 can hang in a normal exit


@pytest.fixture(autouse=True)
def empty_file():
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    compat.renew_context()
