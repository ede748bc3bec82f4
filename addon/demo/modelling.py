"""Build an armature with a body of rounded, rigid parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.types import Collection, Object

from .outfits import Outfit
from .shapes import VERTICES, Capsule, Colour, capsule_mesh

PLAIN = Outfit()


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


def build(
    name: str, parts: Sequence[Part], colour: Colour, collection: Collection, outfit: Outfit = PLAIN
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
    add_skin(armature, [part for part in parts if any(part.radii)], colour, collection, outfit)
    return armature


def add_skin(
    armature: Object,
    parts: list[Part],
    colour: Colour,
    collection: Collection,
    outfit: Outfit = PLAIN,
) -> None:
    def capsule(part: Part) -> Capsule:
        plain = tuple(0.25 * each for each in colour) if part.dark else colour
        own = outfit.colours.get(part.name.removesuffix(".L").removesuffix(".R"), plain)
        return Capsule(own, part.head, part.tail, part.radii, part.width)

    carried = [*((part.name, capsule(part)) for part in parts), *outfit.trims]
    mesh = capsule_mesh(f"{armature.name} Body", [each for _, each in carried], floor=0.0)
    skin: Any = bpy.data.objects.new(mesh.name, mesh)
    collection.objects.link(skin)
    for index, (bone, _) in enumerate(carried):
        group = skin.vertex_groups.get(bone) or skin.vertex_groups.new(name=bone)
        group.add(range(index * VERTICES, (index + 1) * VERTICES), 1.0, "REPLACE")
    skin.parent = skin.modifiers.new("Armature", "ARMATURE").object = armature
