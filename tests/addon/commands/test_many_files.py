"""A run goes on past a bad file, and overwrites nothing that it reads."""

import json
import shutil
from pathlib import Path

import bpy
import pytest

from support.commands import character_file, command
from support.walking import bake, ready
from surefoot.addon.commands import walk
from surefoot.addon.commands.outputs import Naming, name_results

QUICK = ("--distance", 0.5)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents():
    return {each: each.read_bytes() for each in Path().rglob("*") if each.is_file()}


def failures(capfd):
    return [line for line in capfd.readouterr().err.splitlines() if line.startswith("surefoot: ")]


def test_each_bad_file_is_one_line_and_the_rest_are_done(capfd):
    whole = character_file("good.glb").read_bytes()
    Path("cut.glb").write_bytes(whole[: len(whole) // 2])
    Path("text.fbx").write_text("hello")
    Path("list.gltf").write_text("[]")
    Path("folder").mkdir()
    bad = ["cut.glb", "text.fbx", "list.gltf", "absent.blend", "folder"]
    assert command("walk", *bad, "good.glb", "./good.glb", "-o", "out", *QUICK) == 1

    printed = capfd.readouterr()
    lines = [line for line in printed.err.splitlines() if line.startswith("surefoot: ")]
    assert [line.split(": ")[1] for line in lines] == bad
    assert not [line for line in lines if "Error" in line or "--verbose" in line]
    assert printed.out.endswith(f"Done: 1 of 6 files. Failed: {', '.join(bad)}\n")
    assert [each.name for each in Path("out").iterdir()] == ["good-walk.glb"]


def test_a_fault_in_one_file_does_not_stop_the_next(monkeypatch, capfd):
    shutil.copy(character_file("a.blend"), "b.blend")
    bake_walk = walk.bake_walk

    def faulty(obj):
        return {}["secret"] if Path(bpy.data.filepath).stem == "a" else bake_walk(obj)

    monkeypatch.setattr(walk, "bake_walk", faulty)
    assert command("walk", "a.blend", "b.blend", *QUICK) == 1
    (line,) = failures(capfd)
    assert line.startswith("surefoot: a.blend: ") and "secret" not in line
    assert Path("b-walk.blend").exists() and not Path("a-walk.blend").exists()

    assert command("walk", "a.blend", "--verbose") == 1
    assert "KeyError: 'secret'" in capfd.readouterr().err


def test_results_never_share_a_name():
    files = [Path(each) for each in ("a/fox.glb", "b/Fox.glb", "fox.fbx")]

    def names(naming):
        return [each.name for each in name_results(files, naming)]

    assert names(Naming("walk")) == ["fox-walk.glb", "Fox-walk.glb", "fox-walk.fbx"]
    assert names(Naming("walk", "out")) == ["fox-walk.glb", "Fox-walk-2.glb", "fox-walk.fbx"]
    with_json = Naming("set", "out", has_json=True)
    assert names(with_json) == ["fox-set.glb", "Fox-set-2.glb", "fox-set-3.fbx"]


def test_no_input_is_overwritten_by_any_name(capfd):
    character_file("man.gltf")
    shutil.copy(character_file("man.blend"), "old.blend1")
    shutil.copy("man.blend", "old.blend")
    Path("soft.blend").symlink_to("man.blend")
    Path("hard.blend").hardlink_to("man.blend")
    Path("copy.gltf").write_text(Path("man.gltf").read_text().replace("man.bin", "data.bin"))
    shutil.copy("man.bin", "data.bin")
    bpy.ops.wm.read_homefile(use_empty=True)
    bake(ready(length=0.5))
    bpy.ops.export_scene.gltf(filepath="take.glb")
    before = contents()

    for words, spared in [
        (("walk", "man.blend", "-o", "soft.blend"), "man.blend"),
        (("walk", "soft.blend", "-o", "man.blend"), "soft.blend"),
        (("walk", "man.blend", "-o", "hard.blend"), "man.blend"),
        (("walk", "old.blend1", "-o", "old.blend"), "old.blend1"),
        (("walk", "copy.gltf", "-o", "data.gltf"), "data.bin"),
        (("retarget", "man.blend", "--from", "take.glb", "-o", "take.glb"), "take.glb"),
    ]:
        assert command(*words) == 1
        (line,) = failures(capfd)
        assert f"would overwrite the input {spared}." in line
    assert contents() == before


def test_one_files_result_does_not_overwrite_another_input(capfd):
    shutil.copy(character_file("man.blend"), "man-walk.blend")
    before = contents()
    assert command("walk", "man.blend", "man-walk.blend", *QUICK) == 1
    assert "man.blend: The output would overwrite the input man-walk.blend" in failures(capfd)[0]
    assert before.items() < contents().items()


def test_a_gltf_result_has_textures_of_its_own():
    character_file("man.gltf")
    before = contents()
    assert Path("fur.png") in before
    assert command("walk", "man.gltf", *QUICK) == 0
    (image,) = json.loads(Path("man-walk.gltf").read_text())["images"]
    assert image["uri"] == "man-walk-textures/fur.png" and Path(image["uri"]).is_file()
    assert before.items() < contents().items()


@pytest.mark.parametrize(
    "words",
    ["--speed nan", "--distance -1", "--fps 0", "--cycle --distance 2", "--root-motion"],
)
def test_senseless_options_are_refused_before_any_work(words, capsys):
    with pytest.raises(SystemExit):
        command("walk", "man.glb", *words.split())
    assert words.split()[0] in capsys.readouterr().err.splitlines()[-1]
