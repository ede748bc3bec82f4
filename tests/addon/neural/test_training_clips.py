"""Importing, labelling, mirroring and exporting what a network learns from."""

import csv

import bpy
import numpy as np
import pytest

from support.file_state import refused
from support.playback import frames, joints, keys
from support.rigs.control_rigs import hand_made
from support.walking import bake, ready
from surefoot.addon.blender import compat
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.neural.examples import read_material
from surefoot.core.maths.arrays import transform
from surefoot.core.neural.capture import STYLES, speeds_of
from surefoot.core.progress import finish


def directed(parts, *stops):
    obj = ready(parts, path=None)
    obj.surefoot.training.make_styles = False
    for x, y, style, hold in stops:
        bpy.ops.surefoot.add_waypoint(location=(x, y, 0), style=style, hold=hold)
    bake(obj)
    bpy.ops.surefoot.add_clip()
    return obj


def found(obj):
    bpy.ops.surefoot.label_clips()
    return [(x.style, x.start, x.end) for x in obj.surefoot.training.clips[0].found]


def minutes(obj):
    return {x.name: x.minutes + x.made for x in obj.surefoot.training.tallies}


@pytest.mark.parametrize("parts", [DOG, PERSON], ids=["dog", "person"])
def test_styles_are_found_and_can_be_corrected(parts):
    obj = directed(parts, (0, 0, "WALK", 0), (3, 0, "SIT", 2), (6, 0, "LIE", 2), (9, 0, "WALK", 0))
    stretches = found(obj)
    long = [style for style, start, end in stretches if end - start > 45 and style != "IDLE"]
    assert long == ["MOVE", "SIT", "MOVE", "LIE", "MOVE"]
    before = minutes(obj)
    clip = obj.surefoot.training.clips[0]
    assert sum(before.values()) == pytest.approx(len(frames(obj)) / 1800, abs=1e-3)
    clip.active_found = [each[0] for each in stretches].index("LIE")
    bpy.ops.surefoot.add_label()
    clip.labels[0].style = "SKIP"
    assert found(obj) == stretches
    assert "LIE" not in minutes(obj) and minutes(obj)["SKIP"] == pytest.approx(before["LIE"])


def test_floating_and_frozen_stretches_are_flagged_and_left_out():
    obj = directed(DOG, (0, 0, "WALK", 0), (16, 0, "WALK", 0))
    for curve in compat.curves_of(obj.animation_data.action, obj):
        for key in curve.keyframe_points[300:340]:
            key.co.y = curve.keyframe_points[300].co.y
    for obj.location.z, frame in ((0, 99), (1, 100), (1, 170), (0, 171)):
        obj.keyframe_insert("location", frame=frame)
    stretches = found(obj)
    for style, first, last in (("FLOATING", 102, 168), ("FROZEN", 303, 338)):
        assert any(s == style and a <= first and last <= b < last + 45 for s, a, b in stretches)
    assert minutes(obj)["MOVE"] < (len(frames(obj)) - 110) / 1800


def test_contacts_and_the_mirror_image_agree_with_the_walk_that_turns_the_other_way():
    obj = directed(DOG, (0, 0, "WALK", 0), (2, 0, "WALK", 0), (3, 2, "WALK", 0))
    material = finish(read_material(obj))
    own = material.pieces[0].capture
    image = material.mirror(own)
    names = own.joints.names
    for name in (name for name in names if name.endswith(".L")):
        twin = transform(own.joints.rig.to_body, joints(obj, [name[:-1] + "R"], [40])[0, 0])
        assert image.points[39, names.index(name)] == pytest.approx(twin * (1, -1, 1), abs=0.01)
    assert image.roots[-1, 2] == pytest.approx(-own.roots[-1, 2], abs=1e-3)
    assert material.mirror(image).axes == pytest.approx(own.axes, abs=1e-5)
    speeds = np.array([np.linalg.norm(np.diff(s, axis=0), axis=2).min(axis=1) for s in own.soles])
    down = (own.contacts[1:] * own.contacts[:-1]).T > 0
    assert 0.5 < down.mean() < 0.85 and speeds[down].mean() < 0.05 * speeds[~down].mean()


def test_a_cycle_on_the_spot_is_sent_forward_and_practised_with_stops(monkeypatch):
    monkeypatch.setattr("surefoot.addon.neural.examples.PRACTICE_MINUTES", 0.1)
    obj = ready(DOG, speed=1.0, gait="PACE")
    bpy.ops.surefoot.bake_cycle(root_motion=False)
    bpy.ops.surefoot.add_clip()
    obj.surefoot.training.make_styles = False
    material = finish(read_material(obj))
    capture = material.pieces[0].capture
    speed = np.median(speeds_of(capture.roots)) * capture.joints.rig.size
    assert len(capture) > 150 and speed == pytest.approx(1.0, rel=0.1)
    practice = max((piece.capture for piece in material.pieces), key=len)
    left_fore, left_hind = practice.contacts[practice.labels == STYLES.index("MOVE")].T[:2]
    assert material.minutes["IDLE"][0] > 0 and (left_fore == left_hind).mean() > 0.85


