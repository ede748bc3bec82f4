"""Build scenes for the tests, and read back what Blender evaluates."""

from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np
import pytest

from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG, PERSON, spider_parts
from surefoot.addon.demo.modelling import build
from surefoot.addon.demo.skin_check import measure_climb, measure_walk

SPIDER = spider_parts()
BODIES = {"person": PERSON, "dog": DOG, "spider": SPIDER, "ant": spider_parts(3)}
LEFT_LEG = ("thigh.L", "shin.L", "foot.L", "toe.L")
TERRAINS = {
    "flat": lambda x, y: 0 * x,
    "hills": lambda x, y: (
        (0.2 * np.sin(0.9 * x) + 0.1 * np.sin(1.2 * y + x)) * np.clip(x / 2, 0, 1)
    ),
    "up": lambda x, y: np.tan(np.radians(20)) * np.clip(x - 1, 0, None),
    "down": lambda x, y: -np.tan(np.radians(20)) * np.clip(x - 1, 0, None),
}


def creature(parts=PERSON):
    return build("Rig", parts, (0.5, 0.5, 0.5), bpy.context.scene.collection)


def changed(parts, **by_name):
    """Parts with fields replaced on both sides, by the name before the dot."""
    result = []
    for part in parts:
        fields = dict(by_name.get(part.name.split(".")[0], {}))
        if part.name.endswith(".R"):
            fields |= {k: (-v[0], *v[1:]) for k, v in fields.items() if k in ("head", "tail")}
            fields |= {k: v.replace(".L", ".R") for k, v in fields.items() if k == "parent"}
        result.append(replace(part, **fields))
    return result


def link(name, data=None):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def ground(height=TERRAINS["flat"], xs=None, width=4):
    xs = np.arange(-3, 30, 0.15) if xs is None else np.sort(xs)
    x, y = np.meshgrid(xs, np.linspace(-width, width, 33), indexing="ij")
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    mesh = bpy.data.meshes.new("Ground")
    mesh.from_pydata(
        np.stack([x, y, height(x, y)], -1).reshape(-1, 3).tolist(),
        [],
        quads.reshape(-1, 4).tolist(),
    )
    return link("Ground", mesh)


def stepped(edges, rises):
    edges, levels = np.array(edges, float), np.r_[0, np.cumsum(rises)]
    return ground(
        lambda x, y: levels[np.searchsorted(edges, x)], np.r_[-3, 30, edges - 1e-4, edges + 1e-4]
    )


def path(*points, kind="POLY"):
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new(kind)
    spline.points.add(len(points) - 1)
    for point, place in zip(spline.points, points, strict=True):
        point.co = (*(*place, 0)[:3], 1)
    spline.use_endpoint_u = True
    return link("Path", curve)


def ready(parts=PERSON, length=5, obj=None, **settings):
    """A creature that is set up, with a path along X."""
    obj = bpy.context.view_layer.objects.active = obj or creature(parts)
    assert bpy.ops.surefoot.setup_rig() == {"FINISHED"}
    obj.surefoot.walk.path = path((0, 0), (length, 0))
    for name, value in settings.items():
        setattr(obj.surefoot.walk, name, value)
    return obj


def bake(obj):
    bpy.context.view_layer.objects.active = obj
    assert bpy.ops.surefoot.bake_walk() == {"FINISHED"}
    return obj.animation_data.action


def frames(obj):
    first, last = obj.animation_data.action.frame_range
    return range(round(first), round(last) + 1)


def play(obj, names, over=None):
    """World matrices (frames, bones, 4, 4)."""
    result = []
    for frame in frames(obj) if over is None else over:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        result.append([np.array(obj.matrix_world @ obj.pose.bones[name].matrix) for name in names])
    return np.array(result)


def joints(obj, names, over=None):
    return play(obj, names, over)[..., :3, 3]


def bend(points):
    """Degrees at the middle of three joints, for a walk along X; positive points forward."""
    upper, lower = np.moveaxis(np.diff(points, axis=-2), -2, 0)
    return np.degrees(
        np.arctan2(upper[..., 0], -upper[..., 2]) - np.arctan2(lower[..., 0], -lower[..., 2])
    )


def keys(obj, action=None):
    curves = compat.curves_of(action or obj.animation_data.action, obj)
    return {(c.data_path, c.array_index): [tuple(k.co) for k in c.keyframe_points] for c in curves}


def assert_holds_ground(obj):
    measured = measure_walk(obj)
    assert measured.slide < 1 and measured.sink < 2 and measured.contact > 15, measured
    return measured


def snapshot():
    bpy.context.view_layer.update()
    scene, state = bpy.context.scene, []
    for obj in scene.objects:
        action = obj.animation_data and obj.animation_data.action
        state += [
            obj.name,
            obj.mode,
            obj.select_get(),
            str(np.array(obj.matrix_basis)),
            action and keys(obj),
        ]
        if obj.pose:
            state += [str(np.array(bone.matrix_basis)) for bone in obj.pose.bones]
            state += [(leg.hip, leg.foot) for leg in obj.surefoot.legs]
    actions = [(action.name, action.users) for action in bpy.data.actions]
    return (
        state,
        actions,
        scene.frame_current,
        scene.frame_end,
        len(bpy.data.objects),
        len(bpy.data.curves),
    )


@contextmanager
def refused(message):
    """The operator reports `message`, without a traceback, and leaves the file as it was."""
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as caught:
        yield
    assert "Traceback" not in str(caught.value)
    assert snapshot() == before


def box(low, high, name="Box"):
    corners = np.array(list(np.ndindex(2, 2, 2)))
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.where(corners, high, low).tolist(), [], faces)
    return link(name, mesh)


def animated(obj, channel="location", **by_frame):
    """Straight from key to key. Frames are given as f1=..., f30=..."""
    for frame, value in by_frame.items():
        setattr(obj, channel, value)
        obj.keyframe_insert(channel, frame=int(frame[1:]))
    for curve in compat.curves_of(obj.animation_data.action, obj):
        for key in curve.keyframe_points:
            key.interpolation = "LINEAR"
    bpy.context.scene.frame_set(1)
    return obj


def floor(half=40):
    return box((-half, -half, -1), (half, half, 0), "Floor")


def tips(obj, over=None):
    """(frames, legs, 3) the tail of each leg's last bone."""
    names = [leg.toe or leg.foot or leg.shin for leg in obj.surefoot.legs]
    tails = [(0, obj.pose.bones[name].bone.length, 0, 1) for name in names]
    return np.einsum("flij,lj->fli", play(obj, names, over), tails)[..., :3]


def assert_clings(obj):
    measured = measure_climb(obj)
    assert measured.slide < 1 and measured.sink < 2 and measured.contact > 35, measured
