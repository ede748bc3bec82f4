import json
import re

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, keys
from support.posing import turn
from support.rigs.bodies import BODIES, creature
from support.scenes.scenery import ground, path
from support.walking import assert_holds_ground, bake, ready, warnings_of
from support.waypoints import directed
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.direct.records import Reader
from surefoot.addon.walk.character import Character
from surefoot.core.anatomy.twins import twin_bones
from surefoot.core.errors import SurefootError

LEAN = np.radians(25)


def ramps(*degrees):
    """Level to X = 4, then each slope for 5 m."""
    knots = 4 + 5 * np.arange(len(degrees) + 1)
    heights = np.r_[0, np.cumsum(5 * np.tan(np.radians(degrees)))]
    return ground(lambda x, y: np.interp(x, knots, heights))


def go_to(obj, x):
    bpy.context.scene.frame_set(int(np.abs(joints(obj, ["root"])[:, 0, 0] - x).argmin()) + 1)


def leans(obj, *places):
    root, spine, neck = joints(obj, ["root", "spine", "neck"]).swapaxes(0, 1)
    angles = np.arctan2(*(neck - spine)[:, ::2].T)
    return np.array([angles[np.abs(root[:, 0] - x) < 0.6].mean() for x in places])


def taught(auto_key=False):
    """A person who has been shown to lean on a slope of 15°, and the ground."""
    floor = ramps(15)
    obj = ready(length=9)
    bake(obj)
    go_to(obj, 6.5)
    turn(obj, "spine", (1, 0, 0), LEAN)
    if auto_key:
        obj.pose.bones["spine"].keyframe_insert("rotation_quaternion")
    shown = np.array([bone.matrix for bone in obj.pose.bones])
    assert bpy.ops.surefoot.add_correction() == {"FINISHED"}
    bpy.context.view_layer.update()
    assert np.allclose(
        [bone.matrix for bone in obj.pose.bones], shown, atol=0.02 if auto_key else 2e-3
    )
    return obj, floor


def effect(obj, *places):
    """How much of the lean shows at each place."""
    found = []
    for mute in (True, False):
        obj.surefoot.fields[0].mute = mute
        bake(obj)
        found.append(leans(obj, *places))
    return (found[1] - found[0]) / LEAN


@pytest.mark.parametrize("auto_key", [False, True])
def test_a_lean_taught_on_one_slope_shows_on_another_and_not_on_the_level_or_downhill(auto_key):
    obj, floor = taught(auto_key)
    bpy.data.objects.remove(floor)
    ramps(22, 0, -15, 11)
    obj.surefoot.walk.path = path((0, 0), (24, 0))
    level, steeper, plateau, downhill, gentler = effect(obj, 2, 6.5, 11.5, 16.5, 21.5)
    assert steeper > 0.75 and gentler > 0.75 and max(map(abs, (level, plateau, downhill))) < 0.03
    assert_holds_ground(obj)


def test_revise_weaken_mute_jump_and_delete():
    obj, _ = taught()
    field = obj.surefoot.fields[0]
    frame = bpy.context.scene.frame_current
    bpy.context.scene.frame_set(1)
    bpy.ops.surefoot.jump_to_example()
    assert bpy.context.scene.frame_current == frame
    turn(obj, "spine", (1, 0, 0), LEAN / 2)
    bpy.ops.surefoot.add_correction()
    assert len(field.examples) == 1 and effect(obj, 6.5) == pytest.approx(1.5, abs=0.05)
    field.examples[0].strength = 0.5
    assert effect(obj, 6.5) == pytest.approx(0.75, abs=0.05)
    field.examples[0].mute = True
    assert effect(obj, 6.5) == 0
    bpy.ops.surefoot.remove_example()
    bpy.ops.surefoot.remove_field()
    assert not obj.surefoot.fields


