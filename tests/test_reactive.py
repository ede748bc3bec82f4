import bpy
import numpy as np
import pytest
from stage import (
    BODIES,
    DOG,
    PERSON,
    SPIDER,
    TERRAINS,
    animated,
    assert_clings,
    assert_holds_ground,
    bake,
    box,
    floor,
    frames,
    ground,
    joints,
    keys,
    link,
    path,
    play,
    ready,
    refused,
    stepped,
    tips,
)  # fmt: skip

ROOM = (-2, -3, 0), (2.5, 3, 3)
UP_AND_OVER = (0, 0, 0), (2.5, 0, 0), (2.5, 0, 3), (0, 0, 3)


def reactive(parts=SPIDER, *points, **settings):
    obj = ready(parts, controller="REACTIVE", **settings)
    if points:
        obj.surefoot.walk.path = path(*points)
    return obj


def following(parts, last, **places):
    bpy.context.scene.frame_end = last
    return reactive(parts, path=animated(link("Lead"), **places))


def back_direction(obj, over=None):
    """The way that a spider's back faces, in each frame."""
    standing = np.array(obj.data.bones["thorax"].matrix_local)[:3, :3]
    return play(obj, ["thorax"], over)[:, 0, :3, :3] @ standing[2]


@pytest.mark.parametrize("body", BODIES)
def test_it_holds_hills_and_stairs(body):
    obj, hills = reactive(BODIES[body]), ground(TERRAINS["hills"])
    bake(obj)
    assert_holds_ground(obj)
    bpy.data.objects.remove(hills)
    stepped(2 + 0.35 * np.arange(4), [0.14] * 4)
    bake(obj)
    assert_holds_ground(obj)


def test_a_steady_dog_falls_into_its_walk_and_never_lifts_a_pair_together():
    obj = reactive(DOG, length=7, use_markers=True)
    landings = {}
    for marker in bake(obj).pose_markers:
        landings.setdefault(marker.name, []).append(marker.frame)
    hind, fore = (np.array(landings[name][3:-2]) for name in ("hind_paw.L", "fore_paw.L"))
    lags = [(fore[fore > frame][0] - frame) / np.diff(hind).mean() for frame in hind[:-1]]
    assert np.abs(np.array(lags) - 0.22).max() < 0.06
    names = [leg.foot for leg in obj.surefoot.legs]
    moving = np.abs(np.diff(tips(obj)[..., 0], axis=0)) > 0.02
    for paw in ("hind_paw", "fore_paw"):
        assert not (moving[:, names.index(f"{paw}.L")] & moving[:, names.index(f"{paw}.R")]).any()


@pytest.mark.parametrize("flipped", [False, True])
def test_floor_to_wall_to_ceiling_whichever_way_the_normals_face(flipped):
    room = box(*ROOM)
    if flipped:
        for face in list(room.data.polygons)[::2]:
            face.flip()
    obj = reactive(SPIDER, *UP_AND_OVER)
    bake(obj)
    assert_clings(obj)
    back, body = back_direction(obj), joints(obj, ["thorax"])[:, 0]
    assert back[0, 2] > 0.99 and back[:, 0].min() < -0.99 and back[-1, 2] < -0.99
    assert np.abs(body[-1] - (0, 0, 2.78)).max() < 0.1
    assert (body > np.add(ROOM[0], 0.1)).all() and (body < np.subtract(ROOM[1], 0.1)).all()


@pytest.mark.parametrize("kind", ["POLY", "NURBS"])
def test_round_outside_corners_even_if_the_path_cuts_them(kind):
    floor(), box((2, -3, 0), (5, 3, 3))
    obj = reactive()
    obj.surefoot.walk.path = path((0, 0), (2, 0), (2, 0, 3), (5, 0, 3), (5, 0), (7, 0), kind=kind)
    obj.surefoot.walk.path.data.splines[0].order_u = 3
    bake(obj)
    assert_clings(obj)
    body = joints(obj, ["thorax"])[:, 0]
    outside = np.maximum(np.abs(body[:, 0] - 3.5) - 1.5, body[:, 2] - 3)
    assert outside.min() > 0.08 and body[:, 2].max() > 3.15 and body[-1, 0] > 6.8
    assert np.linalg.norm(np.diff(body, 2, axis=0), axis=1).max() < 0.01


def test_all_the_way_round_a_sphere():
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=1.5, location=(0, 0, -1.5))
    turn = np.linspace(0, 2 * np.pi, 50)
    obj = reactive(SPIDER, *1.5 * np.column_stack([np.sin(turn), 0 * turn, np.cos(turn) - 1]))
    bake(obj)
    assert_clings(obj)
    out = joints(obj, ["thorax"])[:, 0] + (0, 0, 1.5)
    assert np.unwrap(np.arctan2(out[:, 0], out[:, 2]))[-1] == pytest.approx(2 * np.pi, abs=0.1)
    assert ((back_direction(obj) * out).sum(axis=1) / np.linalg.norm(out, axis=1)).min() > 0.98


