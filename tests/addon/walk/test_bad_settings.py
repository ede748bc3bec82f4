"""A walk that cannot be baked as it is set gets a message."""

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import keys
from support.scenes.scenery import empty_collection, ground, link, path, stepped
from support.walking import bake, ready
from surefoot.addon.walk import baking
from surefoot.core.progress import finish


def setting(name, make):
    return lambda obj: setattr(obj.surefoot.walk, name, make() if callable(make) else make)


FAULTS = {
    '"shin.L", which was renamed or deleted.*"shin.Left"': lambda o: setattr(
        o.data.bones["shin.L"], "name", "shin.Left"
    ),
    "needs a chain of bones": lambda o: setattr(o.surefoot.legs[0], "hip", "hand.L"),
    "both depend on": lambda o: setattr(o.surefoot.legs[0], "hip", "pelvis"),
    "has no bone chosen": lambda o: o.surefoot.legs.add(),
    "does not carry every leg": lambda o: setattr(o.surefoot, "body", "head"),
    "scaled to zero": lambda o: setattr(o, "scale", (1, 0, 1)),
    "is empty": setting("path", lambda: link("Blank", bpy.data.curves.new("Blank", "CURVE"))),
    "no length": setting("path", lambda: path((1, 1), (1, 1))),
    "no length when seen from above": setting("path", lambda: path((1, 1, 0), (1, 1, 4))),
    "leaves the ground 49% of the way along, near X 0.00, Y 3.9": setting(
        "path", lambda: path((0, 0), (0, 8))
    ),
    "leaves the ground": lambda o: (
        bpy.data.objects.remove(bpy.data.objects["Ground"]),
        stepped([2], [-3]),
    ),
    "was deleted": lambda o: bpy.context.scene.collection.objects.unlink(o.surefoot.walk.path),
    "Start it earlier": lambda o: setattr(bpy.context.scene, "frame_start", 1_048_500),
    "holds no mesh": setting("ground", empty_collection),
    "moves none of this armature's bones": setting(
        "idle_action", lambda: bpy.data.actions.new("Other")
    ),
    "Gallop is not a gait for these 2 legs. Choose one of: Walk, Run": setting("gait", "GALLOP"),
    "more than 100,000 frames": setting("speed", 1e-4),
    "Lower the speed": setting("speed", 500),
    "speed is negative": setting("speed", -1),
    "is not parented to the armature": lambda o: (
        setting("travel", "OBJECT")(o),
        setattr(o.children[0], "parent", None),
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bake_that_cannot_be_done_is_refused(message):
    ground()
    obj = ready()
    bake(obj)
    bpy.context.scene.frame_set(40)
    FAULTS[message](obj)
    with refused(message):
        bpy.ops.surefoot.bake_walk()


def test_a_stride_out_of_reach_is_a_warning_and_the_keys_are_finite():
    obj = ready(stride=6, speed=1, length=12)
    assert "misses its foothold" in finish(baking.bake_walk(obj)).warnings[0]
    assert all(np.isfinite(points).all() for points in keys(obj).values())


def test_a_soloed_track_that_hides_the_bake_is_named():
    obj = ready()
    obj.animation_data_create().nla_tracks.new().is_solo = True
    assert "is soloed" in finish(baking.bake_walk(obj)).warnings[0]


@pytest.mark.parametrize("name", ["speed", "stride", "facing", "end_turn", "step_height"])
def test_a_setting_that_is_not_a_number_is_named(name):
    ready(**{name: float("nan")})
    with refused(f"{name.replace('_', ' ').title()} is not a number"):
        bpy.ops.surefoot.bake_walk()
