"""Routes through waypoints: their shape, timing, editing and faults."""

import bpy
import numpy as np
import pytest
from mathutils import Vector
from stage import (
    BODIES,
    TERRAINS,
    assert_holds_ground,
    bake,
    frames,
    ground,
    joints,
    keys,
    play,
    ready,
    refused,
)

from surefoot.addon.actions.trace import trace_of
from surefoot.addon.direct import live_route
from surefoot.addon.direct.placing import Placer
from surefoot.addon.overlays.route import coloured_line
from surefoot.addon.walk.baking import bake_walk
from surefoot.addon.walk.footprints import prints_of
from surefoot.core.course.spline import through
from surefoot.core.progress import finish


def directed(body, *stops):
    """Each stop is (x, y), or that and a style, and perhaps a hold."""
    obj = ready(BODIES[body] if isinstance(body, str) else body)
    obj.surefoot.walk.path = None
    for x, y, *more in stops:
        options = dict(zip(("style", "hold"), more, strict=False))
        assert bpy.ops.surefoot.add_waypoint(location=(x, y, 0), **options) == {"FINISHED"}
    return obj


def track(obj):
    return joints(obj, ["root"])[:, 0]


def passing(obj, place):
    """The frames, counted from 0, in which the character is at a place."""
    return np.flatnonzero(np.linalg.norm(track(obj)[:, :2] - place, axis=1) < 0.03)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_spline_goes_through_its_points_and_never_turns_back_within_a_span(seed, closed):
    random = np.random.default_rng(seed)
    points = np.cumsum(random.normal(size=(7, 3)) * 10.0 ** random.uniform(-2, 1, (7, 1)), axis=0)
    line, rows = through(points, closed)
    assert np.allclose(line[rows], points) and np.allclose(line[-1], points[0 if closed else -1])
    for start, end in zip(rows, rows[1:], strict=False):
        assert (
            np.diff(line[start : end + 1, :2], axis=0) @ (line[end] - line[start])[:2] > 0
        ).all()


def test_the_walk_goes_through_the_waypoints_at_their_speeds_and_facings():
    ground(TERRAINS["hills"])
    obj = directed("person", (0, 0), (4, 1), (9, -1), (14, 0), (18, 0))
    first, second, third = obj.surefoot.waypoints[1:4]
    first.speed, second.speed, third.facing = 0.6, 1.5, 1.0
    bake(obj)
    assert_holds_ground(obj)
    root = play(obj, ["root"])[:, 0]
    places = root[:, :2, 3]
    at = [
        np.linalg.norm(places - w.point.location[:2], axis=1).argmin()
        for w in obj.surefoot.waypoints
    ]
    assert np.allclose(
        places[at], [w.point.location[:2] for w in obj.surefoot.waypoints], atol=0.08
    )
    velocity = np.gradient(places, axis=0) * 30
    assert np.linalg.norm(velocity[at[1:3]], axis=1) == pytest.approx([0.6, 1.5], rel=0.15)
    turn = np.arctan2(*-root[at[3], 1::-1, 1]) - np.arctan2(*velocity[at[3], ::-1])
    assert turn == pytest.approx(1.0, abs=0.15)


def test_a_hold_is_as_long_as_it_says():
    obj = directed("dog", (0, 0), (4, 0, "IDLE", 3), (8, 0))
    bake(obj)
    assert 3 <= len(passing(obj, (4, 0))) / 30 < 4.5  # with the last and first centimetres


@pytest.mark.parametrize("jumps", [False, True])
def test_arrival_times_are_met(jumps):
    obj = directed("person", (0, 0), (3, 0, "JUMP" if jumps else "WALK"), (10, 0), (14, 0))
    obj.surefoot.waypoints[2].arrival, obj.surefoot.waypoints[3].arrival = 13, 19
    assert finish(bake_walk(obj)).warnings == []
    assert np.abs(track(obj)[:, 0] - 10).argmin() / 30 == pytest.approx(13, abs=0.25)
    assert passing(obj, (14, 0))[0] / 30 == pytest.approx(19, abs=0.35)