def test_styles_are_made_from_captured_frames():
    obj = directed(DOG, (0, 0, "WALK", 0), (5, 0, "IDLE", 2), (10, 0, "WALK", 0))
    obj.surefoot.training.make_styles = True
    pieces = finish(read_material(obj)).pieces

    def showing(style):
        chosen = [p.capture[p.capture.labels == STYLES.index(style)] for p in pieces]
        return next(each for each in chosen if len(each) > 20)

    head = pieces[0].capture.joints.names.index("head")
    assert showing("SNEAK").hips[..., 2].mean() < 0.9 * showing("MOVE").hips[..., 2].mean()
    assert showing("EAT").points[:, head, 2].min() < 0.5 * showing("IDLE").points[0, head, 2]
    assert sorted(showing("HYDRATE").contacts.mean(axis=0)) == [0, 1, 1, 1]


def test_whole_clips_are_held_out_and_features_are_exported(tmp_path):
    obj = directed(PERSON, (0, 0, "WALK", 0), (0.5, 0.2, "WALK", 0))
    obj.surefoot.training.mirror = False
    for _ in range(5):
        obj.surefoot.training.clips.add().action = obj.animation_data.action
    for name in ("features.npz", "features.csv"):
        bpy.ops.surefoot.export_features(filepath=str(tmp_path / name))
    with np.load(tmp_path / "features.npz") as file, (tmp_path / "features.csv").open() as text:
        header, *rows = csv.reader(text)
        held = file["held_out"]
        clips = file["clip"]
        assert held.any() and not {*clips[held]} & {*clips[~held]}
        table = np.column_stack([clips, held, file["inputs"], file["outputs"]])
        assert len(header) == len({*header}) == table.shape[1]
        assert np.allclose(np.array(rows, float), table, rtol=1e-4)
        heights = table[:, header.index("in at_z of thigh.L")]
    assert np.median(heights) == pytest.approx(0.97, abs=0.08)
    with refused("an .npz or a .csv"):
        bpy.ops.surefoot.export_features(filepath=str(tmp_path / "features.txt"))


def test_clips_that_teach_nothing_are_refused_with_the_cause(tmp_path):
    obj = directed(PERSON, (0, 0, "WALK", 0), (3, 0, "WALK", 0))
    obj.surefoot.training.effort = 0.001
    clip = obj.surefoot.training.clips[0]
    bpy.ops.surefoot.add_label()
    for clip.labels[0].style, message in (
        ("SKIP", "Nothing in the clips"),
        ("IDLE", "No clip goes"),
    ):
        with refused(message):
            bpy.ops.surefoot.train_controller(filepath=str(tmp_path / "never.npz"))
    clip.fps = 0.01
    with refused("the most is 120"):
        bpy.ops.surefoot.label_clips()
    bpy.ops.surefoot.add_clip()
    with refused("Clip 2 has no action"):
        bpy.ops.surefoot.label_clips()


@pytest.fixture
def exported(tmp_path):
    """One walk: in centimetres with Z up, and as FBX and glTF. Returns where its joints go."""
    obj = directed(DOG, (0, 0, "IDLE", 1), (0, -2, "WALK", 0), (1, -3, "WALK", 0))
    scene = bpy.context.scene
    names = ["head", "hock.L", "fore_paw.R"]
    scene.frame_end = len(frames(obj))
    obj.select_set(True)
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "a.bvh"), global_scale=100)
    bpy.ops.export_scene.fbx(
        filepath=str(tmp_path / "b.fbx"), object_types={"ARMATURE"}, add_leaf_bones=False,
        bake_anim_use_all_actions=False, bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0,
    )  # fmt: skip
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "c.glb"))
    (tmp_path / "d.bvh").write_text("HIERARCHY\nROOT")
    return names, joints(obj, names, [1, 61, 121])


@pytest.mark.parametrize("new_rig", [False, True])
def test_a_folder_is_imported_whatever_its_units_axes_and_rates(exported, tmp_path, new_rig, capfd):
    names, expected = exported
    scene = bpy.context.scene
    scene.render.fps = 24
    objects = len(bpy.data.objects)
    bpy.ops.surefoot.import_clips(directory=str(tmp_path), new_rig=new_rig)
    obj = bpy.context.object
    told = capfd.readouterr().out
    assert "Imported 3 clips" in told and "d.bvh is left out" in told and scene.render.fps == 24
    assert len(bpy.data.objects) == objects + new_rig and len(obj.surefoot.legs) == 4
    clips = obj.surefoot.training.clips[-3:]
    assert [(clip.action.name, clip.fps) for clip in clips] == [("a", 30), ("b", 30), ("c", 60)]
    for clip in clips:
        compat.assign(obj, clip.action)
        seen = joints(obj, names, [1 + round(clip.fps * second) for second in (0, 2, 4)])
        assert seen == pytest.approx(expected, abs=0.02), clip.action.name


