import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import joints
from support.rigs.bodies import SPIDER
from support.scenes.scenery import box, floor, ground, path, stepped
from support.walking import assert_holds_ground, bake, ready
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.direct.waypoints import places_of
from surefoot.addon.ground.scene_ground import ground_now
from surefoot.core.course.spline import through
from surefoot.core.ground.corridor import Corridor
from surefoot.core.progress import finish
from surefoot.core.wayfinding.build import Build
from surefoot.core.wayfinding.planner import find_route


def planned(obj, goal=(6, 0, 0)):
    """The route's spline."""
    bpy.context.view_layer.objects.active = obj
    assert bpy.ops.surefoot.plan_route(**({"goal": goal} if goal else {})) == {"FINISHED"}
    bpy.context.view_layer.update()
    return through(places_of(obj)[1])[0]


def crossing(line):
    """Where a route crosses X = 3."""
    return line[np.abs(line[:, 0] - 3).argmin(), 1]


def wall(*openings):
    """At X = 3, across the floor, but for some stretches of Y."""
    floor(8)
    for low, high in np.reshape([-8, *openings, 8], (-1, 2)):
        box((2.99, low, 0), (3.01, high, 3))


@pytest.mark.parametrize("method", ["EXACT", "ANTS"])
def test_the_route_is_waypoints_that_walk_through_the_door(method):
    wall(2, 3.2)
    obj = ready(PERSON)
    planner = obj.surefoot.planner
    planner.method = method
    line = planned(obj)
    assert np.abs(line[[0, -1]] - [(0, 0, 0), (6, 0, 0)]).max() < 0.02
    assert 7.8 < planner.exact_cost <= planner.ant_cost < 1.1 * planner.exact_cost
    assert obj.surefoot.walk.path is None and len(obj.surefoot.waypoints) < 9
    bake(obj)
    assert_holds_ground(obj)
    assert 2.25 < crossing(joints(obj, ["pelvis"])[:, 0]) < 2.95


def test_a_wide_body_takes_the_wide_door():
    wall(-5.5, -3, -0.4, 0.4)
    assert abs(crossing(planned(ready(DOG)))) < 0.2
    assert crossing(planned(ready(SPIDER))) < -3.5


def test_only_a_low_body_goes_under_a_low_roof():
    wall(-1, 1, 4, 6)
    box((2.5, -1, 1.3), (3.5, 1, 3))
    assert abs(crossing(planned(ready(DOG)))) < 0.5
    assert crossing(planned(ready(PERSON))) > 4


def test_steps_and_slopes_have_limits():
    obj = ready(PERSON)
    stairs = stepped([2, 2.4, 2.8], [0.17] * 3)
    assert planned(obj)[-1, 2] == pytest.approx(0.51, abs=1e-3)
    obj.surefoot.planner.step_height = 0.1
    with refused("no route to the goal for a body that .* steps up 10 cm "):
        planned(obj)
    bpy.data.objects.remove(stairs)
    ground(lambda x, y: np.clip(x - 2, 0, 1.5))
    obj.surefoot.planner.step_height = 0
    with refused("slopes of 35°"):
        planned(obj, (6, 0, 1.5))
    obj.surefoot.planner.slope = np.radians(50)
    assert planned(obj, (6, 0, 1.5))[-1, 2] == pytest.approx(1.5, abs=1e-3)


def test_a_goal_upstairs_is_reached_by_the_ramp():
    floor(12), box((-2, -2, 2.4), (2, 4, 2.5))
    ramp = box((2, 2, 2.4), (10, 4, 2.5))
    for vertex in ramp.data.vertices[4:]:
        vertex.co.z -= 2.5
    obj = ready(PERSON)
    line = planned(obj, (0, 0, 2.5))
    assert line[:, 0].max() > 8.5 and line[-1, 2] == pytest.approx(2.5)
    bake(obj)
    assert joints(obj, ["pelvis"])[-1, 0, 2] > 3.3


def test_a_thin_post_and_a_hole_are_avoided():
    box((-2, -4, -1), (4, 4, 0)), box((5, -4, -1), (9, 4, 0)), box((4, -4, -1), (5, -1, 0))
    box((1.52, -0.53, 0), (1.54, -0.51, 2))
    line = planned(ready(PERSON), (7, 0, 0))
    assert np.linalg.norm(line[:, :2] - (1.53, -0.52), axis=1).min() > 0.3
    assert line[np.abs(line[:, 0] - 4.5) < 0.5, 1].max() < -1.25


def test_goals_are_visited_in_order_and_threats_kept_out_of():
    obj = ready(DOG)
    cursor = bpy.context.scene.cursor
    for cursor.location in [(6, 4, 0), (6, 0, 0)]:
        bpy.ops.surefoot.add_goal()
    bpy.ops.surefoot.move_goal(direction="UP")
    cursor.location = 3, 0.2, 0
    bpy.ops.surefoot.add_threat()
    zone = obj.surefoot.planner.threats[0].point
    zone.empty_display_size = 1
    zone.scale = (1.5, 1.5, 1.5)
    line = planned(obj, None)
    assert np.linalg.norm(line - zone.location, axis=1).min() > 1.6
    assert np.linalg.norm(line - (6, 0, 0), axis=1).min() < 0.01 and line[-1, 1] == pytest.approx(4)
    bpy.ops.surefoot.remove_threat()
    assert abs(crossing(planned(obj, None))) < 0.7 and "Rig Threat" not in bpy.data.objects


def test_no_route_says_so_and_keeps_the_old_one():
    wall()
    obj = ready(PERSON)
    planned(obj, (0, 4, 0))
    with refused("There is no route to the goal"):
        planned(obj)
    with refused("no ground to stand on at the goal"):
        planned(obj, (20, 0, 0))
    with refused("already stands at the 3D cursor"):
        planned(obj, None)


@pytest.mark.parametrize("seed", range(20))
def test_ants_cost_within_a_tenth_of_the_exact_route(seed):
    random = np.random.default_rng(seed)
    stops = np.array([(-7.0, -7, 0), (7, 7, 0)])
    floor(9)
    for _ in range(14):
        centre = random.uniform(-5, 5, 2)
        half = random.permutation([0.15, random.uniform(1, 2.5)])
        box((*centre - half, 0), (*centre + half, 2))
    bpy.context.view_layer.update()
    meshes = ground_now(None, Corridor(np.zeros((1, 2)), 100), 1)
    build = Build(0.75, 1.8, 0.3, 0.6)
    found = finish(find_route(meshes, meshes.bounds, build, stops, [], True, seed))
    assert 14 * 2**0.5 < found.exact_cost <= found.ant_cost + 1e-9 < 1.1 * found.exact_cost
    line = through(found.waypoints)[0] + (0, 0, 1)
    assert not (np.linalg.norm(meshes.nearest(line, 0.9)[0] - line, axis=1) < 0.25).any()


def test_after_a_climb_the_route_starts_from_the_rig_itself():
    floor(10)
    box((2, -5, 0), (3, 5, 4))
    obj = ready(SPIDER, controller="REACTIVE", path=path((2, 0, 1), (2, 0, 2)))
    bake(obj)
    assert planned(obj, (-4, 0, 0))[0] == pytest.approx((0, 0, 0), abs=0.1)


def test_a_mesh_threatens_where_it_is_and_not_at_its_origin():
    obj = ready(DOG)
    bpy.ops.surefoot.add_threat()
    obj.surefoot.planner.threats[0].point = box((4, -1, 0), (6, 1, 1))
    assert np.linalg.norm(planned(obj, (10, 0, 0))[:, :2] - (5, 0), axis=1).min() > 1.4