@pytest.mark.parametrize(("arrival", "message"), [(0.5, "the earliest is"), (900, "the latest is")])
def test_an_arrival_that_cannot_be_met_is_neared_and_named(arrival, message):
    obj = directed("person", (0, 0), (6, 0), (8, 0))
    obj.surefoot.waypoints[1].arrival = arrival
    (warning, *_) = finish(bake_walk(obj)).warnings
    assert "Waypoint 2 cannot" in warning and message in warning
    told = float(warning.split(message)[1].split()[0])
    assert np.abs(track(obj)[:, 0] - 6).argmin() / 30 == pytest.approx(told, rel=0.2)


@pytest.mark.parametrize("style", ["WALK", "SIT", "JUMP"])
@pytest.mark.parametrize("fps", [24, 30])
def test_a_closed_route_is_a_seamless_loop(style, fps):
    ground(TERRAINS["hills"])
    bpy.context.scene.render.fps = fps
    obj = directed("dog", (0, -2), (5, -2, style, 0), (6, 2), (1, 2))
    obj.surefoot.route.closed = True
    assert bake(obj).use_cyclic
    assert_holds_ground(obj)
    last, names = frames(obj)[-1], ["pelvis", "head", "fore_paw.L", "hind_paw.R", "shin.L"]
    seam = joints(obj, names, range(last - 3, last + 4))
    assert np.allclose(seam[3:], joints(obj, names, range(1, 5)), atol=1e-5)
    usual = np.abs(np.diff(joints(obj, names, range(1, 40)), 2, axis=0)).max()
    assert np.abs(np.diff(seam, 2, axis=0)).max() < 1.3 * usual
    assert np.linalg.norm(seam[3, 0] - seam[2, 0]) > 0.01  # it does not stop there


def test_a_single_waypoint_is_walked_to_or_performed_on_the_spot():
    obj = directed("dog", (1, -4, "SIT", 1))
    bake(obj)
    assert np.allclose(track(obj)[[0, -1], :2], [(0, 0), (1, -4)], atol=0.05)
    obj.surefoot.waypoints[0].point.location = (0, 0.025, 0)
    bake(obj)
    assert (
        np.ptp(track(obj), axis=0).max() < 0.05 and np.ptp(joints(obj, ["pelvis"])[:, 0, 2]) > 0.25
    )


@pytest.mark.parametrize("closed", [False, True])
def test_coincident_waypoints_are_performed_in_turn(closed):
    obj = directed("dog", (0, 0), (0, 0), (3, 0, "SIT", 1), (3, 0, "EAT", 1), (5, 3), (0, 0))
    obj.surefoot.route.closed = closed
    bake(obj)
    pelvis, muzzle = joints(obj, ["pelvis", "muzzle"])[..., 2].T
    stay = passing(obj, (3, 0))
    assert stay[0] < pelvis.argmin() < muzzle.argmin() < stay[-1] and muzzle.min() < 0.25


def test_a_deleted_object_is_left_out_with_a_warning_and_its_settings_stay():
    obj = directed("person", (0, 0), (2, 3, "IDLE", 2), (4, 0))
    bpy.data.objects.remove(obj.surefoot.waypoints[1].point)
    assert "Waypoint 2 has lost its object" in finish(bake_walk(obj)).warnings[0]
    assert np.abs(track(obj)[:, 1]).max() < 0.01 and obj.surefoot.waypoints[1].hold == 2
    for index in (0, 2):
        bpy.context.scene.collection.objects.unlink(obj.surefoot.waypoints[index].point)
    with refused("Every waypoint's object has been deleted"):
        bpy.ops.surefoot.bake_walk()


