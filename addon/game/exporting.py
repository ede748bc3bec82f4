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
        export_actions(obj, [*actions.values()], Path(folder, file.name))
        Path(folder, file.name).with_suffix(".json").write_text(json.dumps(facts, indent=2))
        try:
            for written in sorted(Path(folder).rglob("*")):
                place = file.parent / written.relative_to(folder)
                if written.is_dir():
                    place.mkdir(exist_ok=True)
                else:
                    shutil.copyfile(written, place)
        except OSError as error:
            raise SurefootError(f"Cannot write to {file.parent}: {error.strerror}.") from error
    return f'Exported {len(actions)} actions to "{file.name}"'


def export_actions(obj: Object, actions: list[Action], file: Path) -> None:
    """The character, with a clip for each action."""
    with frame_borrowed(), _only([obj]), _tracks_of_set(obj, actions):
        _run_exporter([obj], file, as_played=False)


def export_playing(rigs: list[Object], name: str, frames: range, file: Path) -> None:
    """The characters, with one clip of all that they play in these frames."""
    scene: Any = bpy.context.scene
    with ExitStack() as undo, frame_borrowed(), _only(rigs):
        # Both exporters take the clip's name and its range from the scene.
        undo.callback(setattr, scene, "name", scene.name)
        scene.name = name
        scene.frame_start = frames[0]
        scene.frame_end = frames[-1]
        _run_exporter(rigs, file, as_played=True)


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
def _only(rigs: list[Object]) -> Iterator[None]:
    """The characters are all that is selected."""
    before = SceneState()
    view_layer: Any = bpy.context.view_layer
    try:
        set_mode(view_layer.objects.active, "OBJECT")
        wanted = {each for obj in rigs for each in (obj, *skin_objects(obj))}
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


def _run_exporter(rigs: list[Object], file: Path, *, as_played: bool) -> None:
    """Every frame is sampled, so that constraints are baked and no foot slides between keys."""
    operators: Any = bpy.ops.export_scene
    common = {"filepath": str(file), "use_selection": True}
    try:
        with redirect_stdout(StringIO()):
            if file.suffix.lower() == ".fbx":
                operators.fbx(
                    **common, add_leaf_bones=False, bake_anim_use_all_actions=False,
                    bake_anim_use_nla_strips=not as_played, bake_anim_simplify_factor=0,
                    apply_scale_options="FBX_SCALE_UNITS", path_mode="COPY", embed_textures=True,
                )  # fmt: skip
            else:
                compat.renew_context()
                operators.gltf(
                    **common, export_animation_mode="SCENE" if as_played else "ACTIONS",
                    export_anim_single_armature=False, export_anim_scene_split_object=False,
                    export_anim_slide_to_zero=True, use_active_scene=True, export_apply=True,
                    export_texture_dir=f"{file.stem}-textures",
                    export_morph_animation=any(map(_has_moving_shapes, rigs)),
                    export_force_sampling=True, export_frame_range=False,
                    export_format="GLB" if file.suffix.lower() == ".glb" else "GLTF_SEPARATE",
                )  # fmt: skip
    except AttributeError as error:
        raise SurefootError("That exporter is turned off in Preferences > Add-ons.") from error
    except RuntimeError as error:
        raise SurefootError(
            f'Blender\'s exporter failed. Try File > Export on "{rigs[0].name}" to see why.'
        ) from error


def _has_moving_shapes(obj: Object) -> bool:
    """Shape keys that nothing moves stay out of the clips, so that an engine can set them."""
    meshes: list[Any] = [each.data for each in skin_objects(obj)]
    return any(mesh.shape_keys and mesh.shape_keys.animation_data for mesh in meshes)
