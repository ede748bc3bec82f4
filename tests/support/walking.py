"""Set a creature up, bake or drive its walk, and judge its footing."""

import bpy
import numpy as np

from support.rigs.bodies import SPIDER, creature
from support.scenes.scenery import animated, link, path
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.demo.skin_check import measure_climb, measure_walk
from surefoot.addon.walk.baking import bake_walk
from surefoot.addon.walk.drive_session import Drive
from surefoot.core.progress import finish


def ready(parts=PERSON, length=5, obj=None, **settings):
    """A creature that is set up, with a path along X."""
    obj = bpy.context.view_layer.objects.active = obj or creature(parts)
    assert bpy.ops.surefoot.setup_rig() == {"FINISHED"}
    obj.surefoot.walk.path = path((0, 0), (length, 0))
    for name, value in settings.items():
        setattr(obj.surefoot.walk, name, value)
    return obj


def walker(controller, parts=SPIDER, *points, **settings):
    """As `ready`, on a path through these points."""
    obj = ready(parts, controller=controller, **settings)
    if points:
        obj.surefoot.walk.path = path(*points)
    return obj


def follower(controller, parts, last, **places):
    """It follows an empty that is keyed at these places, up to frame `last`."""
    bpy.context.scene.frame_end = last
    return walker(controller, parts, path=animated(link("Lead"), **places))


def key(obj, name, **by_frame):
    """A setting of the walk, such as "moods.tired". Frames are given as f1=..., f30=..."""
    owner, _, attribute = f"walk.{name}".rpartition(".")
    for frame, value in by_frame.items():
        setattr(obj.surefoot.path_resolve(owner), attribute, value)
        obj.keyframe_insert(f"surefoot.walk.{name}", frame=int(frame[1:]))
    bpy.context.scene.frame_set(1)


def bake(obj):
    bpy.context.view_layer.objects.active = obj
    assert bpy.ops.surefoot.bake_walk() == {"FINISHED"}
    return obj.animation_data.action


def warnings_of(obj):
    """Of a new bake."""
    return finish(bake_walk(obj)).warnings


def assert_holds_ground(obj, over=None):
    measured = measure_walk(obj, over)
    assert measured.slide < 1 and measured.sink < 2 and measured.contact > 15, measured
    return measured


def assert_clings(obj):
    measured = measure_climb(obj)
    assert measured.slide < 1 and measured.sink < 2 and measured.contact > 35, measured


def steer(obj, *moves):
    """Hold each set of keys for some frames. Returns where the root was seen in each, too."""
    drive = Drive.begin(obj)
    seen = []
    for pressed, count in moves:
        drive.held = set(pressed.split())
        for _ in range(count):
            drive.pass_time(1.000001 / 30)
            seen.append((obj.matrix_world @ obj.pose.bones["root"].head)[:])
    return drive, np.array(seen)
