"""What cannot combine. The panels, the bakes, the manual and the tests all read this table."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Conflict:
    feature: str  # which gives way
    label: str  # as the user knows it
    other: str
    reason: str

    @property
    def message(self) -> str:
        return f"{self.label} is left out: {self.reason}."


LABELS = {
    "WAYPOINTS": "The route of waypoints",
    "SPEED": "Speed",
    "KEYED_SPEED": "Keyed Speed",
    "REVERSING": "A negative Speed",
    "FACING": "Facing",
    "KEYED_FACING": "Keyed Facing",
    "END_TURN": "End Turn",
    "GAIT": "Gait",
    "STRIDE": "Stride",
    "STEP_HEIGHT": "The steps' Height",
    "STANCE_WIDTH": "Wider By",
    "IRREGULARITY": "Irregularity",
    "BODY_MOVEMENT": "Body Movement",
    "KEYED_MANNER": "Each key on a mood, an amount or the steps",
    "LEAP": "The leap",
    "FOOTPRINTS": "Each moved footprint",
    "INJURY_FRAME": "An injury's From Frame",
    "OTHER_STYLES": "Each other style of the waypoints",
    "ACTIONS": "Each waypoint's action",
    "CLOSED": "Closing the route",
    "LOOP": "The seamless loop",
    "GIVE_WAY": "Give Way",
    "RANGE": "The frame range",
    "ENDS": "Each Moving or Match end",
    "ENTRY_PHASE": "The entry's Phase",
    "EXIT_PHASE": "The exit's Phase",
    "ACTION_OUTPUT": "Action output",
}


def _all(features: str, other: str, reason: str) -> list[Conflict]:
    return [Conflict(name, LABELS[name], other, reason) for name in features.split()]


CONFLICTS = [
    *_all("WAYPOINTS", "PATH", "the walk follows its Path. Clear that to use them"),
    *_all("REVERSING", "WAYPOINTS", "waypoints are passed in order, so it waits instead"),
    *_all("SPEED KEYED_SPEED END_TURN", "FOLLOWING", "the followed object times the walk"),
    *_all("GAIT BODY_MOVEMENT", "CLIP", "the clip has its own"),
    *_all("GAIT STRIDE LEAP", "NEURAL", "the network takes its own steps"),
    *_all(
        "STEP_HEIGHT STANCE_WIDTH IRREGULARITY BODY_MOVEMENT",
        "NEURAL_BODY",
        "the network moves as its clips did",
    ),
    *_all(
        "KEYED_SPEED KEYED_FACING KEYED_MANNER END_TURN INJURY_FRAME",
        "CYCLE",
        "a cycle has no before and after",
    ),
    *_all(
        "KEYED_SPEED KEYED_FACING KEYED_MANNER END_TURN INJURY_FRAME",
        "CLOSED",
        "a closed route has no before and after",
    ),
    *_all(
        "CLOSED", "CYCLE", "a cycle goes straight ahead. Bake Walk makes a loop of a closed route"
    ),
    *_all("FOOTPRINTS", "CYCLE", "every step of a cycle is the same"),
    *_all("ACTIONS", "CYCLE", "a cycle only walks"),
    *_all("OTHER_STYLES", "CYCLE", "a cycle has one style. Bake a cycle of each"),
    *_all(
        "KEYED_SPEED FACING KEYED_FACING END_TURN FOOTPRINTS", "DRIVE", "the keys steer the walk"
    ),
    *_all(
        "LOOP", "MOVING_GROUND", "the ground does not repeat, so it goes round until the scene ends"
    ),
    *_all(
        "LOOP", "SHOT", "a walk with a range, or that is not standing at its ends, goes round once"
    ),
    *_all("LOOP", "ACTIONS", "a route with actions goes round once"),
    *_all("RANGE ENDS", "DRIVE", "a take starts standing, in the scene's first frame"),
    *_all("ENTRY_PHASE EXIT_PHASE", "FOLLOWING", "the followed object times the walk"),
    *_all("EXIT_PHASE", "NEURAL", "the network takes its own steps"),
    *_all("END_TURN", "OPEN_EXIT", "the walk does not end standing on its own"),
    *_all("ACTION_OUTPUT", "SEVERAL_WALKS", "each of several walks needs a strip"),
    *_all("GIVE_WAY", "CLOSED", "a loop must keep its timing, so the others avoid it"),
    *_all("GIVE_WAY", "JUMP", "a jump must land where it is told, so the others avoid it"),
    *_all("GIVE_WAY", "ACTIONS", "an action is played where it is told, so the others avoid it"),
    *_all("GIVE_WAY", "FOLLOWING", "the followed object times the walk, so the others avoid it"),
    *_all("GIVE_WAY", "OFF_THE_MAP", "lanes are laid on the map, not on a wall or a deck"),
]


def ruling_out(feature: str, in_use: Collection[str]) -> Conflict | None:
    """What would keep a feature from having any effect, if anything."""
    return next((x for x in CONFLICTS if x.feature == feature and x.other in in_use), None)


def conflicts_among(in_use: Collection[str]) -> list[Conflict]:
    """One for each feature that must give way."""
    return [each for name in LABELS if name in in_use and (each := ruling_out(name, in_use))]


def left_out(feature: str, other: str) -> str:
    """The message for a conflict that only shows once a walk is planned."""
    conflict = ruling_out(feature, [other])
    assert conflict
    return conflict.message
