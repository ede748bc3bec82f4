"""All of the demo's picture that no one walks on: the sky, the light, far hills and plants."""

from collections.abc import Callable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Material
from mathutils import Vector

from ...core.maths.arrays import Array
from .shapes import Capsule, Colour, capsule_mesh, material, node_of

Heights = Callable[[Array, Array], Array]

CAMERA = (4.2, -11.6, 2.3)
LOOKS_AT = (6.3, 0.0, 0.8)
LENS = 44  # millimetres
HORIZON = (0.95, 0.8, 0.62)
ZENITH = (0.22, 0.45, 0.85)
SUNLIGHT = (1.0, 0.86, 0.68)

BARK = (0.12, 0.06, 0.03)
LEAVES = ((0.05, 0.17, 0.04), (0.12, 0.26, 0.04), (0.5, 0.24, 0.03))
PETALS = ((0.9, 0.85, 0.75), (0.9, 0.6, 0.05), (0.75, 0.15, 0.2))
STEM = (0.1, 0.24, 0.03)
ROCK = (0.3, 0.29, 0.28)
# X, Y and height
TREES = (
    (0.5, 8.5, 3.4), (3.2, 10.5, 4.2), (-2.2, 12, 4.0), (5.6, 13, 3.6), (13.2, 9, 4.6),
    (15.6, 6.0, 4.0), (17.5, 12, 5.0), (1.2, 19, 4.5),
)  # fmt: skip
# X, Y, height, and a colour that the distance has paled
HILLS = (
    (-6, 46, 2.6, (0.2, 0.33, 0.14)), (38, 50, 3.4, (0.2, 0.33, 0.16)),
    (16, 72, 3.8, (0.27, 0.38, 0.3)), (-10, 100, 7, (0.36, 0.45, 0.5)),
    (60, 105, 8, (0.36, 0.45, 0.5)),
)  # fmt: skip
ROCKS = ((2.2, -4.7, 0.2), (2.55, -4.85, 0.11), (8.6, -4.9, 0.17), (2.0, 6.2, 0.35))  # and radius
FLOWER_BEDS = ((3.0, -5.2), (5.2, -5.3), (7.3, -4.9), (8.4, -4.6), (7.0, -2.7))
FLOWERS_IN_A_BED = 9


def add_backdrop(scene: Any, height: Heights) -> None:
    collection = bpy.data.collections.new("Demo Backdrop")
    scene.collection.children.link(collection)
    random = np.random.default_rng(0)
    shapes = [*_trees(random), *_hills(), *_rocks(height), *_flowers(random, height)]
    plants = bpy.data.objects.new("Demo Plants", capsule_mesh("Demo Plants", shapes))
    plants.hide_select = True
    for obj in (plants, _sun(), _camera(scene)):
        collection.objects.link(obj)
    scene.world = _sky()
    scene.view_settings.view_transform = "Standard"


def mottled(name: str, first: Colour, second: Colour, size: float) -> Material:
    """In patches about `size` across."""
    made: Any = material(name, tuple(np.mean([first, second], axis=0)))
    shader = node_of(made, "BSDF_PRINCIPLED")
    shader.inputs["Roughness"].default_value = 1.0
    nodes = made.node_tree.nodes
    noise = nodes.new("ShaderNodeTexNoise")
    noise.inputs["Scale"].default_value = 1 / size
    noise.inputs["Detail"].default_value = 3

    link = made.node_tree.links.new
    link(nodes.new("ShaderNodeNewGeometry").outputs["Position"], noise.inputs["Vector"])
    link(_ramp(made, noise.outputs[0], {0.35: first, 0.65: second}), shader.inputs["Base Color"])
    result: Material = made
    return result


def _ramp(owner: Any, share: Any, colours: dict[float, Colour]) -> Any:
    ramp = owner.node_tree.nodes.new("ShaderNodeValToRGB")
    for stop, (position, colour) in zip(ramp.color_ramp.elements, colours.items(), strict=True):
        stop.position = position
        stop.color = (*colour, 1)
    owner.node_tree.links.new(share, ramp.inputs[0])
    return ramp.outputs[0]


def _trees(random: np.random.Generator) -> Iterator[Capsule]:
    for index, (x, y, tall) in enumerate(TREES):
        leaves = LEAVES[index % len(LEAVES)]
        yield Capsule(BARK, (x, y, 0), (x, y, 0.6 * tall), (0.04 * tall, 0.025 * tall))
        yield Capsule.ball(leaves, (x, y, 0.76 * tall), 0.24 * tall)
        for angle in np.linspace(0, 2 * np.pi, 5, endpoint=False) + random.random():
            out = 0.2 * tall * np.array([np.cos(angle), np.sin(angle)])
            place = (x + out[0], y + out[1], random.uniform(0.55, 0.68) * tall)
            yield Capsule.ball(leaves, place, random.uniform(0.13, 0.18) * tall)


def _hills() -> Iterator[Capsule]:
    for x, y, tall, colour in HILLS:
        yield Capsule(colour, (x - 1, y, -tall), (x + 1, y, -tall), (2 * tall, 2 * tall), 4.0)


def _rocks(height: Heights) -> Iterator[Capsule]:
    for x, y, radius in ROCKS:
        yield Capsule.ball(ROCK, (x, y, float(height(np.array(x), np.array(y)))), radius, 1.4)


def _flowers(random: np.random.Generator, height: Heights) -> Iterator[Capsule]:
    for index, middle in enumerate(FLOWER_BEDS):
        for x, y in middle + random.normal(0, (0.3, 0.12), (FLOWERS_IN_A_BED, 2)):
            floor = float(height(x, y))
            top = (x + random.normal(0, 0.02), y, floor + random.uniform(0.08, 0.17))
            yield Capsule(STEM, (x, y, floor), top, (0.006, 0.004))
            yield Capsule.ball(PETALS[index % len(PETALS)], top, 0.02)


def _camera(scene: Any) -> Any:
    camera = scene.camera = bpy.data.objects.new("Demo Camera", bpy.data.cameras.new("Demo Camera"))
    lens: Any = camera.data
    lens.lens = LENS
    lens.clip_end = 500
    camera.location = CAMERA
    camera.rotation_euler = (camera.location - Vector(LOOKS_AT)).to_track_quat("Z", "Y").to_euler()
    return camera


def _sun() -> Any:
    light: Any = bpy.data.lights.new("Demo Sun", "SUN")
    light.energy = 3.6
    light.color = SUNLIGHT
    light.angle = 0.05
    sun = bpy.data.objects.new(light.name, light)
    sun.rotation_euler = (0.95, 0, -0.85)
    return sun


def _sky() -> Any:
    world: Any = bpy.data.worlds.new("Demo Sky")
    background = node_of(world, "BACKGROUND")
    nodes = world.node_tree.nodes
    axes = nodes.new("ShaderNodeSeparateXYZ")
    link = world.node_tree.links.new
    link(nodes.new("ShaderNodeTexCoord").outputs["Generated"], axes.inputs[0])
    link(_ramp(world, axes.outputs["Z"], {0.0: HORIZON, 0.2: ZENITH}), background.inputs["Color"])
    return world
