"""What the overlays would draw."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Vector

from support.playback import frames, joints
from support.posing import head_of
from support.rigs.bodies import LEFT_LEG, creature
from support.scenes.scenery import TERRAINS, ground, path
from support.walking import bake, ready
from support.waypoints import directed
from surefoot.addon.actions.trace import trace_of
from surefoot.addon.overlays.anatomy import strokes
from surefoot.addon.overlays.limits import fans
from surefoot.addon.overlays.route import coloured_line


def test_the_drawing_follows_the_pose():
    obj = ready()
    obj.surefoot.walk.path = path((0, 0), (3, 0))
    bake(obj)
    thigh, shin = joints(obj, LEFT_LEG[:2], frames(obj)[-1:])[0]
    drawn = strokes(obj)
    assert obj.surefoot.show_anatomy and [*map(len, vars(drawn).values())] == [2, 2, 2, 1]
    assert np.allclose(drawn.legs[0][0], thigh) and np.allclose(drawn.knees[0][0], shin)
    for start, tip, *_ in (drawn.facing[0], drawn.knees[0]):
        assert (tip - start)[0] > 0.99 * np.linalg.norm(tip - start)

    obj.surefoot.legs[0].hip = "gone"
    obj.surefoot.sketch = "{"
    assert [*map(len, vars(strokes(obj)).values())] == [1, 1, 0, 1]


def test_the_overlay_has_the_route_on_the_ground_in_its_colours_and_the_steps():
    ground(TERRAINS["hills"])
    obj = directed("person", (0, 0), (4, 0, "RUN"), (9, 0, "RUN"))
    obj.surefoot.route.colours.run = (0, 0, 1)
    bake(obj)
    line, colours = coloured_line(obj)
    assert np.allclose(line[:, 2], TERRAINS["hills"](*line[:, :2].T), atol=0.01)
    assert np.allclose(colours[[0, -1], :3], [obj.surefoot.route.colours.walk, (0, 0, 1)])
    prints = trace_of(obj).prints.mean(axis=1)
    arcs = trace_of(obj).arcs[:, 0]
    assert len(prints) > 10 and np.allclose(
        prints[:, 2], TERRAINS["hills"](*prints[:, :2].T), atol=0.02
    )
    assert (arcs[:, 2] - TERRAINS["hills"](*arcs[:, :2].T)).max() > 0.05


def test_the_drawn_route_follows_an_edit_of_the_ground():
    floor = ground()
    obj = directed("dog", (0, 0), (3, 0))
    for floor.location.z in (0, 0.2):
        bpy.context.view_layer.update()
        assert np.allclose(coloured_line(obj)[0][:, 2], floor.location.z, atol=1e-4)


def test_the_overlay_shows_a_knee_from_straight_to_folded_in_any_pose():
    obj = creature()
    obj.matrix_world = Matrix.Translation((3, 0, 0))
    bpy.ops.surefoot.set_anatomical_limits()
    for turn in (0, 0.3):
        obj.pose.bones["shin.L"].rotation_quaternion.x = turn
        knee = head_of(obj, "shin.L")
        points = fans(obj)[0]
        (fan,) = points[np.linalg.norm(points[:, 0] - knee, axis=1) < 1e-5]
        thigh = Vector(knee - head_of(obj, "thigh.L"))
        ends = sorted(np.degrees(thigh.angle(fan[i] - knee)) for i in (1, -1))
        assert ends == pytest.approx([1, 150], abs=1) and fan[2:, 1].min() >= knee[1] - 0.01
