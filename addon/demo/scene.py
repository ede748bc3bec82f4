"""Lay out the demo scene and bake its walks."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Object

from ...core.maths.arrays import Array, smoothstep
from ...core.progress import Job, finish
from ..blender import compat
from ..direct.waypoints import add_waypoint
from ..props.root import settings_of
from ..rig import setting_up
from ..walk import baking
from . import creatures, outfits
from .backdrop import add_backdrop, mottled
from .modelling import build

LENGTH = 13.0  # where the paths end, in metres along X
RISERS = 8.0 + 0.32 * np.arange(6)
RISE = 0.15
# Each creature, and the X and Y at which it starts. The slower ones start ahead.
CAST = (
    (creatures.biped, 0.0, 1.5),
    (creatures.quadruped, 1.7, 0.0),
    (creatures.spider, -1.8, -1.5),
)
# X, Y, style and seconds held, for the dog that is directed by waypoints.
SCRIPT = (
    (0.5, 3.0, "WALK", 0), (2.4, 3.3, "SNEAK", 0), (4.6, 2.9, "EAT", 3), (6.6, 3.4, "SIT", 2),
    (5.0, 4.3, "HYDRATE", 2), (2.8, 4.2, "JUMP", 0), (1.2, 4.2, "RUN", 0), (-2.5, 4.0, "LIE", 2),
)  # fmt: skip
# From the side, as X and Z: a floor, a wall and a roof, and the way that a spider takes round them.
SHELTER = (
    (5.6, -0.3),
    (9.6, -0.3),
    (9.6, 2.3),
    (6.6, 2.3),
    (6.6, 1.7),
    (9.0, 1.7),
    (9.0, 0.25),
    (5.6, 0.25),
)
CLIMB = ((7.0, 0.3), (8.95, 0.3), (8.95, 1.65), (6.55, 1.65), (6.55, 2.35), (8.6, 2.35))
SHELTER_Y = (5.1, 6.7)
# A level meadow in front, where a dog waits, and then gallops over a log.
MEADOW_EDGE = -2.75
GALLOP = ((-3.0, -3.6, 8.98), (15.5, -3.6, 0))  # X, Y and seconds held
LOG = (4.3, -3.6, 0.17)  # X, Y and radius
TERRAIN = (-4.0, LENGTH + 4), (-6.0, 5.0)  # its extent in X, and in Y
LOWEST = -0.32
FAR = 120.0  # to which the meadow goes on, for the picture

# Each is mottled with two colours.
GRASS = (0.11, 0.24, 0.04), (0.22, 0.33, 0.06)
STONE = (0.46, 0.36, 0.25), (0.56, 0.47, 0.35)
RISER = (0.25, 0.18, 0.12), (0.32, 0.24, 0.17)
BARK = (0.12, 0.055, 0.025), (0.24, 0.12, 0.05)


def add_demo_scene() -> list[Object]:
    return finish(build_demo_scene())


def build_demo_scene() -> Job[list[Object]]:
    """Make a new scene and show it. Returns its armatures, already walking."""
    scene: Any = bpy.data.scenes.new("Surefoot Demo")
    compat.current_window().scene = scene
    scene.render.fps = 30
    scene.frame_end = 2
    ground = bpy.data.collections.new("Demo Ground")
    scene.collection.children.link(ground)
    ground.objects.link(terrain())
    ground.objects.link(_far_meadow())
    walkers = []
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        for make, start, lane in CAST:
            walker = make(scene.collection)
            along = np.linspace(start, LENGTH, 7)
            weave = lane + 0.45 * np.array([0, 1, -0.6, 0, 0, 0, 0.8])
            walk = settings_of(walker).walk
            walk.ground = ground
            walk.path = bezier_path(
                f"{walker.name} Path", np.column_stack([along, weave, 0 * along]), scene.collection
            )
            _set_up(walker)
            finish(baking.bake_walk(walker))
            walkers.append(walker)
            yield len(walkers) / 6
        for add in (_directed_dog, _climber, _runner):
            walkers.append(add(scene.collection, ground))
            yield len(walkers) / 6
    add_backdrop(scene, _height)
    layer = scene.view_layers[0]
    layer.objects.active = walkers[1]  # the dog, which the tutorial uses
    walkers[1].select_set(True, view_layer=layer)
    return walkers


def _climber(collection: Collection, ground: Collection) -> Object:
    shelter = _prism("Demo Shelter", np.array(SHELTER), SHELTER_Y, mottled("Plaster", *STONE, 0.5))
    ground.objects.link(shelter)

    spider = build(
        "Climber", creatures.spider_parts(), outfits.RED, collection, outfits.spider(outfits.WHITE)
    )
    spider.scale = (0.6, 0.6, 0.6)
    walk = settings_of(spider).walk
    points = np.insert(CLIMB, 1, SHELTER_Y[0] + 0.6, axis=1)
    walk.controller = "REACTIVE"
    walk.ground = ground
    walk.path = bezier_path("Climber Path", points, collection, "VECTOR")
    _set_up(spider)
    finish(baking.bake_walk(spider))
    return spider


def _directed_dog(collection: Collection, ground: Collection) -> Object:
    coat = (0.75, 0.62, 0.42)
    dog = build(
        "Scout", creatures.DOG, coat, collection, outfits.hound(coat, outfits.LEATHER, outfits.RED)
    )
    settings_of(dog).walk.ground = ground
    _set_up(dog)
    for x, y, style, hold in SCRIPT:
        add_waypoint(dog, (x, y, float(_height(np.array(x), np.array(y)))), style, hold)
    finish(baking.bake_walk(dog))
    return dog


def _runner(collection: Collection, ground: Collection) -> Object:
    x, y, radius = LOG
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    section = np.column_stack([x + radius * np.cos(angles), radius * (0.9 + np.sin(angles))])
    ground.objects.link(
        _prism("Demo Log", section, (y - 0.7, y + 0.7), mottled("Bark", *BARK, 0.08))
    )

    coat = (0.035, 0.035, 0.045)
    dog = build(
        "Runner", creatures.DOG, coat, collection, outfits.hound(coat, outfits.WHITE, outfits.GOLD)
    )
    walk = settings_of(dog).walk
    walk.ground = ground
    walk.gait = "GALLOP"
    _set_up(dog)
    for x, y, hold in GALLOP:
        add_waypoint(dog, (x, y, 0.0), "WALK", hold)
    finish(baking.bake_walk(dog))
    return dog


def _prism(name: str, section: Array, ys: tuple[float, float], stuff: Material) -> Object:
    """`section` (n, 2) is its outline from the side."""
    count = len(section)
    sides = [(i, (i + 1) % count, count + (i + 1) % count, count + i) for i in range(count)]
    ends = [tuple(range(count))[::-1], tuple(range(count, 2 * count))]

    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata([(x, y, z) for y in ys for x, z in section], [], [*sides, *ends])
    mesh.materials.append(stuff)
    return bpy.data.objects.new(name, mesh)


def _height(x: Array, y: Array) -> Array:
    hills = 0.26 * np.sin(1.1 * x - 1.6) + 0.16 * np.sin(0.9 * y + 0.7 * x) + 0.12
    hills = hills * smoothstep((x - 0.8) / 2) * smoothstep((7.4 - x) / 2)
    hills = hills * smoothstep((y - MEADOW_EDGE + 0.2) / 1.2)
    return np.asarray(hills + RISE * np.searchsorted(RISERS, x) * (y > MEADOW_EDGE))


def terrain() -> Object:
    """Hills, then a flight of stairs up to a terrace, behind a meadow."""
    (left, right), (front, back) = TERRAIN
    xs = np.sort(np.r_[np.arange(left, 7.6, 0.15), RISERS - 1e-4, RISERS + 1e-4, right])
    ys = np.sort(np.r_[np.arange(front, back + 0.1, 0.2), MEADOW_EDGE - 1e-4, MEADOW_EDGE + 1e-4])
    x, y = np.meshgrid(xs, ys, indexing="ij")
    z = _height(x, y)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    mesh: Any = bpy.data.meshes.new("Demo Terrain")
    mesh.from_pydata(
        np.stack([x, y, z], -1).reshape(-1, 3).tolist(), [], quads.reshape(-1, 4).tolist()
    )
    mesh.materials.append(mottled("Grass", *GRASS, 1.4))
    mesh.materials.append(mottled("Stone", *STONE, 0.5))
    paved = ((x > RISERS[0]) & (y > MEADOW_EDGE))[1:, 1:].ravel()
    mesh.materials.append(mottled("Risers", *RISER, 0.5))
    is_upright = np.ptp(z.ravel()[quads], axis=-1).ravel() > RISE / 2
    mesh.polygons.foreach_set("material_index", paved.astype(np.int32) * (1 + is_upright))
    mesh.polygons.foreach_set("use_smooth", ~paved)
    return bpy.data.objects.new(mesh.name, mesh)


def _far_meadow() -> Object:
    """Round the terrain. Behind it, that is just beneath the hills' lowest hollow."""
    (left, right), (front, back) = TERRAIN
    fields = (
        (-FAR, FAR, -FAR, front, 0.0),
        (-FAR, left, front, back, 0.0),
        (right, FAR, front, back, 0.0),
        (-FAR, FAR, back - 1, FAR, LOWEST),
    )
    corners = [
        corner
        for x0, x1, y0, y1, z in fields
        for corner in ((x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z))
    ]
    mesh = bpy.data.meshes.new("Demo Meadow")
    mesh.from_pydata(corners, [], np.arange(len(corners)).reshape(-1, 4).tolist())
    mesh.materials.append(mottled("Far Grass", *GRASS, 4.0))
    return bpy.data.objects.new(mesh.name, mesh)


def bezier_path(name: str, points: Array, collection: Collection, handles: str = "AUTO") -> Object:
    curve: Any = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    for point, place in zip(spline.bezier_points, points, strict=True):
        point.co = place
        point.handle_left_type = handles
        point.handle_right_type = handles
    path = bpy.data.objects.new(name, curve)
    path.show_in_front = True
    collection.objects.link(path)
    return path


def _set_up(obj: Object) -> None:
    setting_up.set_up_rig(obj)
    settings_of(obj).show_anatomy = False
