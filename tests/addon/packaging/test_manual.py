"""The manual is whole, and its examples run."""

import re
import runpy
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import bpy
import pytest

from support.checkout import ROOT, succeeds
from support.settings import visible_settings
from surefoot import panels
from surefoot.addon.manual import manual_address
from surefoot.core.markdown import anchor

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_manuals_links_lead_somewhere_and_its_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in map(anchor, headings), heading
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


def test_each_panel_links_to_a_page_that_a_browser_can_show():
    links = {each.manual for each in panels.CLASSES if issubclass(each, bpy.types.Panel)}
    for link in links:
        address = urlsplit(manual_address(link))
        file = Path(url2pathname(address.path))
        page = file.read_text(encoding="utf-8")
        assert "<h1" in page and (not address.fragment or f'id="{address.fragment}"' in page), link
        assert "**" not in page and "](" not in page, link
        for target in re.findall(r'(?:href|src)="([^"#]+)', page):
            assert (file.parent / target).exists(), target
    with pytest.raises(RuntimeError, match="no page"):
        bpy.ops.surefoot.open_manual(page="../README")
