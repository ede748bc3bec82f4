"""Animation is read as Blender plays it, however it is made and wherever the playhead is."""

import bpy
import numpy as np
import pytest

from support.playback import frames, joints, keys, tips
from support.rigs.bodies import creature
from support.scenes.animating import WAYS, animate, go_to, in_meta_strip, keyed, pushed_down
from support.scenes.production import OUT_OF_SIGHT, sheet
from support.scenes.scenery import animated, box, floor, link
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.actions import keyed_settings
from surefoot.addon.actions.keys import rows_at
from surefoot.addon.actions.worlds import sample_worlds
from surefoot.addon.blender import compat
from surefoot.addon.blender.armature import Armature
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.scene.dependencies import may_move
from surefoot.core.progress import finish

SOME = range(1, 130, 7)
slotted = pytest.mark.skipif(not compat.SLOTTED_ACTIONS, reason="Slots came with Blender 4.4")


def as_played(read, over=SOME):
    values = []
    for frame in over:
        go_to(frame)
        values.append(np.array(read()))
    return np.array(values)


def scrubbed(random):
    scene = bpy.context.scene
    scene.render.frame_map_new = int(random.choice([100, 100, 50, 170]))
    scene.frame_set(int(random.integers(1, 90)))


@pytest.mark.parametrize("seed", range(40))
def test_an_object_is_where_blender_plays_it(seed):
    random = np.random.default_rng(seed)
    chain = [link(f"Link {number}") for number in range(3)]
    for obj, above in zip(chain, [None, *chain], strict=False):
        obj.location = random.uniform(-1, 1, 3)
        if random.random() < 0.7:
            path = str(random.choice(["location", "rotation_euler", "delta_location"]))
            animate(obj, path, int(random.integers(3)), str(random.choice(list(WAYS))), random)
        if above and random.random() < 0.3:
            obj.constraints.new("CHILD_OF").target = above
        else:
            obj.parent = above
    scrubbed(random)
    obj = chain[-1]
    expected = as_played(lambda: obj.matrix_world)

    OUT_OF_SIGHT[str(random.choice(list(OUT_OF_SIGHT)))](obj)
    bpy.context.scene.frame_set(33)
    assert finish(sample_worlds([obj], SOME))[0] == pytest.approx(expected, abs=1e-4)
    assert may_move(obj) or np.ptp(expected, axis=0).max() < 1e-6
    assert bpy.context.scene.frame_current == 33


@pytest.mark.parametrize("way", WAYS)
def test_a_setting_has_the_values_that_blender_plays(way):
    random = np.random.default_rng(list(WAYS).index(way))
    obj = creature()
    obj.surefoot.walk.speed = 0.7
    animate(obj, "surefoot.walk.speed", 0, way, random, 0.5, 1.5)
    scrubbed(random)
    bpy.context.scene.frame_start = 0

    signal = keyed_settings.keyed(obj, "walk.speed")
    ours = signal(np.array(SOME) / 30) if signal else obj.surefoot.walk.speed
    assert ours == pytest.approx(as_played(lambda: obj.surefoot.walk.speed), abs=1e-4)


@pytest.mark.parametrize(
    "way", ["keys", "cycles", "noise", "samples", "muted curve", "muted group"]
)
def test_a_clip_has_the_pose_that_blender_plays(way):
    obj = ready()
    animate(obj, 'pose.bones["pelvis"].location', 1, way, np.random.default_rng(0))
    armature = Armature(obj)
    ours = rows_at(obj.animation_data.action, armature, SOME, armature.rows())
    assert ours == pytest.approx(as_played(armature.rows), abs=1e-5)


def test_a_speed_with_no_last_key_is_followed_to_the_end_of_a_long_walk():
    obj = ready(length=40)
    keyed(obj, "surefoot.walk.speed", 0, (0.4, 1.2, 0.4), (1, 121, 241)).modifiers.new("CYCLES")
    assert warnings_of(obj) == []
    assert frames(obj)[-1] == pytest.approx(40 / 0.8 * 30, abs=100)
    slow, fast = (np.ptp(joints(obj, ["root"], [x, x + 30])[:, 0, 0]) for x in (1186, 1306))
    assert fast > 2 * slow


def carried_by_parent(obj, way, random):
    obj.parent = link("Carrier")
    obj.parent.location.y = 0.3
    animate(obj.parent, "rotation_euler", 2, way, random)


def carried_by_constraint(obj, way, random):
    target = link("Carrier")
    obj.constraints.new("CHILD_OF").target = target
    animate(target, "location", 1, way, random)


