"""The zip and the wheel hold everything, and install."""

import re
import shutil
import subprocess
import zipfile

from support.checkout import ROOT, SOURCES, succeeds

SHIPPED = {path.relative_to(ROOT).as_posix() for path in SOURCES} | {"__init__.py", "__main__.py"}
SHIPPED |= {path.relative_to(ROOT).as_posix() for path in (ROOT / "presets").rglob("*.py")}

LIFECYCLE = """
import os, sys, bpy
install = bpy.ops.extensions.package_install_files
install(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
module = "bl_ext.user_default.surefoot"
assert hasattr(bpy.types.Object, "surefoot")
bpy.ops.preferences.addon_disable(module=module)
assert not hasattr(bpy.types.Object, "surefoot") and not hasattr(bpy.types, "SUREFOOT_PT_walk")
bpy.ops.preferences.addon_enable(module=module)
assert any("user_default" in each for each in bpy.utils.preset_paths("surefoot/walk"))
assert sys.modules[f"{module}.addon.manual"].manual_address("tutorial").endswith("tutorial.html")
assert bpy.ops.surefoot.add_demo_scene() == {"FINISHED"}
assert len(bpy.data.actions) == 6 and "Cube" in bpy.data.scenes["Scene"].objects
assert "surefoot" not in sys.modules
os._exit(0)
"""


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