def test_insert_reorder_disable_delete_and_hide():
    obj = directed("person", (0, 0, "SNEAK"), (4, 0), (4, 4))
    settings = obj.surefoot
    settings.active_waypoint = 0
    bpy.ops.surefoot.insert_waypoint()
    added = settings.waypoints[1]
    assert added.weights[0].style == "SNEAK" and 1 < added.point.location.x < 3
    bpy.ops.surefoot.move_waypoint(direction="DOWN")
    assert settings.active_waypoint == 2 and settings.waypoints[1].point.location.x == 4
    count = len(bpy.data.objects)
    bpy.ops.surefoot.remove_waypoint()
    assert len(bpy.data.objects) == count - 1
    settings.waypoints[1].enabled = False
    settings.waypoints[2].point.hide_viewport = True
    settings.waypoints[2].point.location = (3, 3, 0)
    bake(obj)
    assert np.abs(np.subtract(*track(obj)[:, :2].T)).max() < 0.01 and len(passing(obj, (3, 3)))


def test_an_unknown_style_is_refused_with_the_valid_ones():
    obj = directed("person", (0, 0, "run"), (4, 0))
    with refused("not one of: WALK, RUN"):
        bpy.ops.surefoot.add_waypoint(location=(1, 1, 0), style="DANCE")
    obj.surefoot.waypoints[1].weights[0].style = "Gone"
    with refused('Waypoint 2 has the style "Gone"'):
        bpy.ops.surefoot.bake_walk()