def test_fields_add_and_a_lowered_body_keeps_its_feet():
    obj, _ = taught()
    before = joints(obj, ["pelvis", "toe.L"])
    lean = leans(obj, 6.5)
    bpy.ops.surefoot.add_field()
    go_to(obj, 6.5)
    frame = bpy.context.scene.frame_current
    obj.pose.bones["pelvis"].location.y -= 0.1
    bpy.ops.surefoot.add_correction()
    change = (joints(obj, ["pelvis", "toe.L"]) - before)[frame - 20 : frame + 20]
    assert np.allclose(change[:, 0, 2], -0.1, atol=0.01) and np.abs(change[:, 1]).max() < 0.02
    assert leans(obj, 6.5) == pytest.approx(lean, abs=0.01)
    assert_holds_ground(obj)


@pytest.mark.parametrize("mirrored", [True, False])
def test_a_high_step_taught_on_one_leg(mirrored):
    ground()
    obj = ready(length=6)
    bake(obj)
    before = joints(obj, ["foot.L", "foot.R"])
    swing = np.gradient(before[:, 0, 0])
    bpy.context.scene.frame_set(60 + int(swing[60:110].argmax()) + 1)
    turn(obj, "thigh.L", (1, 0, 0), -0.5)
    turn(obj, "shin.L", (1, 0, 0), 0.6)
    bpy.ops.surefoot.add_correction()
    assert obj.surefoot.fields[0].feature_1 == "PHASE"
    obj.surefoot.fields[0].mirrored = mirrored
    bake(obj)
    left, right = (joints(obj, ["foot.L", "foot.R"]) - before)[..., 2].max(axis=0)
    assert left > 0.08 and right == pytest.approx(left * mirrored, abs=0.015)
    assert_holds_ground(obj)


