"""Play a baked walk, and measure the skin that Blender evaluates."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core.anatomy.leg import lower_skin
from ..core.corridor import Corridor
from ..core.metrics import Footing, footing
from .armature import Armature
from .properties import settings_of
from .rigging import read_spec, standing
from .scenery import read_ground
from .skin import skin_positions

SOLE_BAND = 0.06  # leg lengths above a foot's lowest point
SOLE_POINTS = 48


def measure_walk(obj: Object) -> Footing:
    """For a skinned character on mesh ground, over its present action."""
    armature = Armature(obj)
    scene: Any = bpy.context.scene
    with standing(armature, read_spec(obj)) as stood:
        rig, skin = stood.rig, skin_positions(obj)
    vertices = []
    for leg in rig.legs:
        points = lower_skin(rig.figure, leg.bones).points
        points = points[points[:, 2] < points[:, 2].min() + SOLE_BAND * rig.size]
        points = points[np.argsort(points[:, 2])][:: len(points) // SOLE_POINTS + 1]
        vertices.append([np.abs(skin - point).sum(axis=1).argmin() for point in points])

    data: Any = obj.animation_data
    first, last = (round(frame) for frame in data.action.frame_range)
    frames, hips, before = [], [], scene.frame_current
    for frame in range(first, last + 1):
        scene.frame_set(frame)
        skin = skin_positions(obj)
        frames.append([skin[chosen] for chosen in vertices])
        joints = armature.world @ armature.matrices()[[leg.bones.chain[0] for leg in rig.legs]]
        hips.append(joints[:, :3, 3].mean(axis=0))
    scene.frame_set(before)

    body, soles = np.array(hips), [np.array(sole) for sole in zip(*frames, strict=True)]
    ground = read_ground(settings_of(obj).walk.ground, Corridor(body[:, :2], 3 * rig.size))
    clearances = [ground.clearance(s.reshape(-1, 3), rig.size).reshape(s.shape[:2]) for s in soles]
    return footing(soles, clearances, body, rig.size)
