"""What `surefoot import` and `surefoot train` do."""

from argparse import Namespace
from math import isfinite
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.progress import finish
from ..cli import check_output, open_rigs, save
from ..props.root import settings_of
from ..retarget.importing import import_clips
from .training import export, train_aloud


def import_folder(asked: Namespace) -> None:
    check_output(asked.onto, asked.output)
    if not (isfinite(asked.scale) and asked.scale >= 0):
        raise SurefootError("The scale must be a positive number.")
    rig = _one_rig(asked.onto, asked.armature) if asked.onto else None
    _imported(asked.folder, rig, asked.scale, asked.up)
    save(asked.output)
    print(f"Saved {asked.output}")


def train(asked: Namespace) -> None:
    """A training that is interrupted resumes when the command is given again."""
    source = asked.source
    rig = _imported(source, None) if source.is_dir() else _one_rig(source, asked.armature)
    training = settings_of(rig).training
    for name in ("size", "effort", "seed"):
        if (value := getattr(asked, name)) is not None:
            limits: Any = training.bl_rna.properties[name]
            if name != "size" and not limits.hard_min - 1e-9 <= value <= limits.hard_max:
                raise SurefootError(
                    f"The {name} must be from {limits.hard_min:g} to {limits.hard_max:g}."
                )
            setattr(training, name, value)
    if asked.features:
        finish(export(rig, str(asked.features)))
    train_aloud(rig, str(asked.output), not asked.restart)


def _one_rig(file: Path, name: str | None) -> Object:
    rigs = open_rigs(file, [name] if name else [])
    chosen = [rig for rig in rigs.values() if settings_of(rig).training.clips] or [*rigs.values()]
    if len(chosen) > 1:
        raise SurefootError(f"Choose one armature with --armature: {', '.join(rigs)}.")
    return chosen[0]


def _imported(folder: Path, rig: Object | None, scale: float = 0.0, up: str = "AUTO") -> Object:
    if rig is None:
        bpy.ops.wm.read_homefile(use_empty=True)
    imported = finish(import_clips(folder, rig, scale, up))
    print(imported.summary, *imported.warnings, sep="\n  ")
    layer: Any = bpy.context.view_layer
    layer.objects.active = imported.rig
    return imported.rig
