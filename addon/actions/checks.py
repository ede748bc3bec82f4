"""Keep with a bake what its check found, and its other warnings, for the panel to show."""

import json
from dataclasses import dataclass

from bpy.types import Action, Object

from ...core.check.verdict import Verdict
from ...core.errors import SurefootError
from ..blender.timing import show_frame
from .bakes import LAYERS, record_of, shown_bake

RECORD = "surefoot_check"  # a custom property of the action, holding JSON
FORMAT = 1
# Those of its figures that the user is shown, each with its label and its format
FIGURES = {
    "slide": ("Slide", ".1%"),
    "sink": ("Sink", ".1%"),
    "stretch": ("Stretch", ".1%"),
    "flip": ("Knee Flips", ".0f"),
    "buried": ("Body in Ground", ".1%"),
}


@dataclass(frozen=True)
class Check:
    figures: dict[str, float]
    faults: list[tuple[int, str]]  # each one's frame and message
    warnings: list[str]  # the others that the bake gave


def store(action: Action, verdict: Verdict, first_frame: int) -> None:
    faults = [(first_frame + each.frame, each.message(first_frame)) for each in verdict.faults]
    action[RECORD] = json.dumps({"format": FORMAT, "figures": verdict.figures, "faults": faults})


def store_warnings(action: Action, warnings: list[str]) -> None:
    """The status bar shows only the last of them, and not for long."""
    record = json.loads(action[RECORD])
    faults = {message for _, message in record["faults"]}
    record["warnings"] = [each for each in warnings if each not in faults]
    action[RECORD] = json.dumps(record)


def check_of(obj: Object) -> Check | None:
    """That of the bake that is playing. A bake on top of it is other motion, and has none."""
    action = shown_bake(obj)
    if action is None or record_of(action).get("kind") in LAYERS:
        return None
    try:
        record = json.loads(action[RECORD])
        figures = {str(name): float(value) for name, value in record["figures"].items()}
        faults = [(int(frame), str(message)) for frame, message in record["faults"]]
        warnings = [str(each) for each in record.get("warnings", [])]
        return Check(figures, faults, warnings) if record["format"] == FORMAT else None
    except (KeyError, TypeError, ValueError, AttributeError):
        return None


def jump_to_fault(obj: Object, index: int) -> None:
    check = check_of(obj)
    if not check or index >= len(check.faults):
        raise SurefootError(f"The bake that is playing has no fault number {index}.")
    show_frame(check.faults[index][0])
