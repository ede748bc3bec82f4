"""A path is the line that Blender draws."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused
from support.playback import joints
from support.scenes.production import OUT_OF_SIGHT, Nodes, all_settings
from support.scenes.scenery import TERRAINS, ground, link, path
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.direct.path import read_path
from surefoot.addon.direct.sketching import Sketch
from surefoot.core.errors import SurefootError


def random_curve(random):
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions = "3D" if random.random() < 0.7 else "2D"
    spline = curve.splines.new(str(random.choice(["POLY", "BEZIER", "NURBS"])))
    angles = np.linspace(0, 5, 6)
    places = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * random.uniform(
        2, 4, (6, 1)
    )
    if spline.type == "BEZIER":
        spline.bezier_points.add(5)
        for point, place in zip(spline.bezier_points, places, strict=True):
            point.co = place
            point.handle_left_type = point.handle_right_type = str(
                random.choice(["AUTO", "VECTOR"])
            )
    else:
        spline.points.add(5)
        spline.points.foreach_set("co", np.c_[places, random.uniform(0.5, 2, 6)].ravel())
        spline.order_u = 4
    spline.use_cyclic_u = bool(random.random() < 0.5)
    spline.resolution_u = int(random.choice([2, 32]))

    obj = link("Path", curve)
    obj.parent = link("Parent")
    obj.parent.location = random.uniform(-2, 2, 3)
    obj.rotation_euler.z = random.uniform(-3, 3)
    if random.random() < 0.4:
        hook = obj.modifiers.new("Hook", "HOOK")
        hook.object = link("Hook")
        hook.object.location = (1, 1, 0)
        hook.vertex_indices_set([3, 4, 5])
    if random.random() < 0.3:
        obj.shape_key_add(name="Basis")
        key = obj.shape_key_add(name="Moved")
        key.data[2].co.x += 1
        key.value = 0.6
    return obj


def drawn(obj):
    """The vertices of the wire that Blender makes of a curve with no thickness."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([obj.matrix_world @ vertex.co for vertex in evaluated.to_mesh().vertices])


def farthest(points, line):
    starts = line[:-1]
    spans = np.diff(line, axis=0)
    along = ((points[:, None] - starts) * spans).sum(axis=2) / np.maximum(
        (spans**2).sum(axis=1), 1e-12
    )
    nearest = starts + np.clip(along, 0, 1)[..., None] * spans
    return np.linalg.norm(nearest - points[:, None], axis=2).min(axis=1).max()


def thicken(obj, random):
    how = random.integers(4)
    if how == 1:
        obj.data.bevel_depth = 0.2
    elif how == 2:
        obj.data.extrude = 0.3
        obj.modifiers.new("Solid", "SOLIDIFY")
    elif how == 3:
        nodes = Nodes(obj)
        nodes.give(nodes("CurveToMesh", nodes.input, nodes("CurvePrimitiveCircle")[0])[0])


@pytest.mark.parametrize("seed", range(40))
def test_any_curve_is_read_as_it_is_drawn(seed):
    random = np.random.default_rng(seed)
    obj = random_curve(random)
    is_cyclic = obj.data.splines[0].use_cyclic_u
    expected = drawn(obj)
    expected = np.vstack([expected, expected[:1]]) if is_cyclic else expected

    if not (obj.modifiers or obj.data.shape_keys) and random.random() < 0.5:
        bpy.context.view_layer.objects.active = obj
        obj.select_set(True)
        bpy.ops.object.convert(target="CURVES")
        assert obj.type == "CURVES"
    else:
        thicken(obj, random)
    OUT_OF_SIGHT[str(random.choice(list(OUT_OF_SIGHT)))](obj)

    before = all_settings()
    line = read_path(obj)
    assert all_settings() == before
    assert max(farthest(line, expected), farthest(expected, line)) < 2e-3
    assert line[[0, -1]] == pytest.approx(expected[[0, -1]], abs=2e-3)
    assert farthest(line[1:2], expected[:3]) < 2e-3  # so it goes the same way round


def test_a_line_that_nodes_bend_and_then_thicken_is_read_bent():
    obj = path((0, 0), (4, 0))
    nodes = Nodes(obj)
    moved = nodes("SetPosition", nodes.input, Offset=(0, 2, 0))[0]
    nodes.give(nodes("CurveToMesh", moved, nodes("CurvePrimitiveCircle")[0])[0])
    assert read_path(obj)[[0, -1]] == pytest.approx(np.array([(0, 2, 0), (4, 2, 0)]))


def pencil(points, frame, cyclic=False):
    old = compat.GREASE_PENCIL == "GPENCIL"
    data = getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils).new("Pencil")
    drawing = data.layers.new("Layer").frames.new(frame)
    if old:
        stroke = drawing.strokes.new()
        stroke.points.add(len(points))
    else:
        drawing.drawing.add_strokes([len(points)])
        stroke = drawing.drawing.strokes[0]
    setattr(stroke, "use_cyclic" if old else "cyclic", cyclic)
    for point, place in zip(stroke.points, points, strict=True):
        setattr(point, "co" if old else "position", place)
    return link("Pencil", data)


@pytest.mark.parametrize(("frame", "cyclic"), [(1, False), (40, False), (1, True)])
def test_a_grease_pencil_stroke_is_walked_along(frame, cyclic):
    ground(TERRAINS["hills"])
    x = np.linspace(0, 4, 80)
    shake = np.random.default_rng(0).normal(0, 0.005, (80, 3))
    points = np.column_stack([x, 2 * np.sin(np.pi * x / 4), 0 * x]) + shake
    obj = ready(path=pencil(points, frame, cyclic))
    obj.surefoot.walk.path.location.x = 1
    bake(obj)

    route = joints(obj, ["root"])[:, 0] * (1, 1, 0) - (1, 0, 0)
    assert farthest(route, np.vstack([points, points[:1]])) < 0.15
    assert route[-1] == pytest.approx(points[0 if cyclic else -1], abs=0.05)
    assert_holds_ground(obj)


def test_a_grease_pencil_with_no_stroke_is_refused():
    ready(path=pencil([(0, 0, 0)], 1))
    with refused('"Pencil" is empty'):
        bpy.ops.surefoot.bake_walk()


def test_draw_path_makes_a_smooth_curve_of_few_points_on_the_ground():
    ground(TERRAINS["hills"])
    obj = ready()
    x = np.linspace(0, 8, 300)
    meant = np.column_stack([x, np.sin(x), TERRAINS["hills"](x, np.sin(x))])
    sketch = Sketch(obj)
    for place in meant + np.random.default_rng(0).normal(0, 0.02, meant.shape):
        sketch.extend(Vector((*place[:2], 9)), Vector((0, 0, -1)))

    curve = sketch.keep()
    assert obj.surefoot.walk.path == curve and len(curve.data.splines[0].bezier_points) < 10
    assert farthest(drawn(curve), meant) < 0.12
    bake(obj)
    assert_holds_ground(obj)


def test_a_click_is_no_path():
    obj = ready()
    before = obj.surefoot.walk.path
    sketch = Sketch(obj)
    sketch.extend(Vector((0, 0, 9)), Vector((0, 0, -1)))
    with pytest.raises(SurefootError, match="drag"):
        sketch.keep()
    assert obj.surefoot.walk.path == before
