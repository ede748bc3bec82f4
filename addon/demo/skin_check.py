"""Play a baked walk, and measure the skin that Blender evaluates."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.legs.measuring import lower_skin
from ...core.anatomy.rig import Rig
from ...core.check.metrics import Footing, footing
from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array, dot, norm
from ..blender.armature import Armature
from ..blender.safeguard import frame_borrowed
from ..blender.timing import show_frame
from ..ground.mesh_ground import MeshGround
from ..ground.scene_ground import ground_now
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing
from ..rig.skin import skin_as_rendered, skin_positions

SOLE_BAND = 0.06  # leg lengths above a foot's lowest point
SOLE_POINTS = 48


def measure_walk(obj: Object, over: range | None = None) -> Footing:
    """For a skinned character on mesh ground, by default over its present action."""
    rig, soles, hips = record_soles(obj, over)
    body = hips.mean(axis=0)
    ground = _ground_near(obj, body, rig.size)
    clearances = [ground.clearance(s.reshape(-1, 3), rig.size).reshape(s.shape[:2]) for s in soles]
    return footing(soles, clearances, body, rig.size)


def measure_climb(obj: Object) -> Footing:
    """The same along any surface."""
    rig, soles, hips = record_soles(obj)
    body = hips.mean(axis=0)
    clearances = []
    normals = []
    ground = _ground_near(obj, body, rig.size)
    for sole, hip in zip(soles, hips, strict=True):
        points = sole.reshape(-1, 3)
        nearest, faces = ground.nearest(points, 1e18)
        gaps = norm(nearest - points).reshape(sole.shape[:2])
        # A point is inside if an odd number of faces lie between it and the body. Two lines
        # must agree, since one may graze an edge.
        inside = np.ones(len(points), bool)
        for eye in (body, hip):
            eyes = np.repeat(eye, sole.shape[1], axis=0)
            inside &= _crossings(ground, eyes, points, 1e-4 * rig.size) % 2 == 1
        clearances.append(np.where(inside.reshape(gaps.shape), -gaps, gaps))
        normals.append(faces.reshape(sole.shape))
    return footing(soles, clearances, body, rig.size, normals)


def _ground_near(obj: Object, body: Array, size: float) -> MeshGround:
    return ground_now(settings_of(obj).walk.ground, Corridor(body[:, :2], 3 * size), size)


def _crossings(ground: MeshGround, starts: Array, ends: Array, nudge: float) -> Array:
    counts = np.zeros(len(starts), int)
    rows = np.arange(len(starts))
    while len(rows):
        hits, normals = ground.cast(starts, ends[rows] - starts)
        met = np.isfinite(hits[:, 0])
        counts[rows[met]] += 1
        met &= norm(ends[rows] - hits) > nudge
        beyond = hits + nudge * normals * np.sign(dot(normals, ends[rows] - starts))[:, None]
        rows = rows[met]
        starts = beyond[met]
    return counts


def record_soles(obj: Object, over: range | None = None) -> tuple[Rig, list[Array], Array]:
    """Points (frames, points, 3) of each sole, and the hips (legs, frames, 3)."""
    armature = Armature(obj)
    with standing(armature, read_spec(obj)) as stood:
        rig = stood.rig
        skin = skin_positions(obj)
    vertices = []
    for leg in rig.legs:
        points = lower_skin(rig.figure, leg.bones).points
        points = points[points[:, 2] < points[:, 2].min() + SOLE_BAND * rig.size]
        points = points[np.argsort(points[:, 2], kind="stable")][:: len(points) // SOLE_POINTS + 1]
        vertices.append([np.abs(skin - point).sum(axis=1).argmin() for point in points])

    if over is None:
        data: Any = obj.animation_data
        first, last = (round(frame) for frame in data.action.frame_range)
        over = range(first, last + 1)
    frames = []
    hips = []
    hip_bones = [leg.bones.chain[0] for leg in rig.legs]
    with frame_borrowed(), skin_as_rendered(obj):
        for frame in over:
            show_frame(frame)
            skin = skin_positions(obj)
            frames.append([skin[chosen] for chosen in vertices])
            hips.append((armature.world @ armature.matrices()[hip_bones])[:, :3, 3])
    return rig, [np.array(sole) for sole in zip(*frames, strict=True)], np.swapaxes(hips, 0, 1)
