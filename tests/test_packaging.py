import ast
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile
import zlib
from contextlib import redirect_stdout
from graphlib import TopologicalSorter
from io import StringIO
from pathlib import Path

import bpy
import numpy as np
import pytest
from stage import bake, frames, keys, ready

from surefoot.core import animated_png

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ("core", "addon", "operators", "panels")
SOURCES = sorted(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
SHIPPED = {path.relative_to(ROOT).as_posix() for path in SOURCES} | {"__init__.py", "__main__.py"}

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

LIFECYCLE = """
import os, sys, bpy
install = bpy.ops.extensions.package_install_files
install(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
module = "bl_ext.user_default.surefoot"
assert hasattr(bpy.types.Object, "surefoot")
bpy.ops.preferences.addon_disable(module=module)
assert not hasattr(bpy.types.Object, "surefoot") and not hasattr(bpy.types, "SUREFOOT_PT_walk")
bpy.ops.preferences.addon_enable(module=module)
assert bpy.ops.surefoot.add_demo_scene() == {"FINISHED"}
assert len(bpy.data.actions) == 5 and "Cube" in bpy.data.scenes["Scene"].objects
assert "surefoot" not in sys.modules
os._exit(0)
"""


def python(*arguments, cwd):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


def succeeds(*arguments, cwd):
    result = python(*arguments, cwd=cwd)
    assert result.returncode == 0 and "Traceback" not in result.stderr, (
        result.stdout + result.stderr
    )
    return result.stdout


def test_imports_are_relative_and_run_one_way():
    blender = {"bpy", "mathutils", "gpu", "gpu_extras", "blf", "bpy_extras", "bl_operators"}
    within_core = TopologicalSorter()
    for path in SOURCES:
        package = path.relative_to(ROOT).parts[:-1]
        outside = {"numpy"} if package[0] == "core" else {"numpy", *blender}
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                above = package[: len(package) - node.level + 1]
                target = (*above, *(node.module or "").split("."))
                assert LAYERS.index(target[0]) <= LAYERS.index(package[0]), path
                if package[0] == "core" and package[1:2] not in ((), target[1:2]):
                    within_core.add(package[1], target[1])
            elif isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert name.split(".")[0] in outside | sys.stdlib_module_names - {"pickle"}, path
    order = list(within_core.static_order())  # which fails if there is a cycle
    assert order.index("anatomy") < order.index("steps") < order.index("neural")


def test_manifest_and_package_agree():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert (
        manifest["version"]
        == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    )


def visible_settings():
    pending = [bpy.types.Object.bl_rna.properties["surefoot"].fixed_type]
    for group in pending:
        for prop in (prop for prop in group.properties if prop.is_runtime and not prop.is_hidden):
            if getattr(prop, "fixed_type", None) and prop.fixed_type.identifier.startswith(
                "Surefoot"
            ):
                pending.append(prop.fixed_type)
            else:
                yield prop


def test_every_setting_has_a_tooltip():
    described = [bool(prop.description) for prop in visible_settings()]
    assert len(described) > 50 and all(described)


def test_the_zip_builds_validates_installs_and_enables_twice(tmp_path):
    succeeds(ROOT / "tools/build_zip.py", tmp_path, cwd=tmp_path)
    names = zipfile.ZipFile(tmp_path / "surefoot.zip").namelist()
    assert {name for name in names if name.endswith(".py")} == SHIPPED
    succeeds("-c", LIFECYCLE, tmp_path / "surefoot.zip", cwd=tmp_path)


def test_pip_installs_everything_from_a_git_url_by_way_of_a_wheel(tmp_path):
    source = tmp_path / "some-checkout"
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__"),
    )
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-mt"],
    ):
        subprocess.run(["git", *command], cwd=source, check=True, capture_output=True)
    succeeds("-m", "pip", "wheel", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    succeeds("-m", "pip", "install", "--no-deps", "--target", "site", wheel, cwd=tmp_path)
    installed = tmp_path / "site/surefoot"
    assert {path.relative_to(installed).as_posix() for path in installed.rglob("*.py")} == SHIPPED
    assert re.search(
        r'bpy.*extra == "headless"', next(tmp_path.glob("site/*/METADATA")).read_text()
    )
    assert "demo" in succeeds("-m", "surefoot", "--help", cwd=tmp_path / "site")


def test_demo_command(tmp_path):
    output = succeeds("-m", "surefoot", "demo", "--output", "out", cwd=tmp_path)
    rows = re.findall(r"^(Person|Dog|Spider|Scout|Climber) +(\S+) +(\S+)$", output, re.MULTILINE)
    assert len(rows) == 5 and all(float(slide) < 1 and float(sink) < 2 for _, slide, sink in rows)
    assert tuple(bpy.data.images.load(str(tmp_path / "out/demo.png")).size) == (1100, 580)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out/demo.blend"))
    assert len(frames(bpy.context.scene.objects["Spider"])) > 200


def test_the_animated_picture_replays_as_its_frames(tmp_path):
    frames = np.zeros((3, 20, 30, 3), np.uint8) + np.linspace(0, 250, 30, dtype=np.uint8)[:, None]
    for number, frame in enumerate(frames):
        frame[5:9, 8 * number : 8 * number + 6] = (200, 30, 90)
    file = animated_png.encode(frames, 15)
    (tmp_path / "a.png").write_bytes(file)
    first = np.reshape(bpy.data.images.load(str(tmp_path / "a.png")).pixels, (20, 30, 4))
    assert np.abs(255 * first[::-1, :, :3] - frames[0]).max() < 3
    palette, shown = np.frombuffer(file.split(b"PLTE")[1][:768], np.uint8).reshape(-1, 3), frames[0]
    for frame, chunk in zip(frames[1:], file.split(b"fdAT")[1:], strict=True):
        rows = np.frombuffer(zlib.decompressobj().decompress(chunk[4:]), np.uint8).reshape(20, 31)
        shown = np.where(rows[:, 1:, None] == 255, shown, palette[rows[:, 1:]])
        assert (rows == 255).mean() > 0.8 and np.abs(shown - frame.astype(int)).max() < 3


def test_bake_command_matches_the_button_and_leaves_its_input(tmp_path):
    obj, file = ready(speed=1.0), tmp_path / "my scène.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(file))
    bake(obj)
    expected, before = keys(obj), file.read_bytes()
    succeeds("-m", "surefoot", "bake", file.name, cwd=tmp_path)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "my scène-baked.blend"))
    assert keys(bpy.data.objects["Rig"]) == expected and file.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.blend"], "There is no file"),
        (["text.blend"], "cannot open"),
        (["empty.blend"], "Press Set Up Rig"),
        (["empty.blend", "-o", "./empty.blend"], "would overwrite the input"),
    ],
)
def test_bake_command_refusals(tmp_path, arguments, message):
    (tmp_path / "text.blend").write_text("hello")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "empty.blend"))
    result = python("-m", "surefoot", "bake", *arguments, cwd=tmp_path)
    assert result.returncode == 1 and message in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_links_lead_somewhere_and_its_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [each.lower().replace(" ", "-") for each in headings]
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        if "surefoot.register()" in example:
            assert "Vector" in succeeds("-uc", f"{example}\nimport os; os._exit(0)", cwd=tmp_path)
            continue
        # The others start from the demo scene, and print a result.
        (tmp_path / "example.py").write_text(example)
        bpy.ops.surefoot.add_demo_scene()
        with redirect_stdout(StringIO()) as printed:
            runpy.run_path("example.py", {"bpy": bpy})
        assert printed.getvalue().splitlines()[-1] == example.rpartition("# ")[2].strip()