@pytest.mark.parametrize(("height", "climb"), [(3, "ALWAYS"), (2.9, "AUTO")])
def test_a_walk_can_start_on_the_ceiling(height, climb):
    box(*ROOM)
    obj = reactive(SPIDER, (1, 0, height), (0, 0, height), climb=climb)
    bake(obj)
    assert back_direction(obj)[:, 2].max() < -0.98


def test_a_path_beside_a_wall_or_under_the_floor_is_no_reason_to_climb():
    floor(), box((-1, 0.45, 0), (6, 1, 3))
    person = reactive(PERSON, (0, 0, 1), (4, 0, 1))
    bake(person)
    assert joints(person, ["head"])[:, 0, 2].min() > 1.5
    spider = reactive(SPIDER, (0, -3, -0.2), (2, -3, -0.2))
    bake(spider)
    assert back_direction(spider)[:, 2].min() > 0.98


def test_waypoints_on_a_wall_keep_their_holds(capfd):
    box(*ROOM)
    obj = reactive()
    obj.surefoot.walk.path = None
    for place, style, hold in [
        ((1, 0, 0), "WALK", 0),
        ((2.5, 0, 0), "WALK", 0),
        ((2.5, 0, 1.5), "EAT", 2),
        ((2.5, 1, 1.5), "WALK", 0),
    ]:
        bpy.ops.surefoot.add_waypoint(location=place, style=style, hold=hold)
    bake(obj)
    assert_clings(obj)
    assert "leaves out the style Eat" in capfd.readouterr().out
    near = np.linalg.norm(joints(obj, ["root"])[:, 0] - (2.5, 0, 1.5), axis=1) < 0.2
    assert near.sum() > 60


def test_on_still_ground_waypoints_keep_their_postures():
    floor()
    obj = reactive(DOG)
    obj.surefoot.walk.path = None
    for x, style in [(0, "WALK"), (2, "SIT"), (4, "WALK")]:
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0), style=style, hold=style == "SIT")
    bake(obj)
    assert_holds_ground(obj)
    assert joints(obj, ["pelvis"])[:, 0, 2].min() < 0.4


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_it_keeps_up_with_an_object_that_stops_and_doubles_back(body):
    floor()
    obj = following(BODIES[body], 210, f1=(0, 0, 1), f60=(2, 0, 1), f120=(2, 0, 1), f200=(0, 1, 1))
    bake(obj)
    assert frames(obj) == range(1, 211)
    assert_holds_ground(obj)
    lead = [
        bpy.context.scene.frame_set(f) or obj.surefoot.walk.path.location.xy[:] for f in frames(obj)
    ]
    assert np.abs(joints(obj, ["root"])[:, 0, :2] - lead).max() < 0.16


@pytest.mark.parametrize("distance", [0.3, 12, 38])
def test_any_speed(distance):
    floor()
    obj = following(SPIDER, 100, f1=(0, 0, 0), f10=(0, 0, 0), f90=(distance, 0, 0))
    bake(obj)
    assert_holds_ground(obj)


def test_standing_still_takes_no_steps():
    floor()
    obj = following(DOG, 50, f1=(1, 2, 0))
    bake(obj)
    feet = tips(obj, range(1, 51))
    assert (
        np.ptp(feet, axis=0).max() < 1e-4 and np.abs(feet[0].mean(axis=0) - (1, 2, 0)).max() < 0.1
    )


def test_turning_with_an_object_on_the_spot_keeps_the_back_straight():
    floor()
    obj = following(DOG, 150, f1=(0, 0, 0))
    animated(obj.surefoot.walk.path, "rotation_euler", f10=(0, 0, 0), f130=(0, 0, np.pi))
    obj.surefoot.walk.copy_turn = True
    bake(obj)
    assert_holds_ground(obj)
    hips, chest, head = joints(obj, ["pelvis", "chest", "head"])[..., :2].swapaxes(0, 1) @ (1, 1j)
    assert np.abs(np.angle((head - chest) / (chest - hips))).max() < 0.3
    assert np.angle(head[-1] - hips[-1]) == pytest.approx(np.pi / 2, abs=0.1)


def test_a_followed_mesh_is_not_ground():
    floor()
    lead = animated(box((-0.6, -0.6, 0), (0.6, 0.6, 0.2)), f1=(0, 0, 0), f60=(1, 0, 0))
    bpy.context.scene.frame_end = 60
    obj = reactive(DOG, path=lead)
    bake(obj)
    assert tips(obj)[..., 2].min(axis=1).max() < 0.05


def feet_on(obj, platform):
    """The feet as the platform sees them."""
    seen = []
    for frame, feet in zip(frames(obj), tips(obj), strict=True):
        bpy.context.scene.frame_set(frame)
        back = np.linalg.inv(platform.matrix_world)
        seen.append(feet @ back[:3, :3].T + back[:3, 3])
    return np.array(seen)


