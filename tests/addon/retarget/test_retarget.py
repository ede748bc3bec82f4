"""One body's animation on another, by anatomy."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, keys
from support.rigs.bodies import TAIL, changed, creature, with_any_rolls
from support.rigs.control_rigs import rigify
from support.scenes.scenery import floor, path
from support.shots import key_pose, moved
from support.walking import assert_holds_ground, bake, ready, warnings_of
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.demo.modelling import Part, mirrored
from surefoot.addon.retarget.retargeting import retarget
from surefoot.core.progress import finish

KNEELESS = changed(
    [part for part in PERSON if not part.name.startswith("shin")],
    thigh={"tail": (0.09, 0.01, 0.09)},
    foot={"parent": "thigh.L"},
)


def reshaped(parts, *scales):
    """With other proportions, and names that say nothing."""
    names = {part.name: f"b{index}" for index, part in enumerate(parts)}
    return [
        replace(
            part,
            name=names[part.name],
            parent=names.get(part.parent, part.parent),
            head=tuple(np.multiply(part.head, scales)),
            tail=tuple(np.multiply(part.tail, scales)),
            radii=tuple(np.multiply(part.radii, scales[2])),
        )
        for part in parts
    ]


def name_of(parts, name):
    return f"b{[part.name for part in parts].index(name)}"


def walked(parts=PERSON, **settings):
    floor()
    source = ready(parts, path=path((0, 0), (2, 0), (3, 1.5), kind="NURBS"), **settings)
    bake(source)
    source.name = "Source"
    return source


def retargeted(obj, warned=False):
    bpy.context.view_layer.objects.active = obj
    warnings = finish(retarget(obj, bpy.data.objects["Source"])).warnings
    assert warned or warnings == []
    return obj


def direction(obj, first, second, over):
    ways = np.diff(joints(obj, [first, second], over), axis=1)[:, 0]
    return ways / np.linalg.norm(ways, axis=1, keepdims=True)


@pytest.mark.parametrize("is_set_up", [True, False])
def test_a_walk_goes_onto_another_shape_with_other_axes_and_names(is_set_up):
    source = walked()
    if not is_set_up:
        source.surefoot.legs.clear()
    as_keyed = keys(source)
    obj = creature(reshaped(PERSON, 0.7, 0.7, 0.5))
    bpy.context.view_layer.objects.active = obj
    with_any_rolls(obj, 1)
    assert bpy.ops.surefoot.retarget(source="Source") == {"FINISHED"}

    over = frames(source)
    assert frames(obj) == over and keys(source, source.animation_data.action) == as_keyed
    assert_holds_ground(obj)
    for limb in (("upper_arm.L", "forearm.L"), ("forearm.R", "hand.R"), ("thigh.L", "foot.L")):
        own = [name_of(PERSON, each) for each in limb]
        cosines = (direction(source, *limb, over) * direction(obj, *own, over)).sum(axis=1)
        assert cosines.min() > np.cos(np.radians(15)), limb
        lengths = np.linalg.norm(np.diff(joints(obj, own, over), axis=1), axis=-1)
        assert "thigh" in limb[0] or np.ptp(lengths) < 1e-4
    ends = joints(obj, [name_of(PERSON, "pelvis")], over[-1:])[0, 0]
    assert ends[:2] == pytest.approx((1.5, 0.75), abs=0.1)


@pytest.mark.parametrize("kind", ["rigify", "toy", "four legs"])
def test_other_kinds_of_rig_hold_the_ground(kind):
    if kind == "rigify":
        obj = rigify("human")[0]  # first, since it may open a file
    else:
        obj = creature(KNEELESS if kind == "toy" else reshaped(DOG, 2, 1.6, 2))
    walked(DOG if kind == "four legs" else PERSON)
    assert_holds_ground(retargeted(obj))


def test_a_clips_own_frame_rate_counts():
    source = walked()
    source.animation_data.action["surefoot_fps"] = 60
    assert len(frames(retargeted(creature()))) == pytest.approx(len(frames(source)) / 2, abs=1)


def test_one_frame_of_a_t_pose_is_left_out():
    source = walked()
    bpy.context.scene.frame_set(1)
    moved(source, "root", by=(2, 2, 0))
    key_pose(source, 1)
    places = joints(retargeted(creature()), ["pelvis"], [1, 2])
    assert np.abs(np.diff(places, axis=0)).max() < 0.01


def test_a_jump_just_after_it_is_left_out_too():
    source = walked()
    for frame, jump in ((1, 2), (2, 1), (3, 1)):
        bpy.context.scene.frame_set(frame)
        moved(source, "root", by=(jump, 0, 0))
        key_pose(source, frame)
    places = joints(retargeted(creature()), ["pelvis"], range(1, 6))
    assert np.abs(np.diff(places, axis=0)).max() < 0.01


def test_a_bone_whose_joint_is_out_of_place_is_not_turned():
    source = walked()
    bpy.context.scene.frame_set(20)
    moved(source, "neck", axis="Y", angle=0.6)
    key_pose(source, 20, ["neck"])
    obj = retargeted(creature(changed(PERSON, neck={"head": (0, 0, 0.9), "radii": (0.01, 0.01)})))
    gaps = np.linalg.norm(np.diff(joints(obj, ["chest", "head"]), axis=1), axis=-1)
    assert np.ptp(gaps) < 0.01


def test_a_tail_that_the_source_lacks_stays_out_of_the_ground():
    source = walked()
    bpy.context.scene.frame_set(20)
    moved(source, "pelvis", by=(0, 0, -0.3))
    key_pose(source, 20, ["pelvis"])
    obj = retargeted(creature(PERSON + TAIL), warned=True)
    bpy.context.scene.frame_set(20)
    assert obj.pose.bones["pelvis"].head.z < 0.7
    assert min(obj.pose.bones[part.name].tail.z for part in TAIL) > 0


def test_a_twisted_pose_of_the_rig_does_not_twist_the_take():
    source = walked()
    obj = creature()
    moved(obj, "pelvis", angle=0.3)
    moved(obj, "chest", angle=-0.3)
    retargeted(obj)
    assert obj.animation_data.action.name == "Rig Walk on Rig"
    over = frames(obj)
    hips = [direction(each, "thigh.L", "thigh.R", over) for each in (source, obj)]
    assert np.abs(np.subtract(*hips)).max() < 0.02


def with_fingers(joints_each):
    """A thumb and three fingers on each hand."""
    parts = []
    for digit, (y, spread) in enumerate(((-0.04, -0.04), (-0.02, 0), (0, 0), (0.02, 0))):
        along = np.linspace(0, 1, joints_each + 1)
        places = [(0.84 + 0.09 * x + 2 * spread, y + spread * x, 1.43) for x in along]
        names = ["hand.L", *(f"digit{digit}_{joint}.L" for joint in range(joints_each))]
        parts += [
            Part(names[i + 1], names[i], places[i], places[i + 1], (0.008, 0.008))
            for i in range(joints_each)
        ]
    return PERSON + mirrored(parts)


def test_a_finger_curls_as_its_own_twin_does():
    source = walked(with_fingers(3))
    bpy.context.scene.frame_set(20)
    source.pose.bones["digit1_0.L"].rotation_quaternion = (np.cos(0.5), -np.sin(0.5), 0, 0)
    key_pose(source, 20, ["digit1_0.L"])
    obj = retargeted(creature(with_fingers(2)))
    for digit in range(4):
        bones = f"digit{digit}_0.L", f"digit{digit}_1.L"
        cosine = np.vdot(direction(source, *bones, [20]), direction(obj, *bones, [20]))
        assert cosine > np.cos(np.radians(5)), digit
    straight, curled = (direction(obj, f"digit{x}_0.L", f"digit{x}_1.L", [20]) for x in (2, 1))
    assert np.vdot(straight, curled) == pytest.approx(np.cos(1), abs=0.05)


def test_pairs_are_listed_and_a_correction_is_kept():
    source = walked()
    obj = retargeted(creature())
    pairs = {each.bone: each for each in obj.surefoot.retarget.pairs}
    assert {"head", "forearm.L", "thigh.R"} <= pairs.keys()
    assert all(each.source == each.bone for each in pairs.values())

    pairs["upper_arm.L"].source = "thigh.L"
    for _ in range(2):
        over = frames(retargeted(obj))
        arm = direction(obj, "upper_arm.L", "forearm.L", over)
        assert np.abs(arm - direction(source, "thigh.L", "shin.L", over)).max() < 0.25
    bpy.ops.surefoot.find_pairs()
    assert all(each.source == each.bone for each in obj.surefoot.retarget.pairs)


def test_what_does_not_correspond_is_refused():
    walked(DOG)
    obj = ready()
    for source, message in (
        ("Source", "it has 4 legs, and this rig has 2"),
        ("Floor", "is not another armature"),
        (obj.name, "is not another armature"),
        ("Nobody", 'no object "Nobody"'),
    ):
        with refused(message):
            bpy.ops.surefoot.retarget(source=source)


@pytest.fixture
def capture(tmp_path):
    """A folder with one BVH file of a person's walk."""
    walked()
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "walk.bvh"), frame_start=1, frame_end=90)
    bpy.ops.wm.read_homefile(use_empty=True)
    return tmp_path


