"""Each test from here down starts in an empty file, with Surefoot registered."""

import bpy
import pytest

import surefoot
from support.walking import ready
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG


def pytest_configure():
    surefoot.register()


@pytest.fixture(autouse=True)
def empty_file():
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    bpy.context.preferences.edit.use_keyframe_insert_available = False  # on by default in 5.2
    compat.renew_context()


@pytest.fixture(scope="session")
def dog_model(tmp_path_factory):
    """The file of a small network that has only seen the Gait controller's dog."""
    bpy.ops.wm.read_homefile(use_empty=True)
    obj = ready(DOG)
    file = str(tmp_path_factory.mktemp("model") / "dog.npz")
    obj.surefoot.training.size = "SMALL"
    obj.surefoot.training.effort = 0.15
    assert bpy.ops.surefoot.train_controller(filepath=file) == {"FINISHED"}
    assert (obj.surefoot.walk.controller, obj.surefoot.walk.model_path) == ("NEURAL", file)
    return file
