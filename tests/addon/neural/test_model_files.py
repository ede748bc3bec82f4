"""Walking with a model file that is old, damaged, missing or for another rig."""

import json

import bpy
import numpy as np
import pytest

from support.checkout import RELEASED_MODEL
from support.file_state import refused
from support.playback import frames
from support.scenes.scenery import floor
from support.walking import bake, ready
from surefoot.addon.demo.creatures import DOG, PERSON


def test_a_model_of_the_first_format_still_walks():
    floor()
    obj = ready(DOG, 2, controller="NEURAL", model_path=str(RELEASED_MODEL))
    bake(obj)
    assert len(frames(obj)) > 60


def altered(path, record=(), **arrays):
    with np.load(RELEASED_MODEL) as file:
        content = dict(file)
    text = json.dumps(json.loads(content["record"].tobytes()) | dict(record))
    np.savez(path, **content | {"record": np.frombuffer(text.encode(), np.uint8)} | arrays)
    return path


@pytest.mark.parametrize(
    ("record", "arrays", "message"),
    [
        ({"format": 2}, {}, "newer Surefoot"),
        ({"kind": "other"}, {}, "not a Surefoot model"),
        ({"width": 10**9}, {}, "damaged"),
        ({"experts": "4"}, {}, "damaged"),
        ({"parents": [5]}, {}, "damaged"),
        ({"legs": [[999]] * 4}, {}, "damaged"),
        ({"names": None}, {}, "damaged"),
        ({}, {"speeds": np.array([np.nan, 1])}, "damaged"),
        ({}, {"weights": np.array([{"a pickle": 1}], object)}, "damaged"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, record, arrays, message):
    ready(DOG, controller="NEURAL", model_path=str(altered(tmp_path / "m.npz", record, **arrays)))
    with refused(message):
        bpy.ops.surefoot.bake_walk()


def test_a_model_for_a_body_that_does_not_correspond_is_refused():
    ready(PERSON, controller="NEURAL", model_path=str(RELEASED_MODEL))
    with refused("another skeleton: it has 4 legs, and this rig has 2"):
        bpy.ops.surefoot.bake_walk()


def test_a_missing_model_is_named():
    obj = ready(DOG, controller="NEURAL")
    for obj.surefoot.walk.model_path, message in (("", "needs a model"), ("gone.npz", "no file")):
        with refused(message):
            bpy.ops.surefoot.bake_walk()
