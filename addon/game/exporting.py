"""Export a locomotion set to glTF or FBX, with a JSON file of what an engine needs to know."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
from bpy.types import Action, Object

from ...core.errors import SurefootError
from ..actions.bakes import assigned
from ..actions.on_top import playing_instead
from ..actions.strips import add_strip, new_track, tracks_of
from ..blender import compat
from ..blender.armature import Armature
from ..blender.restoring import SceneState, set_mode
from ..blender.safeguard import frame_borrowed
from ..blender.timing import scene_fps
from ..props.root import settings_of
from ..rig.skin import skin_objects
from .baking import FACTS

SUFFIXES = (".glb", ".gltf", ".fbx")
FORMAT = 1


def export_set(obj: Object, file: Path) -> str:
    """Returns a summary. Nothing is written unless the exporter succeeds."""
    if file.suffix.lower() not in SUFFIXES:
        raise SurefootError(f'"{file.name}" must end in {", ".join(SUFFIXES)}.')
    actions = {x.name: x.action for x in settings_of(obj).game.moves if x.action}
    actions = {name: action for name, action in actions.items() if FACTS in action}
    if not actions:
        raise SurefootError("There is no set to export. Press Bake Locomotion Set first.")
    facts = _facts(actions)

    with TemporaryDirectory() as folder:
        with frame_borrowed(), _only(obj), _tracks_of_set(obj, [*actions.values()]):
            _run_exporter(obj, Path(folder, file.name))
        Path(folder, file.name).with_suffix(".json").write_text(json.dumps(facts, indent=2))
        try:
            for written in sorted(Path(folder).iterdir()):
                shutil.copyfile(written, file.parent / written.name)
        except OSError as error:
            raise SurefootError(f"Cannot write to {file.parent}: {error.strerror}.") from error
    return f'Exported {len(actions)} actions to "{file.name}"'


def _facts(actions: dict[str, Action]) -> dict[str, Any]:
    """By the names that the clips have in the file. Speeds are in metres a second."""
    scene: Any = bpy.context.scene
    clips = {}
    for name, action in actions.items():
        facts = json.loads(action[FACTS])
        if abs(facts.pop("fps") - scene_fps()) > 1e-3:
            raise SurefootError("The set was baked at another frame rate. Bake it again.")
        speed = round(facts["speed"] * scene.unit_settings.scale_length, 4)
        clips[action.name] = {"move": name, **facts, "speed": speed}
    return {"format": FORMAT, "clips": clips}


@contextmanager
def _only(obj: Any) -> Iterator[None]:
    """The character is all that is selected."""
    before = SceneState()
    view_layer: Any = bpy.context.view_layer
    try:
        set_mode(view_layer.objects.active, "OBJECT")
        wanted = {obj, *skin_objects(obj)}
        for each in view_layer.objects:
            each.select_set(each in wanted)
        yield
    finally:
        before.restore()


@contextmanager
def _tracks_of_set(obj: Any, actions: list[Action]) -> Iterator[None]:
    """Both exporters make a clip of each strip that is not muted."""
    armature = Armature(obj)
    with ExitStack() as undo:
        if not obj.animation_data:
            undo.callback(obj.animation_data_clear)
        data = obj.animation_data_create()
        if assigned(obj):
            undo.enter_context(playing_instead(armature, None, armature.rows()))
        undo.callback(setattr, data.nla_tracks, "active", data.nla_tracks.active)
        for each in (x for track in tracks_of(obj) for x in (track, *track.strips)):
            undo.callback(setattr, each, "mute", each.mute)
            each.mute = True
        for action in actions:
            track = new_track(obj, action.name)
            undo.callback(data.nla_tracks.remove, track)
            add_strip(obj, track, action, compat.frame_range(action, obj))
        yield


def _run_exporter(obj: Object, file: Path) -> None:
    """Every frame is sampled, so that constraints are baked and no foot slides between keys."""
    operators: Any = bpy.ops.export_scene
    common = {"filepath": str(file), "use_selection": True}
    try:
        with redirect_stdout(StringIO()):
            if file.suffix.lower() == ".fbx":
                operators.fbx(
                    **common, add_leaf_bones=False, bake_anim_use_all_actions=False,
                    bake_anim_use_nla_strips=True, bake_anim_simplify_factor=0,
                    apply_scale_options="FBX_SCALE_UNITS",
                )  # fmt: skip
            else:
                compat.renew_context()
                operators.gltf(
                    **common, export_animation_mode="ACTIONS", export_anim_single_armature=False,
                    export_force_sampling=True, export_frame_range=False,
                    export_format="GLB" if file.suffix.lower() == ".glb" else "GLTF_SEPARATE",
                )  # fmt: skip
    except AttributeError as error:
        raise SurefootError("That exporter is turned off in Preferences > Add-ons.") from error
    except RuntimeError as error:
        raise SurefootError(
            f'Blender\'s exporter failed. Try File > Export on "{obj.name}" to see why.'
        ) from error
