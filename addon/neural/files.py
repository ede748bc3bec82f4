"""Read BVH, FBX and glTF files with Blender's own importers."""

from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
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
from ...core.maths.arrays import inverse_affine
from ...core.motion import MOST_FRAMES
from ..actions.keys import object_rows_at, rows_at
from ..blender import compat
from ..blender.armature import Armature, evaluate
from ..blender.data_blocks import all_data
from ..blender.restoring import SceneState, set_mode
from ..blender.rows import REST_ROW, object_basis, read_object_row
from ..blender.safeguard import frame_borrowed, making
from ..blender.timing import scene_fps

SUFFIXES = (".bvh", ".fbx", ".glb", ".gltf")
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
    """Its largest armature, that one's clips, and what is doubtful about them.

    All that the file held is left in the scene.
    """
    if file.suffix.lower() != ".bvh":
        return *_imported(file), []
    try:
        text = bvh_text.decoded(file.read_bytes())
    except OSError as error:
        raise SurefootError(f"it cannot be read ({error.strerror})") from error
    bvh_text.check_hierarchy(text)
    damage = bvh_text.damage(text)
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


def _imported(file: Path) -> tuple[Object, list[Recording]]:
    before = all_data()
    with making(), frame_borrowed(), _scene_kept():
        try:
            with redirect_stdout(StringIO()):
                _run_importer(file)
        except RuntimeError as error:
            cause = [x for x in str(error).splitlines() if x.strip() and "Location:" not in x]
            raise SurefootError(f"Blender cannot import it ({cause[-1].strip()})") from error
        fps = round(scene_fps(), 2)
    new: Any = sorted(all_data() - before, key=lambda each: each.name)
    rigs = [each for each in new if isinstance(each, Object) and each.type == "ARMATURE"]
    if not rigs:
        raise SurefootError("it has no armature")
    source: Any = max(rigs, key=lambda each: len(each.pose.bones))  # type: ignore[union-attr]
    actions = [each for each in new if isinstance(each, Action) and _poses(each, source)]
    if not actions:
        raise SurefootError("it has no animation")
    names = [file.stem] if len(actions) == 1 else [f"{file.stem} {x.name}" for x in actions]
    return source, [_record(source, *pair, fps) for pair in zip(actions, names, strict=True)]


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


def _poses(action: Action, obj: Object) -> bool:
    moves = any(curve.data_path.startswith("pose.") for curve in compat.curves_of(action, obj))
    return moves and bool(np.ptp(compat.frame_range(action, obj)) >= 3)


def _record(source: Object, action: Action, name: str, fps: float) -> Recording:
    evaluate()
    armature = Armature(source)
    first, last = compat.frame_range(action, source)
    if last - first > MOST_FRAMES:
        raise SurefootError(f"it has more than {MOST_FRAMES:,} frames")
    frames = np.arange(first, last + 0.01)
    home = read_object_row(source)
    skeleton = armature.skeleton
    world = armature.world
    rows = rows_at(action, armature, frames, np.tile(REST_ROW, (len(skeleton), 1)))
    worlds = world[None]
    if (object_rows := object_rows_at(action, source, frames, home)) is not None:
        worlds = (
            world @ inverse_affine(object_basis(source, home)) @ object_basis(source, object_rows)
        )
    rests = world @ skeleton.rests
    matrices = worlds[:, None] @ skeleton.matrices(armature.pose(rows))
    if len(lost := np.argwhere(~np.isfinite(matrices))):
        frame = frames[lost[0, 0]]
        bone = skeleton.bones[lost[0, 1]].name
        raise SurefootError(f'the pose of "{bone}" is not a number on frame {frame:g}')
    return Recording(name, skeleton, rests, matrices, fps)