def test_a_mirrored_field_leans_the_other_way_in_the_other_turn():
    ground(width=9)
    angles = np.linspace(0, np.pi, 30)
    left = np.c_[1.5 * np.sin(angles), 1.5 - 1.5 * np.cos(angles)]
    obj = ready(path=path(*left, *(left * (-1, 1) + (0, 3))[1:]))
    bake(obj)

    def bend():
        hands = joints(obj, ["hand.L", "hand.R"])[..., 2]
        return hands[[len(hands) * 3 // 10, len(hands) * 13 // 20]]

    before = bend()
    bpy.context.scene.frame_set(len(frames(obj)) * 3 // 10 + 1)
    obj.pose.bones["upper_arm.L"].rotation_quaternion = (1, 0, 0, 0)
    bpy.ops.surefoot.add_correction()
    assert obj.surefoot.fields[0].feature_1 == "TURN_RATE"
    assert np.allclose(bend() - before > 0.3, [(1, 0), (0, 0)])
    obj.surefoot.fields[0].mirrored = True
    bake(obj)
    assert np.allclose(bend() - before > 0.3, [(1, 0), (0, 1)])


def test_they_are_saved_and_can_be_copied_to_a_rig_with_the_same_bones(tmp_path):
    obj, _ = taught()
    expected = keys(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "taught.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "taught.blend"))
    obj = bpy.data.objects["Rig"]
    twin = ready(length=9)
    bpy.context.view_layer.objects.active = obj
    twin.select_set(True)
    bpy.ops.surefoot.copy_corrections()
    assert keys(obj, bake(obj)) == expected == keys(twin, bake(twin))
    creature(BODIES["spider"]).select_set(True)
    bpy.context.view_layer.objects.active = obj
    with refused('has no bone "spine"'):
        bpy.ops.surefoot.copy_corrections()


def test_a_bone_that_is_gone_is_named_and_works_again_when_it_is_back():
    obj, _ = taught()
    expected = keys(obj)
    obj.data.bones["spine"].name = "back"
    assert 'moves "spine", which is gone' in warnings_of(obj)[0]
    obj.data.bones["back"].name = "spine"
    assert keys(obj, bake(obj)) == expected


def test_damaged_examples_are_left_out_with_a_warning():
    obj, _ = taught()
    example = obj.surefoot.fields[0].examples[0]
    obj.surefoot.walk.path = path((0, 0), (1, 0))
    record = json.loads(example.data)
    junk = [
        None,
        "x",
        [],
        [1, 2],
        {"spine": [1e99, 0, 0]},
        {"spine": "a"},
        [[], 1, 2],
        float("nan"),
    ]
    random = np.random.default_rng(1)
    texts = ["", "[" * 5000, example.data[:40]]
    texts += [json.dumps(record | {key: junk[random.integers(len(junk))]}) for key in [*record] * 2]
    for text in texts:
        example.data = text
        assert "damaged" in warnings_of(obj)[0], text


def test_no_change_to_a_stored_correction_or_style_raises_anything_but_a_message():
    obj, _ = taught()
    bpy.ops.surefoot.add_style()
    reader = Reader(Character.read(obj).rig)
    random = np.random.default_rng(0)
    outcomes = []
    scraps = [
        "",
        *'"[]{}:,-e9',
        "NaN",
        "1e999",
        "null",
        "true",
        "[[]]",
        "{}",
        "9" * 5000,
        "\\ud800",
    ]
    for text, read in (
        (obj.surefoot.fields[0].examples[0].data, lambda text: reader.example(text, 1).change),
        (obj.surefoot.styles[0].data, lambda text: reader.posture(text).stages[0]),
    ):
        for _ in range(1500):
            tokens = re.findall(r'"[^"]*"|[-\w.]+|\S', text)
            for at in random.integers(len(tokens), size=random.integers(1, 3)):
                tokens[at] = random.choice(scraps)
            try:
                outcomes.append(np.isfinite([*read("".join(tokens)).values()]).all())
            except SurefootError:
                outcomes.append(None)
    assert set(outcomes) == {True, None}


def test_refusals_store_nothing():
    obj = ready(length=3)
    with refused("Press Bake Walk first"):
        bpy.ops.surefoot.add_correction()
    bake(obj)
    bpy.context.scene.frame_set(20)
    with refused("same as the baked walk"):
        bpy.ops.surefoot.add_correction()
    turn(obj, "spine", (1, 0, 0), LEAN)
    bpy.context.scene.frame_set(5000)
    with refused("outside the baked walk"):
        bpy.ops.surefoot.add_correction()


def nod(obj):
    return obj.pose.bones["head"].rotation_quaternion.copy()


def nodded(obj, start):
    return start.rotation_difference(nod(obj)).angle


def in_mid_stride(**settings):
    ground()
    obj = ready(length=6, **settings)
    bake(obj)
    heights = joints(obj, ["foot.L"])[40:70, 0, 2]
    bpy.context.scene.frame_set(41 + int(heights.argmax()))
    return obj


def test_revising_one_part_of_an_example_keeps_the_other():
    obj = in_mid_stride()
    start = nod(obj)
    turn(obj, "head", (1, 0, 0), 0.3)
    for bone, angle in (("thigh.L", -0.4), ("thigh.L", -0.1), ("head", 0.2)):
        turn(obj, bone, (1, 0, 0), angle)
        bpy.ops.surefoot.add_correction()
        (example,) = obj.surefoot.fields[0].examples
        assert nodded(obj, start) == pytest.approx(0.3 + 0.2 * (bone == "head"), abs=2e-3)
        assert "thigh.L" in json.loads(example.data)["legs"]


@pytest.mark.parametrize("edit", ["weaken", "delete", "mute another"])
def test_the_pose_on_screen_is_learnt_though_fields_were_edited_since_the_bake(edit):
    obj = in_mid_stride()
    start = nod(obj)
    turn(obj, "head", (1, 0, 0), 0.3)
    bpy.ops.surefoot.add_correction()
    if edit == "weaken":
        obj.surefoot.fields[0].examples[0].strength = 0
    elif edit == "delete":
        bpy.ops.surefoot.remove_example()
    else:
        obj.surefoot.fields[0].mute = True
        bpy.ops.surefoot.add_field()
    turn(obj, "head", (1, 0, 0), 0.1)
    bpy.ops.surefoot.add_correction()
    assert nodded(obj, start) == pytest.approx(0.4, abs=2e-3)


def test_auto_keying_the_head_in_a_run_teaches_nothing_else():
    obj = in_mid_stride(gait="RUN")
    for frame in range(40, 52, 2):
        obj.surefoot.fields.clear()
        bake(obj)
        bpy.context.scene.frame_set(frame)
        turn(obj, "head", (1, 0, 0), 0.3)
        obj.pose.bones["head"].keyframe_insert("rotation_quaternion")
        bpy.ops.surefoot.add_correction()
        record = json.loads(obj.surefoot.fields[0].examples[0].data)
        assert list(record["bones"]) == ["head"] and not record["legs"]


def test_a_loop_can_be_corrected_in_any_lap():
    obj = directed("person", (0, 0), (3, 0), (2, 2))
    obj.surefoot.route.closed = True
    bake(obj)
    bpy.context.scene.frame_set(len(frames(obj)) + 20)
    start = nod(obj)
    turn(obj, "head", (1, 0, 0), 0.3)
    bpy.ops.surefoot.add_correction()
    assert nodded(obj, start) == pytest.approx(0.3, abs=2e-3)


def test_copying_replaces_only_its_own_unedited_copies():
    obj, _ = taught()
    twin = ready()
    bpy.ops.surefoot.add_field()
    fields = twin.surefoot.fields
    bpy.context.view_layer.objects.active = obj
    twin.select_set(True)
    for strength in (1, 0.5):
        obj.surefoot.fields[0].examples[0].strength = strength
        bpy.ops.surefoot.copy_corrections()
        assert [[e.strength for e in field.examples] for field in fields] == [[], [strength]]
    fields[1].examples[0].strength = 0.25
    bpy.ops.surefoot.copy_corrections()
    assert [[e.strength for e in field.examples] for field in fields] == [[], [0.25], [0.5]]
    assert len(set(fields.keys())) == 3


@pytest.mark.parametrize("body", BODIES)
def test_bones_that_start_at_one_point_are_mirrored_onto_their_own_twins(body):
    parts = list(BODIES[body])
    back = next(part for part in parts if part.parent == "root")
    for number, y in enumerate((-0.1, 0.1)):
        top = (0.1, y, back.head[2] + 0.1)
        tip = (0.15, y, back.head[2] + 0.2)
        fin = [Part(f"stay{number}.L", back.name, back.head, top, (0.01, 0.01))]
        parts += mirrored([*fin, Part(f"fin{number}.L", fin[0].name, top, tip, (0.01, 0.01))])
    rig = Character.read(ready(parts)).rig
    names = [bone.name for bone in rig.figure.skeleton.bones]
    for name, twin in zip(names, twin_bones(rig), strict=True):
        assert names[twin] == bpy.utils.flip_name(name)


def test_a_cycle_shows_a_correction_and_still_loops():
    obj = ready(BODIES["dog"])
    bpy.ops.surefoot.bake_cycle()
    plain = joints(obj, ["head"])[:, 0]
    bake(obj)
    go_to(obj, 2.5)
    turn(obj, "neck", (1, 0, 0), 0.5)
    bpy.ops.surefoot.add_correction()
    bpy.ops.surefoot.bake_cycle()
    head = joints(obj, ["head"])[:, 0]
    assert np.linalg.norm(head - plain, axis=1).min() > 0.03
    assert np.allclose(head[0], head[-1], atol=1e-4)


def test_a_body_that_live_has_pulled_back_to_its_pins_is_not_learned():
    obj = ready()
    bpy.ops.surefoot.pin_body()
    bake(obj)
    go_to(obj, 3)
    turn(obj, "head", (1, 0, 0), 0.3)
    with refused("too far for a correction. If Live"):
        bpy.ops.surefoot.add_correction()
