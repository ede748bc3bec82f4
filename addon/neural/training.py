"""Train a rig's controller, here and now."""

import os
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.learning.dataset import Dataset
from ...core.learning.export import check_export, export_features
from ...core.learning.training import Progress, Recipe, train
from ...core.neural.model import load_model
from ...core.progress import Job, part
from ..actions.bakes import assigned, protect
from ..blender import compat
from ..blender.timing import extend_scene, show_frame
from ..props.root import settings_of
from ..props.training import SHAPES
from .examples import Material, read_material
from .models import user_path


@dataclass(frozen=True, eq=False)
class Lesson:
    """A training that is ready to start."""

    material: Material
    data: Dataset
    recipe: Recipe
    path: Path
    resume: bool

    def train(self) -> Job[Progress]:
        with closing(train(self.data, self.recipe, self.path, self.resume)) as training:
            for progress in training:
                yield progress.done
        return progress


def default_path(obj: Object) -> str:
    name = bpy.path.clean_name(obj.name)
    return settings_of(obj).walk.model_path or f"{'//' * bpy.data.is_saved}{name}.npz"


def prepare_lesson(obj: Object, filepath: str, resume: bool) -> Job[Lesson]:
    training = settings_of(obj).training
    path = _model_path(filepath)
    material = yield from part(read_material(obj), 0, 0.85)
    data = yield from part(material.dataset(), 0.85, 1)
    experts, width = SHAPES.get(training.size, (training.experts, training.width))
    recipe = Recipe(experts, width, training.effort, training.seed)
    return Lesson(material, data, recipe, path, resume)


def adopt(obj: Object, filepath: str) -> None:
    walk = settings_of(obj).walk
    walk.model_path = with_suffix(filepath)
    walk.controller = "NEURAL"


def show_clip(obj: Object, clip: Any) -> None:
    before = assigned(obj)
    compat.assign(obj, clip.action)
    protect({before})
    found = clip.found[clip.active_found] if clip.active_found < len(clip.found) else None
    first, last = compat.frame_range(clip.action, obj)
    extend_scene(round(last))
    show_frame(found.start if found else round(first))


def export(obj: Object, filepath: str) -> Job[int]:
    """Returns the number of examples."""
    check_export(path := user_path(filepath))
    if path.exists() and _is_model(path):
        raise SurefootError(f"{path.name} is a model. Choose another name for the features.")
    material = yield from part(read_material(obj), 0, 0.4)
    data = yield from part(material.dataset(), 0.4, 0.5)
    yield from part(export_features(data, material.names, path), 0.5, 1)
    return len(data.inputs)


def with_suffix(filepath: str) -> str:
    return filepath if filepath.lower().endswith(".npz") else f"{filepath}.npz"


def _model_path(filepath: str) -> Path:
    """Checked first, so that a long training is not lost to a typing mistake."""
    path = user_path(with_suffix(filepath))
    if not path.parent.is_dir() or path.is_dir() or path.name == ".npz":
        raise SurefootError(f"The model {path} must be a file in a folder that exists.")
    if not os.access(path.parent, os.W_OK):
        raise SurefootError(f"Cannot write in the folder {path.parent}. Choose another.")
    return path


def _is_model(path: Path) -> bool:
    try:
        load_model(path)
    except SurefootError:
        return False
    return True