def carried_by_its_root(obj, way, random):
    target = link("Carrier")
    obj.pose.bones["root"].constraints.new("CHILD_OF").target = target
    animate(target, "location", 1, way, random)


def moved_itself(obj, way, random):
    animate(obj, "location", 0, way, random)


@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
@pytest.mark.parametrize("way", ["keys", "meta strip", "driver"])
@pytest.mark.parametrize(
    "carry", [carried_by_parent, carried_by_constraint, carried_by_its_root, moved_itself]
)
def test_a_rig_that_is_carried_about_walks_in_the_world(carry, way, travel):
    floor()
    obj = ready(length=2, travel=travel)
    carry(obj, way, np.random.default_rng(1))
    for _ in range(2):
        bpy.context.scene.frame_set(25)
        warnings = warnings_of(obj)
    overridden = carry == carried_by_its_root or (carry, way) == (moved_itself, "driver")
    if overridden and travel == "OBJECT":
        assert " driver" in warnings[0] and "Set Travel to Root Bone" in warnings[0]
        obj.surefoot.walk.travel = "ROOT"
        warnings = warnings_of(obj)

    hides = (carry, way) == (moved_itself, "meta strip")
    assert ["hides the NLA strip" in each for each in warnings] == [True] * hides
    assert joints(obj, ["pelvis"], frames(obj)[-1:])[0, 0, :2] == pytest.approx((2, 0), abs=0.05)
    assert_holds_ground(obj)


@pytest.mark.parametrize("hiding", OUT_OF_SIGHT)
def test_a_keyed_lift_is_ridden_though_it_is_out_of_sight(hiding):
    lift = animated(box((-3, -3, -1), (8, 3, 0)), f1=(0, 0, 0), f101=(0, 0, 1))
    obj = ready(length=2)
    bpy.context.scene.frame_set(60)
    OUT_OF_SIGHT[hiding](lift)
    bpy.context.scene.frame_set(20)
    assert warnings_of(obj) == []
    assert joints(obj, ["root"], [1, 51])[:, 0, 2] == pytest.approx((0, 0.5), abs=0.01)


def test_keys_on_a_custom_property_that_drives_the_ground_are_kept():
    lift = box((-3, -3, -1), (8, 3, 0))
    obj = ready(length=2)
    obj["height"] = 0.0
    keyed(obj, '["height"]', 0, (0, 0.5), (1, 50))
    driver = lift.driver_add("location", 2).driver
    driver.type = "SUM"
    target = driver.variables.new().targets[0]
    target.id = obj
    target.data_path = '["height"]'
    for _ in range(2):
        assert warnings_of(obj) == []
        assert joints(obj, ["root"], [55])[0, 0, 2] == pytest.approx(0.5, abs=0.01)
        bpy.context.scene.frame_set(55)
        assert lift.location.z == pytest.approx(0.5)


@pytest.mark.parametrize("operator", ["bake_walk", "bake_cycle", "bake_crowd", "lock_feet"])
def test_no_result_depends_on_the_playhead(operator):
    def baked_from(playhead):
        bpy.ops.wm.read_homefile(use_empty=True)
        lift = animated(box((-3, -3, -1), (8, 3, 0)), f1=(0, 0, 0), f100=(0, 0, 0.3))
        obj = ready(DOG, length=2)
        obj.select_set(True)
        obj.parent = animated(link("Carrier"), "rotation_euler", f1=(0, 0, 0), f90=(0, 0, 1))
        hook = obj.surefoot.walk.path.modifiers.new("Hook", "HOOK")
        hook.object = animated(link("Hook"), f1=(0, 0, 0), f90=(0, 2, 0))
        hook.vertex_indices_set([1])
        keyed(obj, "surefoot.walk.speed", 0, (0.5, 1), (1, 60))
        keyed(obj, 'pose.bones["pelvis"].location', 2, (0, 0.05), (1, 60))
        if operator == "lock_feet":
            bake(obj)

        bpy.context.scene.frame_set(playhead)
        place = lift.location.copy()
        assert getattr(bpy.ops.surefoot, operator)() == {"FINISHED"}
        assert (bpy.context.scene.frame_current, lift.location) == (playhead, place)
        return keys(obj)

    assert baked_from(47) == baked_from(1)