def test_live_update_follows_edits_and_reports_trouble():
    obj = directed("person", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    for place in ((3, 1, 0), (2, -2, 0)):
        obj.surefoot.waypoints[1].point.location = place
        bpy.context.view_layer.update()
        assert np.allclose(track(obj)[-1], place, atol=0.01) and len(bpy.data.actions) == 1
    action, before = obj.animation_data.action, keys(obj)
    bpy.ops.object.empty_add()
    assert obj.animation_data.action == action
    obj.surefoot.waypoints[1].weights[0].style = "HYDRATE"
    obj.update_tag()
    bpy.context.view_layer.update()
    assert "makes no sense" in live_route.message(obj) and keys(obj) == before


def test_the_mouse_adds_on_the_ground_inserts_drags_and_deletes():
    ground(TERRAINS["up"])
    obj = directed("person")
    placer = Placer(obj, lambda points: 100 * points[:, :2])

    def hover(x, y):
        bpy.context.view_layer.update()
        placer.hover(100 * np.array([x, y]), Vector((x, y, 9)), Vector((0, 0, -1)))

    def places():
        bpy.context.view_layer.update()
        return np.array([each.point.location for each in obj.surefoot.waypoints])

    for x in (0, 6, 3):  # the first is through the character, the last on the route
        hover(x, 0)
        placer.press()
        placer.release()
    assert np.allclose(places(), [(x, 0, TERRAINS["up"](x, 0)) for x in (0, 3, 6)], atol=0.02)
    hover(3.05, 0)
    placer.press()
    hover(4, 2)
    placer.release()
    assert np.allclose(places()[1], (4, 2, TERRAINS["up"](4, 2)), atol=1e-3)
    hover(8, 9)  # off the ground
    assert np.allclose(placer.preview([0, 1, 2], places())[-1], (8, 9, places()[2, 2]))
    hover(0, 0)
    placer.delete()
    assert len(places()) == 2


def test_the_overlay_has_the_route_on_the_ground_in_its_colours_and_the_steps():
    ground(TERRAINS["hills"])
    obj = directed("person", (0, 0), (4, 0, "RUN"), (9, 0, "RUN"))
    obj.surefoot.route.colours.run = (0, 0, 1)
    bake(obj)
    line, colours = coloured_line(obj)
    assert np.allclose(line[:, 2], TERRAINS["hills"](*line[:, :2].T), atol=0.01)
    assert np.allclose(colours[[0, -1], :3], [obj.surefoot.route.colours.walk, (0, 0, 1)])
    prints, arcs = trace_of(obj).prints.mean(axis=1), trace_of(obj).arcs[:, 0]
    assert len(prints) > 10 and np.allclose(
        prints[:, 2], TERRAINS["hills"](*prints[:, :2].T), atol=0.02
    )
    assert (arcs[:, 2] - TERRAINS["hills"](*arcs[:, :2].T)).max() > 0.05


def test_a_clip_and_a_travelling_object_are_directed_too():
    ground(TERRAINS["hills"])
    obj = directed("dog", (0, 0), (3, 0, "SIT", 1), (5, 0, "JUMP"), (10, 1, "SNEAK"))
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action, obj.surefoot.walk.travel = obj.animation_data.action, "OBJECT"
    bake(obj)
    assert_holds_ground(obj)
    assert np.allclose(obj.location[:2], (10, 1), atol=0.1) or np.allclose(
        track(obj)[-1, :2], (10, 1), atol=0.1
    )


def test_a_change_of_facing_on_the_spot_takes_its_time():
    ground()
    obj = directed("person", (0, 0), (1, 0, "IDLE"), (1, 0, "IDLE"), (3, 0))
    for waypoint in obj.surefoot.waypoints[2:]:
        waypoint.facing = np.radians(170)
    bake(obj)
    assert_holds_ground(obj)
    across = play(obj, ["root"])[:, 0, :2, 0]
    yaws = np.degrees(np.unwrap(np.arctan2(*across.T[::-1])))
    assert yaws[-1] - yaws[0] == pytest.approx(170, abs=2) and np.abs(np.diff(yaws)).max() < 5


def test_a_jump_goes_straight_up_when_the_next_waypoint_is_in_the_same_place():
    ground()
    obj = directed("person", (0, 0), (2, 0, "JUMP"), (2, 0, "SIT"), (4, 0))
    bake(obj)
    hips = joints(obj, ["pelvis"])[:, 0]
    assert hips[[hips[:, 2].argmax(), hips[:, 2].argmin()], 0] == pytest.approx([2, 1.5], abs=0.2)


def test_a_closed_route_that_goes_nowhere_says_that_it_is_no_loop():
    obj = directed("person", (0, 0, "IDLE"), (0, 0, "IDLE"))
    obj.surefoot.route.closed = True
    assert "not baked as a loop" in finish(bake_walk(obj)).warnings[0]


def test_live_update_follows_an_injury():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    sound = keys(obj, bake(obj))
    for injury in ("LAME", "NONE"):
        obj.surefoot.legs[0].injury = injury
        obj.update_tag()
        bpy.context.view_layer.update()
        assert (keys(obj) == sound) == (injury == "NONE")


def test_an_inserted_waypoint_keeps_the_moving_style_that_is_in_use():
    obj = directed("dog")
    obj.pose.bones["neck"].rotation_quaternion.x = 0.2
    bpy.ops.surefoot.add_style(name="Proud")
    obj.surefoot.styles[0].moving = True
    for x, style in enumerate(("Proud", "RUN", "SNEAK", "Proud")):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style)
    waypoints = obj.surefoot.waypoints
    waypoints[1].enabled, waypoints[2].weights[0].weight, obj.surefoot.active_waypoint = False, 0, 2
    bpy.ops.surefoot.insert_waypoint()
    assert waypoints[3].weights[0].style == "Proud"


def test_the_drawn_route_follows_an_edit_of_the_ground():
    floor, obj = ground(), directed("dog", (0, 0), (3, 0))
    for floor.location.z in (0, 0.2):
        bpy.context.view_layer.update()
        assert np.allclose(coloured_line(obj)[0][:, 2], floor.location.z, atol=1e-4)


