"""Put a bake and its check into words."""

import json

from bpy.types import Action, Object

from ..actions.checks import RECORD
from ..walk.baking import Baked
from .terminal import Terminal

# The name of each of the check's figures, and how it is written.
FIGURES = {
    "slide": "slide {:.1%}",
    "sink": "sink {:.1%}",
    "stretch": "stretch {:.1%}",
    "flip": "knee flips {:.0f}",
    "buried": "body in ground {:.1%}",
}


def report_bake(obj: Object, baked: Baked, terminal: Terminal) -> None:
    terminal.say(f"{obj.name}: {baked.summary}", *check_lines(baked.action), *baked.warnings)


def check_lines(action: Action | None) -> list[str]:
    """One line, or none if the action was not checked."""
    if action is None or not (record := action.get(RECORD)):
        return []
    figures = json.loads(record)["figures"]
    return ["Check: " + ", ".join(form.format(figures[kind]) for kind, form in FIGURES.items())]