@pytest.mark.parametrize("driven", [False, True])
@pytest.mark.parametrize("body", ["person", "spider"])
def test_planted_feet_ride_a_platform(body, driven):
    platform = box((-2, -2, -0.2), (2, 2, 0))
    mover = animated(link("Mover") if driven else platform, f1=(0, 0, 0), f60=(4, 1, 2))
    animated(mover, "rotation_euler", f1=(0, 0, 0), f60=(0.05, 0, 1.5))
    if driven:
        platform.constraints.new("COPY_TRANSFORMS").target = mover
    obj = following(BODIES[body], 60, f1=(0, 0, 0))
    obj.surefoot.walk.path.parent = platform
    bpy.context.scene.frame_set(17)
    bake(obj)
    assert bpy.context.scene.frame_current == 17
    assert np.ptp(feet_on(obj, platform), axis=0).max() < 0.01


@pytest.mark.parametrize("parented", [False, True])
def test_walking_on_a_moving_platform(parented):
    platform = animated(box((-3, -4, -0.2), (6, 3, 0)), f1=(0, 0, 0), f150=(0, 1.5, 1))
    obj = reactive(length=3)
    obj.surefoot.walk.path.parent = platform if parented else None
    bake(obj)
    feet = feet_on(obj, platform)
    down = (feet[1:, :, 2] < 0.012) & (feet[:-1, :, 2] < 0.012)
    assert down.mean() > 0.45 and feet[..., 2].min() > -0.01
    assert np.percentile(np.linalg.norm(np.diff(feet, axis=0), axis=-1)[down], 95) < 0.002
    assert feet[-1, :, 1].mean() == pytest.approx(0 if parented else -1.5, abs=0.15)


def test_a_path_may_end_in_a_corner_and_baking_again_gives_the_same_keys():
    box(*ROOM)
    obj = reactive(SPIDER, *UP_AND_OVER[:3], travel="OBJECT")
    bake(obj)
    first = keys(obj)
    bake(obj)
    assert keys(obj) == first
    assert_clings(obj)


def test_refusals():
    box((-2, -2, -1), (2, 2, 0))
    obj = following(DOG, 60, f1=(0, 0, 0), f60=(9, 0, 0))
    walk = obj.surefoot.walk
    with refused("leaves the ground near X 2.0|leaves the ground near X 1.9"):
        bake(obj)
    walk.climb = "ALWAYS"
    with refused("no surface to climb"):
        bake(obj)
    walk.path.parent = obj
    with refused("cannot follow itself"):
        bake(obj)
    walk.controller = "GAIT"
    with refused("follow it with the Reactive controller"):
        bake(obj)


def hips_height(obj):
    return joints(obj, [obj.surefoot.legs[0].hip], frames(obj)[-1:])[0, 0, 2]


def test_a_path_that_is_snapped_to_a_ceiling_or_goes_a_little_way_up_a_wall_is_climbed():
    floor()
    box((-3, -3, 3), (3, 3, 3.3))
    box((2, -3, 0), (3, 3, 3))
    obj = reactive(SPIDER, (0.5, 0, 3), (-1, 0, 3))
    bake(obj)
    assert 2.6 < hips_height(obj) < 3
    obj.surefoot.walk.path = path((0, 0), (2, 0), (2, 0, 0.7))
    bake(obj)
    assert hips_height(obj) > 0.6


def test_waypoints_ride_with_their_parent_and_a_followed_deck_is_stood_on():
    floor()
    deck = animated(box((-2, -2, -0.3), (4, 2, 0)), f1=(0, 0, 1), f60=(0, 3, 1))
    obj = reactive(PERSON, path=None)
    obj.location.z, bpy.context.scene.frame_end = 1, 60
    for x in (0, 2):
        bpy.ops.surefoot.add_waypoint(location=(x, 0, 0))
        obj.surefoot.waypoints[-1].point.parent = deck
    for lead, end in ((None, (2, 3, 1)), (deck, (0, 3, 1))):
        obj.surefoot.walk.path = lead
        bake(obj)
        assert joints(obj, ["root"], frames(obj)[-1:])[0, 0] == pytest.approx(end, abs=0.1)


def test_it_says_when_what_it_follows_is_still_and_when_it_goes_through_a_wall(capfd):
    floor()
    box((2, -5, 0), (2.2, 5, 3))
    obj = ready(PERSON)
    bake(obj)
    assert "goes through a wall" in capfd.readouterr().out
    bpy.context.scene.frame_end = 40
    obj.surefoot.walk.controller, obj.surefoot.walk.path = "REACTIVE", link("Post")
    bake(obj)
    assert '"Post" stays still' in capfd.readouterr().out and len(frames(obj)) == 40