def test_a_climber_pauses_warns_and_refuses_at_waypoints_as_a_walker_does():
    ground()
    obj, lengths = directed("dog", (0, 0), (2, 0, "IDLE"), (4, 0)), []
    obj.surefoot.walk.controller, obj.surefoot.waypoints[2].arrival = "REACTIVE", 0.5
    for obj.surefoot.walk.climb in ("NEVER", "ALWAYS"):
        assert "Waypoint 3 cannot be reached at 0.5 s" in finish(bake_walk(obj)).warnings[0]
        lengths.append(len(passing(obj, (2, 0))))
    assert lengths[1] == pytest.approx(lengths[0], abs=4) and lengths[0] > 30
    obj.surefoot.waypoints[1].weights[0].style = "Typo"
    with refused('Waypoint 2 has the style "Typo"'):
        bpy.ops.surefoot.bake_walk()


def settled(obj):
    obj.update_tag()
    bpy.context.view_layer.update()
    return obj.animation_data.action


def test_live_update_leaves_a_cycle_alone_until_the_next_edit():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    assert settled(obj).name == "Rig Walk"
    obj.pose.bones["neck"].rotation_quaternion.x += 0.2
    bpy.ops.surefoot.add_correction()
    bpy.ops.surefoot.bake_cycle()
    assert settled(obj).name == "Rig Cycle"
    obj.surefoot.waypoints[1].point.location.y = 1
    assert settled(obj).name == "Rig Walk"


def test_keys_on_speed_and_facing_change_nothing_at_any_frame():
    obj = directed("person", (0, 0), (3, 0))
    bake(obj)
    expected, walk = track(obj), obj.surefoot.walk
    for frame, walk.speed, walk.facing in ((1, 0.5, 0), (60, 2, 1), (100, -0.5, 0)):
        for name in ("speed", "facing"):
            obj.keyframe_insert(f"surefoot.walk.{name}", frame=frame)
    for frame in (1, 60, 100):
        bpy.context.scene.frame_set(frame)
        action = bake(obj)
        assert np.array_equal(track(obj), expected)
    obj.surefoot.route.live_update = True
    bpy.context.scene.frame_set(30)
    assert settled(obj) == action


@pytest.mark.parametrize("step", [0, 4, -1])
def test_a_moved_footprint_is_stepped_in_on_a_closed_route(step):
    ground(width=6)
    obj = directed("person", (0, 0), (3, 0), (3, 3), (0, 3))
    obj.surefoot.route.closed = obj.surefoot.walk.show_footprints = True
    bake(obj)
    prints = [each for each in prints_of(obj) if each.name.startswith("foot.L")]
    before = joints(obj, ["foot.L"])[:, 0]
    prints[step].location.xy += Vector((0.07, 0.07))
    assert not finish(bake_walk(obj)).warnings
    after = joints(obj, ["foot.L"])[:, 0]
    assert np.allclose((after - before)[:, :2].max(axis=0), 0.07, atol=0.015)
    assert np.allclose(after[0], after[-1], atol=1e-4)
    assert_holds_ground(obj)


def test_live_update_leaves_alone_the_cycle_that_an_undo_brings_back():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.route.live_update = True
    bpy.ops.surefoot.bake_cycle()
    settled(obj)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    obj.surefoot.waypoints[1].point.location.x = 4
    assert settled(obj).name == "Rig Walk"
    bpy.ops.ed.undo_push()
    for step, name in ((bpy.ops.ed.undo, "Rig Cycle"), (bpy.ops.ed.redo, "Rig Walk")):
        step()
        assert settled(bpy.data.objects["Rig"]).name == name


def test_live_update_accepts_a_saved_checksum_that_counts_a_keyed_speed():
    obj = directed("dog", (0, 0), (3, 0))
    obj.surefoot.walk.speed = 0.5
    action = bake(obj)  # so its checksum counts the speed, which is only now keyed
    obj.keyframe_insert("surefoot.walk.speed")
    obj.surefoot.route.live_update = True
    assert settled(obj) == action
