"""Meshes of rounded shapes, and their materials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh

from ...core.maths.arrays import UP, Array, norm, unit
from ...core.maths.rotations import between

SIDES = 12
CAP_RINGS = 4
VERTICES = (2 * CAP_RINGS + 2) * SIDES  # of each capsule

Colour = tuple[float, ...]
Place = tuple[float, float, float]


@dataclass(frozen=True)
class Capsule:
    colour: Colour
    head: Place
    tail: Place
    radii: tuple[float, float]  # at head and tail
    width: float = 1.0  # stretches it along X

    @staticmethod
    def ball(colour: Colour, place: Place, radius: float, width: float = 1.0) -> "Capsule":
        x, y, z = place
        return Capsule(colour, place, (x, y, z + 1e-4), (radius, radius), width)

    @property
    def twin(self) -> "Capsule":
        """On the other side of X = 0."""
        head, tail = ((-x, y, z) for x, y, z in (self.head, self.tail))
        return replace(self, head=head, tail=tail)

    @property
    def points(self) -> Array:
        cap = np.linspace(0.02, np.pi / 2, CAP_RINGS + 1)
        span = np.subtract(self.tail, self.head)
        start, end = self.radii
        radii = np.r_[start * np.sin(cap), end * np.sin(cap[::-1])][:, None]
        heights = np.r_[-start * np.cos(cap), norm(span) + end * np.cos(cap[::-1])][:, None]

        angles = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
        rings = np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), heights)
        upright = np.stack(rings, -1).reshape(-1, 3)
        return np.asarray(upright @ between(UP, unit(span)).T * (self.width, 1, 1) + self.head)


def capsule_mesh(name: str, capsules: Sequence[Capsule], floor: float = -np.inf) -> Mesh:
    """What would dip under the `floor` is flattened onto it, which makes a sole."""
    ring, side = np.meshgrid(np.arange(2 * CAP_RINGS + 1), np.arange(SIDES), indexing="ij")
    here = ring * SIDES + side
    beside = ring * SIDES + (side + 1) % SIDES
    quads = np.stack([here, beside, beside + SIDES, here + SIDES], axis=-1).reshape(-1, 4)
    faces = np.vstack([quads + index * VERTICES for index in range(len(capsules))])
    points = np.vstack([each.points for each in capsules])
    points[:, 2] = np.maximum(points[:, 2], floor)

    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points.tolist(), [], faces.tolist())
    colours = list(dict.fromkeys(each.colour for each in capsules))
    for number, colour in enumerate(colours, 1):
        mesh.materials.append(material(f"{name} {number}", colour))
    slots = np.repeat([colours.index(each.colour) for each in capsules], len(quads))
    mesh.polygons.foreach_set("material_index", slots)
    mesh.shade_smooth()
    return mesh


def material(name: str, colour: Colour) -> Material:
    made: Any = bpy.data.materials.new(name)
    made.diffuse_color = (*colour, 1.0)
    made.roughness = 0.7
    if made.node_tree:
        shader = node_of(made, "BSDF_PRINCIPLED")
        shader.inputs["Base Color"].default_value = (*colour, 1.0)
        shader.inputs["Roughness"].default_value = 0.7
    result: Material = made
    return result


def node_of(owner: Any, kind: str) -> Any:
    """One of those that a new material or world starts with."""
    if not owner.node_tree:  # before Blender 5.0
        owner.use_nodes = True
    return next(node for node in owner.node_tree.nodes if node.type == kind)
