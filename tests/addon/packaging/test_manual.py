"""The manual is whole, and its examples run."""

import re
import runpy
from contextlib import redirect_stdout
from io import StringIO

import bpy
import pytest

from support.checkout import ROOT, succeeds
from support.settings import visible_settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.surefoot.add_demo_scene()
        with redirect_stdout(StringIO()) as printed:
            runpy.run_path("example.py", {"bpy": bpy})
        assert printed.getvalue().splitlines()[-1] == example.rpartition("# ")[2].strip()


def test_the_manual_names_every_operator_and_setting():
    manual = (ROOT / "docs/scripting.md").read_text(encoding="utf-8")
    names = {prop.identifier for prop in visible_settings()} | set(dir(bpy.ops.surefoot))
    assert not [name for name in names if f"`{name}" not in manual]
