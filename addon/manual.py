"""The manual that comes with the extension, as pages for a web browser."""

import shutil
from pathlib import Path

import bpy

from ..core.errors import SurefootError
from ..core.markdown import to_html

DOCS = Path(__file__).parent.parent / "docs"


def manual_address(link: str) -> str:
    """`link` is a page without its suffix, and perhaps a heading: "reference/rigs#control-rigs"."""
    name, mark, heading = link.partition("#")
    pages = {page.relative_to(DOCS).with_suffix("").as_posix(): page for page in DOCS.rglob("*.md")}
    if name not in pages:
        raise SurefootError(f'This copy of Surefoot has no page "{name}" in its manual.')

    folder = _folder()
    try:
        shutil.copytree(DOCS / "pictures", folder / "pictures", dirs_exist_ok=True)
        for each, page in pages.items():
            file = folder / f"{each}.html"
            file.parent.mkdir(exist_ok=True)
            contents = "../" * each.count("/") + "README.md"
            file.write_text(to_html(page.read_text(encoding="utf-8"), contents), encoding="utf-8")
    except OSError as error:
        raise SurefootError(f"The manual cannot be written to {folder}: {error}.") from error
    return (folder / f"{name}.html").as_uri() + mark + heading


def _folder() -> Path:
    """The extension's own, since some browsers may not read the temporary one."""
    package = __name__.removesuffix(".addon.manual")
    if package.startswith("bl_ext."):
        return Path(bpy.utils.extension_path_user(package, path="manual", create=True))
    return Path(bpy.app.tempdir) / "surefoot-manual"
