"""Read BVH, FBX and glTF files with Blender's own importers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.clip import bvh_text
from ...core.clip.recording import Recording
from ...core.errors import SurefootError
from ..blender import compat
from ..blender.data_blocks import all_data
from ..blender.restoring import SceneState, set_mode
from ..blender.safeguard import frame_borrowed, making
from ..blender.timing import scene_fps
from .takes_in_file import record, takes_of

SUFFIXES = (".bvh", ".fbx", ".glb", ".gltf")
FBX_UNIT = re.compile(rb"\0UnitScaleFactorS.{4}doubleS.{4}NumberS\0{4}D(.{8})", re.DOTALL)
FBX_HEAD = 1 << 20  # bytes, within which a file has its settings
GLTF_FPS = 60  # glTF counts in seconds


def clip_files(folder: Path) -> list[Path]:
    try:
        files = sorted(x for x in folder.iterdir() if x.suffix.lower() in SUFFIXES and x.is_file())
    except OSError as error:
        raise SurefootError(f"Cannot read the folder {folder}: {error.strerror}.") from error
    if not files:
        raise SurefootError(f"There are no BVH, FBX or glTF files in {folder}.")
    return files


def read_file(file: Path) -> tuple[Object, list[Recording], list[str]]:
    """Its largest armature, the clips of all with that one's first, and any doubts about them.

    All that the file held is left in the scene.
    """
    if file.suffix.lower() != ".bvh":
        return *_imported(file), []
    try:
        text = bvh_text.tidied(bvh_text.decoded(file.read_bytes()))
    except OSError as error:
        raise SurefootError(f"it cannot be read ({error.strerror})") from error
    bvh_text.check_hierarchy(text)
    bvh_text.check_motion(text)
    damage = bvh_text.damage(text)
    text = bvh_text.with_lengths(text) if not damage else text
    with TemporaryDirectory() as folder:
        (copy := Path(folder, file.name)).write_bytes(text.encode())
        try:
            source, clips = _imported(copy)
        except SurefootError as error:
            raise SurefootError(damage or str(error)) from error
    # The importer takes a turn that is not a number as no turn.
    doubts = [f"{damage}, so a bone may jump there"] if damage else []
    if not bvh_text.states_rate(text):
        doubts.append(f"it gives no frame time, so it is taken as {clips[0].fps:g} fps")
    return source, clips, doubts


def import_file(file: Path) -> None:
    """Into the scene, whose frame rate may become the file's."""
    try:
        with redirect_stdout(StringIO()):
            _run_importer(file)
    except RuntimeError as error:
        raise SurefootError(_refusal(str(error))) from error


def _imported(file: Path) -> tuple[Object, list[Recording]]:
    before = all_data()
    with making(), frame_borrowed(), _scene_kept():
        import_file(file)
        fps = round(scene_fps(), 2)
    new: Any = sorted(all_data() - before, key=lambda each: each.name)
    rigs: Any = [each for each in new if isinstance(each, Object) and each.type == "ARMATURE"]
    if not rigs:
        raise SurefootError("it has no armature")

    actions = [each for each in new if isinstance(each, Action)]
    rigs.sort(key=lambda each: -len(each.pose.bones))
    takes = [(rig, each) for rig in rigs for each in takes_of(rig, actions, len(rigs) > 1)]
    if not takes:
        raise SurefootError("it has no animation")

    recordings = []
    for rig, take in takes:
        words = [file.stem, *[rig.name] * any(rig != x for x, _ in takes)]
        words += [take.name] * (sum(rig == x for x, _ in takes) > 1)
        recording = record(rig, take, " ".join(words), fps)
        recordings.append(replace(recording, unit=_unit(file)))
    return takes[0][0], recordings


def _refusal(said: str) -> str:
    """In the importer's own words, unless those are Python's."""
    lines = [line.strip() for line in said.splitlines() if line.strip() and "Location:" not in line]
    if "Traceback" in said or not lines or re.search(r"[a-z]Error\b|Exception", lines[-1]):
        return "Blender cannot read it. It may be damaged, or be another kind of file"
    return f"Blender cannot import it ({lines[-1].removeprefix('Error: ').rstrip('.')})"


def _unit(file: Path) -> float:
    """The FBX importer scales a file by the unit that it states."""
    if file.suffix.lower() != ".fbx":
        return 1.0
    with file.open("rb") as stream:
        stated = FBX_UNIT.search(stream.read(FBX_HEAD))
    centimetres = float(np.frombuffer(stated[1], "<f8")[0]) if stated else 1.0
    scene: Any = bpy.context.scene
    units = scene.unit_settings
    return float(centimetres / 100 / (1.0 if units.system == "NONE" else units.scale_length))


def _run_importer(file: Path) -> None:
    operators: Any = bpy.ops
    suffix = file.suffix.lower()
    try:
        if suffix == ".bvh":
            operators.import_anim.bvh(filepath=str(file), update_scene_fps=True)
        elif suffix == ".fbx":
            operators.import_scene.fbx(filepath=str(file))
        else:
            compat.renew_context()
            operators.import_scene.gltf(filepath=str(file))
    except AttributeError as error:
        raise SurefootError("its importer is turned off in Preferences > Add-ons") from error


@contextmanager
def _scene_kept() -> Iterator[None]:
    """Importers change the frame rate, the selection and the mode."""
    context: Any = bpy.context
    before = SceneState()
    try:
        set_mode(context.view_layer.objects.active, "OBJECT")
        context.scene.render.fps = GLTF_FPS
        context.scene.render.fps_base = 1.0
        yield
    finally:
        before.restore()
