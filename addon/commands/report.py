"""Put a bake and its check into words."""

import json

from bpy.types import Action, Object

from ..actions.checks import FIGURES, RECORD
from ..walk.baking import Baked
from .terminal import Terminal


def report_bake(obj: Object, baked: Baked, terminal: Terminal) -> None:
    terminal.say(f"{obj.name}: {baked.summary}", *check_lines(baked.action), *baked.warnings)


def check_lines(action: Action | None) -> list[str]:
    """One line, or none if the action was not checked."""
    if action is None or not (record := action.get(RECORD)):
        return []
    figures = json.loads(record)["figures"]
    told = (f"{label.lower()} {figures[kind]:{form}}" for kind, (label, form) in FIGURES.items())
    return ["Check: " + ", ".join(told)]
