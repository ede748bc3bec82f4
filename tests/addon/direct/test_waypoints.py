"""Routes through waypoints: their shape, timing, editing and faults."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused, snapshot
from support.playback import frames, joints, play
from support.scenes.scenery import TERRAINS, ground
from support.walking import assert_holds_ground, bake, warnings_of
from support.waypoints import directed, passing, settled, track
from surefoot.addon.direct.placing import Placer
from surefoot.addon.walk.footprints import prints_of


def test_the_walk_goes_through_the_waypoints_at_their_speeds_and_facings():
    ground(TERRAINS["hills"])
    obj = directed("person", (0, 0), (4, 1), (9, -1), (14, 0), (18, 0))
    first, second, third = obj.surefoot.waypoints[1:4]
    first.speed = 0.6
    second.speed = 1.5
    third.facing = 1.0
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
    obj.surefoot.waypoints[2].arrival = 13
    obj.surefoot.waypoints[3].arrival = 19
    assert warnings_of(obj) == []
    assert np.abs(track(obj)[:, 0] - 10).argmin() / 30 == pytest.approx(13, abs=0.25)
    assert passing(obj, (14, 0))[0] / 30 == pytest.approx(19, abs=0.35)


@pytest.mark.parametrize(("arrival", "message"), [(0.5, "the earliest is"), (900, "the latest is")])
def test_an_arrival_that_cannot_be_met_is_neared_and_named(arrival, message):
    obj = directed("person", (0, 0), (6, 0), (8, 0))
    obj.surefoot.waypoints[1].arrival = arrival
    (warning, *_) = warnings_of(obj)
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
    last = frames(obj)[-1]
    names = ["pelvis", "head", "fore_paw.L", "hind_paw.R", "shin.L"]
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
    assert "Waypoint 2 has lost its object" in warnings_of(obj)[0]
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
    placer.keep()
    assert len(places()) == 2

    before = snapshot()
    as_placed = places()
    placer = Placer(obj, lambda points: 100 * points[:, :2])
    for start, end in (((4, 2), (3, 1)), ((7, -1), (7, -2))):  # a drag, and a new one
        hover(*start)
        placer.press()
        hover(*end)
        placer.release()
    hover(6, 0)
    placer.delete()
    assert [each.enabled for each in obj.surefoot.waypoints] == [True, False, True]
    placer.take_back()
    assert np.array_equal(places(), as_placed) and snapshot() == before
    assert all(each.enabled for each in obj.surefoot.waypoints)


def test_a_clip_and_a_travelling_object_are_directed_too():
    ground(TERRAINS["hills"])
    obj = directed("dog", (0, 0), (3, 0, "SIT", 1), (5, 0, "JUMP"), (10, 1, "SNEAK"))
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action = obj.animation_data.action
    obj.surefoot.walk.travel = "OBJECT"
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
    assert "not baked as a loop" in warnings_of(obj)[0]


def test_an_inserted_waypoint_keeps_the_moving_style_that_is_in_use():
    obj = directed("dog")
    obj.pose.bones["neck"].rotation_quaternion.x = 0.2
    bpy.ops.surefoot.add_style(name="Proud")
    obj.surefoot.styles[0].moving = True
    for x, style in enumerate(("Proud", "RUN", "SNEAK", "Proud")):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style)
    waypoints = obj.surefoot.waypoints
    waypoints[1].enabled = False
    waypoints[2].weights[0].weight = 0
    obj.surefoot.active_waypoint = 2
    bpy.ops.surefoot.insert_waypoint()
    assert waypoints[3].weights[0].style == "Proud"


def test_a_climber_pauses_warns_and_refuses_at_waypoints_as_a_walker_does():
    ground()
    obj = directed("dog", (0, 0), (2, 0, "IDLE"), (4, 0))
    lengths = []
    obj.surefoot.walk.controller = "REACTIVE"
    obj.surefoot.waypoints[2].arrival = 0.5
    for obj.surefoot.walk.climb in ("NEVER", "ALWAYS"):
        assert "Waypoint 3 cannot be reached at 0.5 s" in warnings_of(obj)[0]
        lengths.append(len(passing(obj, (2, 0))))
    assert lengths[1] == pytest.approx(lengths[0], abs=4) and lengths[0] > 30
    obj.surefoot.waypoints[1].weights[0].style = "Typo"
    with refused('Waypoint 2 has the style "Typo"'):
        bpy.ops.surefoot.bake_walk()


def keyed(obj, name, **by_frame):
    for frame, value in by_frame.items():
        setattr(obj.surefoot.walk, name, value)
        obj.keyframe_insert(f"surefoot.walk.{name}", frame=int(frame[1:]))


def speeds(obj):
    return 30 * np.linalg.norm(np.gradient(track(obj), axis=0), axis=1)


def test_keyed_speed_times_the_route_wherever_the_playhead_is():
    ground()
    obj = directed("person", (0, 0), (4, 0), (9, 0))
    keyed(obj, "speed", f100=0.6, f101=0, f190=0, f191=1.4)
    bake(obj)
    assert speeds(obj)[[65, 145, 250]] == pytest.approx([0.6, 0, 1.4], abs=0.03)
    assert track(obj)[-1, 0] == pytest.approx(9, abs=0.02)
    assert_holds_ground(obj)

    expected = track(obj)
    bpy.context.scene.frame_set(150)
    action = bake(obj)
    assert np.array_equal(track(obj), expected)
    obj.surefoot.route.live_update = True
    bpy.context.scene.frame_set(30)
    assert settled(obj) == action


def test_a_waypoint_keeps_its_own_speed_and_its_deadline_under_a_keyed_speed():
    obj = directed("person", (0, 0), (3, 0, "IDLE", 1), (5, 0), (9, 0), (14, 0))
    waypoints = obj.surefoot.waypoints
    waypoints[1].arrival = 5
    waypoints[2].speed = waypoints[3].speed = 1.5
    bake(obj)
    on_time = passing(obj, (3, 0))[0]

    keyed(obj, "speed", f1=0.7, f2=0.7)
    bake(obj)
    x = track(obj)[:, 0]
    assert passing(obj, (3, 0))[0] == on_time
    assert speeds(obj)[np.searchsorted(x, 7)] == pytest.approx(1.5, abs=0.05)
    assert speeds(obj)[np.searchsorted(x, 13)] < 1


@pytest.mark.parametrize(("last", "said"), [(0, "goes on at its natural"), (-1, "waits instead")])
def test_a_keyed_speed_that_would_never_arrive_says_so(last, said):
    obj = directed("person", (0, 0), (6, 0))
    keyed(obj, "speed", f30=1, f60=last)
    assert said in warnings_of(obj)[0]
    assert track(obj)[-1, 0] == pytest.approx(6, abs=0.02)


def test_keyed_facing_and_end_turn_turn_the_body_even_after_a_jump():
    ground()
    obj = directed("person", (0, 0), (1.5, 0, "JUMP"), (3, 0), (9, 0))
    keyed(obj, "facing", f200=0, f240=np.pi)
    obj.surefoot.walk.end_turn = -np.pi / 2
    bake(obj)
    left, right = joints(obj, ["thigh.L", "thigh.R"])[[190, 270, -1]].swapaxes(0, 1)
    leftward = (left - right) / np.linalg.norm(left - right, axis=1, keepdims=True)
    assert leftward[:, :2] == pytest.approx(np.array([(0, 1), (0, -1), (-1, 0)]), abs=0.2)
    assert_holds_ground(obj)


@pytest.mark.parametrize("step", [0, 4, -1])
def test_a_moved_footprint_is_stepped_in_on_a_closed_route(step):
    ground(width=6)
    obj = directed("person", (0, 0), (3, 0), (3, 3), (0, 3))
    obj.surefoot.route.closed = obj.surefoot.walk.show_footprints = True
    bake(obj)
    prints = [each for each in prints_of(obj) if each.name.startswith("foot.L")]
    before = joints(obj, ["foot.L"])[:, 0]
    prints[step].location.xy += Vector((0.07, 0.07))
    assert not warnings_of(obj)
    after = joints(obj, ["foot.L"])[:, 0]
    assert np.allclose((after - before)[:, :2].max(axis=0), 0.07, atol=0.015)
    assert np.allclose(after[0], after[-1], atol=1e-4)
    assert_holds_ground(obj)
