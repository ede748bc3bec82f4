"""Tell which materials an FBX file cannot carry."""

from pathlib import Path
from typing import Any, cast

from bpy.types import Object
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ..rig.skin import skin_objects


def texture_warnings(rigs: list[Object], file: Path) -> list[str]:
    if file.suffix.lower() != ".fbx":
        return []
    slots = (slot for obj in rigs for mesh in skin_objects(obj) for slot in mesh.material_slots)
    names = sorted({x.material.name for x in slots if x.material and _loses_colour(x.material)})
    return [
        f'The material "{name}" loses its texture, since FBX only holds an image that goes '
        "straight into Base Color. Export to glTF, or link it so."
        for name in names
    ]


def _loses_colour(material: Any) -> bool:
    """The exporter reads a material through this same wrapper."""
    shader = cast(Any, PrincipledBSDFWrapper)(material, is_readonly=True)
    texture = shader.base_color_texture
    if not material.node_tree or (texture and texture.image):
        return False
    principled = shader.node_principled_bsdf
    is_plain = principled and not principled.inputs["Base Color"].is_linked
    return not is_plain and any(node.type == "TEX_IMAGE" for node in material.node_tree.nodes)