def test_import_retargets_a_file_of_another_skeleton(capture):
    floor()
    obj = ready(reshaped(PERSON, 0.7, 0.7, 0.5))
    assert bpy.ops.surefoot.import_clips(directory=str(capture)) == {"FINISHED"}
    (clip,) = obj.surefoot.training.clips
    assert clip.fps == clip.action["surefoot_fps"] == 30
    compat.assign(obj, clip.action)
    assert_holds_ground(obj)
    assert np.ptp(joints(obj, [name_of(PERSON, "pelvis")])[:, 0, 0]) > 0.8


@pytest.mark.parametrize("fault", ["count the frames", "milliseconds", "no channel"])
def test_nonsense_in_a_bvh_file_is_named(capture, fault):
    file = capture / "walk.bvh"
    head, rest = file.read_text().split("Frame Time:")
    time, *rows = rest.splitlines()
    if fault == "milliseconds":
        time = " 33.3"
    elif fault == "no channel":
        head = head.replace("Zrotation", "Zrotation left", 1)
    else:
        rows = [f"{number} {row}" for number, row in enumerate(rows)]
    file.write_text("\n".join([f"{head}Frame Time:{time}", *rows]))
    with refused(fault):
        bpy.ops.surefoot.import_clips(directory=str(capture))


def test_a_model_of_one_dog_drives_another(dog_model):
    floor()
    obj = ready(reshaped(DOG, 2, 1.6, 2), 8, controller="NEURAL", model_path=dog_model)
    assert warnings_of(obj) == []
    assert_holds_ground(obj)