def test_a_clip_of_bare_bones_is_imported_onto_a_rigs_controls(tmp_path):
    names = ["pelvis", "shin.L", "foot.R", "hand.L"]
    plain = ready(length=2)
    bake(plain)
    expected = joints(plain, names, [20, 35, 50])
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "a.bvh"), frame_start=1, frame_end=60)

    obj = ready(obj=hand_made("goal.L"))
    bpy.ops.surefoot.import_clips(directory=str(tmp_path), new_rig=False, up="-Y")
    compat.assign(obj, obj.surefoot.training.clips[0].action)
    assert joints(obj, names, [20, 35, 50]) == pytest.approx(expected, abs=0.02)


def test_an_import_that_does_not_fit_changes_nothing(exported, tmp_path):
    ready(PERSON)
    for folder, message in ((tmp_path, "another skeleton"), (tmp_path / "no", "Cannot read")):
        with refused(message):
            bpy.ops.surefoot.import_clips(directory=str(folder))


@pytest.fixture
def bvh_lines(tmp_path):
    bake(ready(length=1))
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "utf-8.bvh"), frame_start=1, frame_end=20)
    return (tmp_path / "utf-8.bvh").read_text(encoding="utf-8").splitlines()


def test_a_bvh_file_is_read_in_any_marked_encoding(bvh_lines, tmp_path, capfd):
    obj = bpy.context.object
    text = "\n".join(bvh_lines).replace("head", "tête")
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / f"{encoding}.bvh").write_text(text, encoding=encoding, newline="\r\n")
    bpy.ops.surefoot.import_clips(directory=str(tmp_path))
    first, *others = (keys(obj, clip.action) for clip in obj.surefoot.training.clips)
    assert others == [first, first]
    assert "cp1252.bvh is left out: its text is in an unknown encoding" in capfd.readouterr().out


def spoil(file, lines, frame, column, value):
    """Put `value` among a frame's numbers, and give what should be said of it."""
    at = len(lines) - 20 + frame
    words = lines[at - 1].split()
    words[column] = value
    file.write_text("\n".join([*lines[: at - 1], " ".join(words), *lines[at:]]))
    return f'line {at} has "{value}" where a number'


@pytest.mark.parametrize("value", ["1,5", "nan", "inf", "1.#QNAN"])
@pytest.mark.parametrize("frame", [1, 10])
def test_a_bad_position_in_a_bvh_file_is_refused_by_its_line(bvh_lines, tmp_path, value, frame):
    with refused(spoil(tmp_path / "utf-8.bvh", bvh_lines, frame, 0, value)):
        bpy.ops.surefoot.import_clips(directory=str(tmp_path))


def test_a_lost_turn_in_a_bvh_file_is_warned_of(bvh_lines, tmp_path, capfd):
    message = spoil(tmp_path / "utf-8.bvh", bvh_lines, 10, -1, "nan")
    bpy.ops.surefoot.import_clips(directory=str(tmp_path))
    told = capfd.readouterr().out
    assert "Imported 1 clip" in told and f"Check utf-8.bvh: {message}" in told


def test_a_bvh_file_that_is_cut_short_or_is_none_says_so(bvh_lines, tmp_path):
    *whole, last = bvh_lines
    for lines, message in (
        ([*whole, "1 2 3"], f"line {len(bvh_lines)} has 3 values for {len(last.split())} channels"),
        (whole[:12], "no MOTION section"),
        (["<html>"], "does not start with HIERARCHY"),
    ):
        (tmp_path / "utf-8.bvh").write_text("\n".join(lines))
        with refused(message):
            bpy.ops.surefoot.import_clips(directory=str(tmp_path))


@pytest.mark.parametrize("wanted", ["{", "OFFSET", "CHANNELS"])
def test_a_stray_line_in_a_bvh_joint_is_named(bvh_lines, tmp_path, wanted):
    at = [line.split()[0] for line in bvh_lines].index(wanted)
    bvh_lines.insert(at, "# take two")
    (tmp_path / "utf-8.bvh").write_text("\n".join(bvh_lines))
    with refused(f'line {at + 1} has "#" where "{wanted}" belongs'):
        bpy.ops.surefoot.import_clips(directory=str(tmp_path))


def test_a_bvh_joint_that_turns_about_one_axis_is_named(bvh_lines, tmp_path):
    at = [line.split()[0] for line in bvh_lines].index("CHANNELS")
    bvh_lines[at] = "CHANNELS 1 Xrotation"
    (tmp_path / "utf-8.bvh").write_text("\n".join(bvh_lines))
    with refused(f"line {at + 1} has 1 of the 3 rotation channels"):
        bpy.ops.surefoot.import_clips(directory=str(tmp_path))


def test_a_guessed_frame_rate_is_owned_up_to(bvh_lines, tmp_path, capfd):
    bvh_lines[-21] = "Frame Time: 0.0"
    (tmp_path / "timeless.bvh").write_text("\n".join(bvh_lines))
    bpy.ops.surefoot.import_clips(directory=str(tmp_path))
    told = capfd.readouterr().out
    assert "timeless.bvh: it gives no frame time, so it is taken as 60 fps" in told
    assert "Imported 2 clips" in told and "utf-8.bvh" not in told
