"""What `surefoot walk` and `surefoot bake` do to a file's characters."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import SurefootError, blaming
from ..actions.bakes import shown_bake
from ..actions.trace import other_maker
from ..blender.armature import Armature
from ..game.exporting import export_playing
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing
from ..shot.walk_list import each_walk
from ..walk.baking import Baked, bake_cycle, bake_walk
from ..walk.crowds import CrowdSettings, bake_crowd
from ..walk.presets import load_preset, preset_named
from .report import check_lines, report_bake
from .saving import Exporter
from .terminal import Terminal


@dataclass(frozen=True)
class WalkOptions:
    """What is not given stays as the file has it."""

    preset: str | None = None
    distance: float | None = None  # metres
    speed: float | None = None  # metres a second
    cycle: bool = False
    root_motion: bool = False  # of a cycle


def walk(options: WalkOptions, terminal: Terminal, rigs: list[Object]) -> Exporter:
    """Those that were last baked in a crowd are baked as one."""
    crowd = [obj for obj in rigs if other_maker(obj) == "Bake Crowd" and not options.cycle]
    bakes = []
    for obj in rigs:
        if obj not in crowd:
            with blaming(obj.name):
                bakes += _bake_alone(obj, options, terminal)
    if crowd:
        bakes += _bake_together(crowd, options, terminal)

    spans = [each.frames or each.action.frame_range[:] for each in bakes]
    first = round(min(start for start, _ in spans))
    last = round(max(end for _, end in spans))
    name = bakes[0].action.name if len(bakes) == 1 else "Walk"
    return partial(export_playing, rigs, name, range(first, last + 1))


def _bake_alone(obj: Object, options: WalkOptions, terminal: Terminal) -> list[Baked]:
    if options.cycle:
        _apply(obj, options, terminal)
        baked = terminal.run(f"Baking {obj.name}", bake_cycle(obj, options.root_motion))
        report_bake(obj, baked, terminal)
        return [baked]

    bakes = []
    for _ in each_walk(obj):
        _apply(obj, options, terminal)
        bakes.append(terminal.run(f"Baking {obj.name}", bake_walk(obj)))
        report_bake(obj, bakes[-1], terminal)
    return bakes


def _bake_together(crowd: list[Object], options: WalkOptions, terminal: Terminal) -> list[Baked]:
    for obj in crowd:
        with blaming(obj.name):
            _apply(obj, options, terminal)
    job = bake_crowd(crowd, CrowdSettings.of(bpy.context.scene))
    warnings = terminal.run("Baking the crowd", job)

    actions = {obj.name: action for obj in crowd if (action := shown_bake(obj))}
    checks = [f"{name}: {line}" for name, each in actions.items() for line in check_lines(each)]
    terminal.say(f"Baked a crowd of {len(crowd)}", *checks, *warnings)
    return [Baked(action, []) for action in actions.values()]


def _apply(obj: Object, options: WalkOptions, terminal: Terminal) -> None:
    """To the highlighted walk."""
    settings = settings_of(obj)
    scene: Any = bpy.context.scene
    metres = scene.unit_settings.scale_length  # in one of Blender's units
    if options.preset:
        for warning in load_preset(obj, preset_named(options.preset)):
            terminal.say(f"{obj.name}: {warning}")
    if options.speed:
        settings.walk.speed = options.speed / metres
    if options.distance:
        if len(settings.walks) > 1:
            raise SurefootError("It has several walks, each with its route. Leave --distance out.")
        settings.walk.path = _straight_path(obj, options.distance / metres)


def _straight_path(obj: Object, length: float) -> Object:
    """From where the character stands, the way that it faces."""
    with standing(Armature(obj), read_spec(obj)) as stood:
        place, forward = stood.rig.placement
    name = f"{obj.name} Path"
    curve: Any = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("POLY").points
    points.add(1)
    points[0].co = (*place, 1.0)
    points[1].co = (*(place + length * forward), 1.0)

    path = bpy.data.objects.new(name, curve)
    scene: Any = bpy.context.scene
    scene.collection.objects.link(path)
    return path
