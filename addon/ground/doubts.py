"""Why the user may not mean an object to be stood on, or may not get what the render shows."""

from typing import Any

from bpy.types import Object

from ...core.anatomy.words import tokens
from ..scene.rendered import comes_and_goes
from .choosing import GroundChoice

FLUIDS = {
    "water", "sea", "ocean", "lake", "river", "pond", "pool", "puddle", "stream", "lava", "fog",
    "mist", "cloud", "clouds", "smoke", "wasser", "eau", "agua",
}  # fmt: skip
CLEAR_SHADERS = ("BSDF_GLASS", "BSDF_REFRACTION")
ADVICE = "Under Walk > Ground, add it as Not Ground; or as Ground, to end this warning."


def doubt_about(owner: Object, source: Object, choice: GroundChoice, among_rendered: bool) -> str:
    """Nothing if there is none. `among_rendered` is whether other ground near it is rendered."""
    stands = f'The feet stand on "{source.name}"'
    if owner.modifiers and choice.merges_what_is_left_out(owner):
        return (
            f"{stands}, whose instances are made real, so its rule cannot tell them from the "
            "ground. Mute its Realize Instances node while you bake."
        )
    if choice.is_ruled(owner, source):
        return ""
    materials = [slot.material for slot in source.material_slots if slot.material]

    if _is_fluid(source, materials):
        return f"{stands}, which looks like water or fog. {ADVICE}"
    if materials and all(map(_is_clear, materials)):
        return f"{stands}, which is see-through, as water is. {ADVICE}"
    if comes_and_goes(owner):
        return f"{stands}, which is only rendered in some frames. {ADVICE}"
    if among_rendered and owner not in choice.rendered:
        return f"{stands}, which is not rendered. {ADVICE}"
    if displacing := next(filter(_displaces, materials), None):
        return (
            f'{stands}, whose material "{displacing.name}" displaces it only in a render. '
            "Use a Displace modifier instead, or under Walk > Ground, add it as Ground."
        )
    return ""


def _is_fluid(obj: Any, materials: list[Any]) -> bool:
    names = [obj.name, *(each.name for each in materials if len(materials) == 1)]
    is_simulated = any(
        each.type == "OCEAN" or (each.type == "FLUID" and each.fluid_type == "DOMAIN")
        for each in obj.modifiers
    )
    return is_simulated or any(FLUIDS.intersection(tokens(name)) for name in names)


def _output(material: Any) -> Any:
    tree = material.node_tree
    return tree and (tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE"))


def _is_clear(material: Any) -> bool:
    if not (output := _output(material)):
        return False
    if not (links := output.inputs["Surface"].links):
        return bool(output.inputs["Volume"].is_linked)
    shader = links[0].from_node
    if shader.type != "BSDF_PRINCIPLED":
        return shader.type in CLEAR_SHADERS
    transmission = shader.inputs["Transmission Weight"]
    alpha = shader.inputs["Alpha"]
    return bool(transmission.default_value > 0.5 or alpha.default_value < 0.8)


def _displaces(material: Any) -> bool:
    output = _output(material)
    is_linked = bool(output) and output.inputs["Displacement"].is_linked
    return is_linked and material.displacement_method != "BUMP"
