"""Rules for how the code and its tests are laid out."""

import ast
import sys
import tomllib
from graphlib import TopologicalSorter

from support.checkout import LAYERS, ROOT, SOURCES, succeeds

TESTS = ROOT / "tests"
WITHOUT_BLENDER = """
import sys, pytest
sys.modules["bpy"] = sys.modules["mathutils"] = None
sys.exit(pytest.main(sys.argv[1:]))
"""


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


def test_sorting_breaks_ties_alike_on_every_processor():
    """numpy's default sort does not, and a symmetrical rig is full of ties."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "argsort":
                assert ast.unparse(node).endswith("kind='stable')"), path


def test_manifest_and_package_agree():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert (
        manifest["version"]
        == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    )


def test_the_core_is_tested_without_blender():
    """Every file is imported, and a few of the tests are run."""
    options = ("-k", "test_rotations", "-p", "no:cacheprovider")
    assert " passed" in succeeds("-c", WITHOUT_BLENDER, TESTS / "core", *options, cwd=ROOT)


def imported_names(path):
    """Each part of every dotted name that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield from alias.name.split(".")
        if isinstance(node, ast.ImportFrom) and node.module:
            yield from node.module.split(".")


def test_no_test_file_is_imported():
    """What two of them need belongs in tests/support."""
    test_files = {path.stem for path in TESTS.rglob("test_*.py")} | {"conftest"}
    for path in TESTS.rglob("*.py"):
        assert not test_files.intersection(imported_names(path)), path
