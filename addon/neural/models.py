"""Load the model that a rig's walk names."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.errors import SurefootError
from ...core.neural.learned import Learned
from ...core.neural.model import load_model
from ...core.neural.running import Guidance
from ..props.root import settings_of


def user_path(text: str, library: Any = None) -> Path:
    """A path as Blender's fields have them, in which // is the .blend file's folder."""
    if text.startswith("//") and not bpy.data.filepath:
        raise SurefootError(f"{text} is relative to the .blend file, which is not saved. Save it.")
    return Path(bpy.path.abspath(text, library=library)).expanduser()


def read_learned(obj: Object, rig: Rig) -> Learned:
    walk = settings_of(obj).walk
    if not walk.model_path:
        raise SurefootError(
            "The Neural controller needs a model. Choose one in Controller and Solver, or press "
            "Train Controller."
        )
    # On a library override, a path that was not changed is still relative to the linked file.
    linked: Any = obj.override_library and obj.override_library.reference
    same = linked and settings_of(linked).walk.model_path == walk.model_path
    path = user_path(walk.model_path, linked.library if same else None)
    model = load_model(path)[0]
    return Learned.of(model, rig, Guidance(walk.control, walk.correction), path.name)
