"""Build an armature with a body of rounded, rigid parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Object

from ...core.maths.arrays import UP, Array, norm, unit
from ...core.maths.rotations import between

SIDES = 12
CAP_RINGS = 4


@dataclass(frozen=True)
class Part:
    """A bone, and the capsule round it."""

    name: str
    parent: str
    head: tuple[float, float, float]
    tail: tuple[float, float, float]
    radii: tuple[float, float] = (0.0, 0.0)  # at head and tail; none leaves the bone bare
    width: float = 1.0  # stretches the capsule along X
    dark: bool = False


def mirrored(parts: Sequence[Part]) -> list[Part]:
    """The parts, with a right-hand twin for each whose name ends in ".L"."""
    twins = [
        replace(
            part,
            name=part.name.replace(".L", ".R"),
            parent=part.parent.replace(".L", ".R"),
            head=(-part.head[0], *part.head[1:]),
            tail=(-part.tail[0], *part.tail[1:]),
        )
        for part in parts
        if part.name.endswith(".L")
    ]
    return [*parts, *twins]


def material(name: str, colour: tuple[float, ...]) -> Material:
    made: Any = bpy.data.materials.new(name)
    made.diffuse_color = (*colour, 1.0)
    made.roughness = 0.7
    if made.node_tree:
        shader = next(node for node in made.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
        shader.inputs["Base Color"].default_value = (*colour, 1.0)
        shader.inputs["Roughness"].default_value = 0.7
    result: Material = made
    return result


def build(
    name: str, parts: Sequence[Part], colour: tuple[float, ...], collection: Collection
) -> Object:
    """Returns the armature. Must be called in Object Mode."""
    data = bpy.data.armatures.new(name)
    armature = bpy.data.objects.new(name, data)
    collection.objects.link(armature)
    layer: Any = bpy.context.view_layer
    for obj in layer.objects.selected:
        obj.select_set(False)
    layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    for part in parts:
        bone = data.edit_bones.new(part.name)
        bone.head = part.head
        bone.tail = part.tail
        bone.use_deform = any(part.radii)
    for part in parts:
        data.edit_bones[part.name].parent = data.edit_bones.get(part.parent)
    bpy.ops.object.mode_set(mode="OBJECT")
    data.display_type = "STICK"
    add_skin(armature, [part for part in parts if any(part.radii)], colour, collection)
    return armature


def add_skin(
    armature: Object, parts: list[Part], colour: tuple[float, ...], collection: Collection
) -> None:
    ring, side = np.meshgrid(np.arange(2 * CAP_RINGS + 1), np.arange(SIDES), indexing="ij")
    here = ring * SIDES + side
    beside = ring * SIDES + (side + 1) % SIDES
    quads = np.stack([here, beside, beside + SIDES, here + SIDES], axis=-1).reshape(-1, 4)
    count = (2 * CAP_RINGS + 2) * SIDES
    mesh: Any = bpy.data.meshes.new(f"{armature.name} Body")
    faces = np.vstack([quads + i * count for i in range(len(parts))])
    mesh.from_pydata(np.vstack([_capsule(part) for part in parts]).tolist(), [], faces.tolist())
    mesh.materials.append(material(armature.name, colour))
    mesh.materials.append(material(f"{armature.name} Dark", tuple(0.25 * c for c in colour)))
    mesh.polygons.foreach_set("material_index", np.repeat([int(p.dark) for p in parts], len(quads)))
    mesh.shade_smooth()
    skin: Any = bpy.data.objects.new(mesh.name, mesh)
    collection.objects.link(skin)
    for i, part in enumerate(parts):
        skin.vertex_groups.new(name=part.name).add(
            range(i * count, (i + 1) * count), 1.0, "REPLACE"
        )
    skin.parent = skin.modifiers.new("Armature", "ARMATURE").object = armature


def _capsule(part: Part) -> Array:
    head = np.array(part.head)
    tail = np.array(part.tail)
    cap = np.linspace(0.02, np.pi / 2, CAP_RINGS + 1)
    start, end = part.radii
    radii = np.r_[start * np.sin(cap), end * np.sin(cap[::-1])][:, None]
    heights = np.r_[-start * np.cos(cap), norm(tail - head) + end * np.cos(cap[::-1])][:, None]
    angles = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
    upright = np.stack(
        np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), heights), -1
    )
    points = upright.reshape(-1, 3) @ between(UP, unit(tail - head)).T * (part.width, 1, 1) + head
    points[:, 2] = np.maximum(points[:, 2], 0)  # what would dip under the floor makes a flat sole
    return np.asarray(points)