@pytest.mark.parametrize("new", [40, 250])
def test_with_time_stretching_the_walk_keeps_time_with_other_keys(new):
    scene = bpy.context.scene
    lift = sheet((-3, -3), (8, 3))
    leader = animated(link("Leader"), f1=(0, 0, 0), f400=(0, 0, 2))
    lift.constraints.new("COPY_LOCATION").target = leader
    scene.render.frame_map_new = new
    scene.frame_start = scene.frame_end = 50
    obj = ready(length=2)
    assert warnings_of(obj) == []

    playheads = range(scene.frame_start, scene.frame_end + 1)
    lowest = tips(obj, playheads)[..., 2].min(axis=1)
    for playhead, height in zip(playheads, lowest, strict=True):
        scene.frame_set(playhead)
        assert height - lift.matrix_world.translation.z == pytest.approx(0.03, abs=0.04)
    assert joints(obj, ["root"], playheads)[[0, -1], 0, 0] == pytest.approx((0, 2), abs=0.02)


@slotted
def test_each_rig_gets_its_own_slot_of_a_shared_clip():
    rigs = [ready(length=2, speed=speed) for speed in (0.7, 1.3)]
    shared = bpy.data.actions.new("Shared")
    lengths = []
    for obj in rigs:
        bpy.context.view_layer.objects.active = obj
        bpy.ops.surefoot.bake_cycle()
        lengths.append(len(frames(obj)) - 1)
        own = keys(obj)
        obj.animation_data.action = shared
        obj.animation_data.action_slot = shared.slots.new("OBJECT", "Take")
        for (path, index), points in own.items():
            keyed(obj, path, index, *np.array(points).T[::-1])
        obj.surefoot.walk.source_action = shared

    assert lengths[0] > lengths[1] + 3
    for obj, length in [*zip(rigs, lengths, strict=True)] * 2:  # the bake unassigns the slot
        bpy.context.view_layer.objects.active = obj
        bpy.ops.surefoot.analyse_clip()
        assert obj.surefoot.walk.clip.length == pytest.approx(length, abs=0.5)
        assert warnings_of(obj) == []


def test_a_clip_in_another_rotation_mode_is_refused_with_advice_that_works():
    obj = ready(length=2)
    bpy.ops.surefoot.bake_cycle()
    obj.surefoot.walk.source_action = obj.animation_data.action.copy()
    obj.pose.bones["head"].rotation_mode = "XYZ"
    assert '"head" in another rotation mode' in warnings_of(obj)[0]

    obj.pose.bones["shin.L"].rotation_mode = "XYZ"
    with pytest.raises(RuntimeError, match='"shin.L" in another rotation mode'):
        bake(obj)
    for bone in obj.pose.bones:
        bone.rotation_mode = "QUATERNION"
    assert warnings_of(obj) == []


@pytest.mark.parametrize("how", ["strip", "meta strip", "parent", "delta"])
def test_lock_feet_takes_all_that_plays(how):
    floor()
    obj = ready(length=3)
    bake(obj).name = "Take"
    last = frames(obj)[-1]
    if how == "parent":
        obj.parent = animated(link("Carrier"), **{"f1": (0, 0, 0), f"f{last}": (0.25, 0, 0)})
    elif how == "delta":
        keyed(obj, "delta_location", 0, (0, 0.25), (1, last))
    else:
        (in_meta_strip if how == "meta strip" else pushed_down)(obj)
        keyed(obj, 'pose.bones["root"].location', 0, (0, 0.25), (1, 50))
        obj.animation_data.action_blend_type = "ADD"
    route = joints(obj, ["pelvis"], range(1, last + 1))

    assert bpy.ops.surefoot.lock_feet() == {"FINISHED"}
    moved = np.abs(joints(obj, ["pelvis"]) - route)
    assert moved[..., :2].max() < 0.03 and moved[..., 2].max() < 0.07  # it sinks, to reach
    assert_holds_ground(obj)


def test_lock_feet_holds_the_feet_to_a_deck_that_carries_the_take():
    deck = box((-3, -3, -1), (8, 3, 0))
    obj = ready(length=3)
    bake(obj).name = "Take"
    bpy.ops.surefoot.lock_feet()
    on_still_deck = tips(obj)

    obj.parent = animated(deck, f1=(0, 0, 0), f201=(0, 8, 2))
    assert bpy.ops.surefoot.lock_feet() == {"FINISHED"}
    sailed = np.outer(np.arange(len(on_still_deck)) / 200, (0, 8, 2))
    assert tips(obj) - sailed[:, None] == pytest.approx(on_still_deck, abs=0.005)