def test_the_manual_names_every_operator_and_setting():
    manual = (ROOT / "docs/scripting.md").read_text(encoding="utf-8")
    names = {prop.identifier for prop in visible_settings()} | set(dir(bpy.ops.surefoot))
    assert not [name for name in names if f"`{name}" not in manual]


def test_import_and_train_commands(tmp_path):
    obj = ready(path=None)
    obj.surefoot.training.make_styles = False
    bpy.ops.surefoot.add_waypoint(location=(0, -3, 0), hold=2)
    bake(obj)
    bpy.context.scene.frame_end = len(frames(obj))
    bpy.ops.export_anim.bvh(filepath=str(tmp_path / "walk.bvh"))
    assert "Imported 1 clip" in succeeds(
        "-m", "surefoot", "import", ".", "-o", "a.blend", cwd=tmp_path
    )
    train = ("-m", "surefoot", "train", "a.blend", "-o", "a.npz", "--size", "small", "--effort")
    assert re.search(r"100% .* held out .* left\nSaved", succeeds(*train, 0.005, cwd=tmp_path))
    assert "effort must be from" in python(*train, "nan", cwd=tmp_path).stderr
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    walk = bpy.context.object.surefoot.walk
    walk.controller, walk.model_path = "NEURAL", "//a.npz"
    assert np.ptp(bake(bpy.context.object).frame_range) > 100
