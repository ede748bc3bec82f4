"""Ground, paths and other objects for a scene."""

import bpy
import numpy as np

from surefoot.addon.blender import compat

TERRAINS = {
    "flat": lambda x, y: 0 * x,
    "hills": lambda x, y: (
        (0.2 * np.sin(0.9 * x) + 0.1 * np.sin(1.2 * y + x)) * np.clip(x / 2, 0, 1)
    ),
    "up": lambda x, y: np.tan(np.radians(20)) * np.clip(x - 1, 0, None),
    "down": lambda x, y: -np.tan(np.radians(20)) * np.clip(x - 1, 0, None),
}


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
    edges = np.array(edges, float)
    levels = np.r_[0, np.cumsum(rises)]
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


def empty_collection():
    collection = bpy.data.collections.new("Nothing")
    bpy.context.scene.collection.children.link(collection)
    return collection
