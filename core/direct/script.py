"""Waypoints, and what their styles ask of the walk along the route."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass

import numpy as np

from ..clip.take import Take
from ..controls.driver import Play, Show
from ..errors import SurefootError
from ..maths.arrays import Array
from ..posture.posture import Posture
from ..shot.match import Match

MOVING = ("WALK", "RUN", "SNEAK", "LEAP")
HELD = ("IDLE", "EAT", "HYDRATE", "SIT", "LIE", "STAND")
STYLES = (*MOVING, *HELD, "JUMP")
RESERVED = frozenset(STYLES) - {"LEAP"}  # files have styles of their own by that name, which win
MOST_WAYPOINTS = 2000


@dataclass(frozen=True, eq=False)
class WaypointAction:
    """One of the user's own, as the rig plays it where it stands."""

    name: str
    take: Take  # at the scene's frame rate
    carried: list[int]  # controls that must go along with the body
    play: Play | None  # for a control rig
    show: Show
    match: Callable[[Take, bool], Match]  # for two frames of it, and whether a walk ends in them


@dataclass(frozen=True, eq=False)
class Waypoint:
    """Lengths are in leg lengths."""

    number: int  # as the user sees it
    place: Array
    weights: Mapping[str, float]
    speed: float | None = None
    arrival: float | None = None  # seconds from the start
    facing: float = 0.0
    hold: float = 0.0
    frame: int | None = None  # if that is how its arrival was given
    faces: Array | None = None  # a place
    action: WaypointAction | None = None

    @property
    def heading(self) -> float | None:
        """Toward what it faces."""
        if self.faces is None:
            return None
        x, y, _ = self.faces - self.place
        return float(np.arctan2(y, x))


@dataclass(frozen=True, eq=False)
class OwnStyle:
    posture: Posture
    moving: bool


@dataclass(frozen=True, eq=False)
class Script:
    waypoints: list[Waypoint]
    closed: bool
    own_styles: Mapping[str, OwnStyle]

    def __post_init__(self) -> None:
        if len(self.waypoints) > MOST_WAYPOINTS:
            raise SurefootError(
                f"The route has {len(self.waypoints):,} waypoints, and the most is "
                f"{MOST_WAYPOINTS:,}. Disable or delete some."
            )
        for waypoint in self.waypoints:
            for name in waypoint.weights:
                check_style(name, self.own_styles, f"Waypoint {waypoint.number}")
            if not np.isfinite(waypoint.place).all():
                raise SurefootError(
                    f"Waypoint {waypoint.number} is at a place that is not a number."
                )

    @property
    def paces(self) -> set[str]:
        """The moving styles that have no posture."""
        return {"WALK", "RUN", "LEAP"} - self.own_styles.keys()

    def is_moving(self, style: str) -> bool:
        return self.own_styles[style].moving if style in self.own_styles else style in MOVING

    def pacing(
        self, weights: Mapping[str, float], with_clips: Container[str] = ()
    ) -> dict[str, float]:
        """Those of the weights that may change the speed."""
        return {s: w for s, w in weights.items() if s not in self.own_styles or s in with_clips}

    def leaps_at(self, waypoint: Waypoint) -> bool:
        return "LEAP" in self.paces and waypoint.weights.get("LEAP", 0) > 0

    def moving(self, waypoint: Waypoint) -> dict[str, float]:
        """The weights of its styles that keep walking. Together they are 1 at most."""
        return _capped({s: w for s, w in waypoint.weights.items() if self.is_moving(s)})

    def held(self, waypoint: Waypoint) -> dict[str, float]:
        """The same for those that it stops for."""
        weights = waypoint.weights.items()
        return _capped({s: w for s, w in weights if not self.is_moving(s) and s != "JUMP"})


def check_style(name: str, own: Mapping[str, object] | list[str], owner: str) -> None:
    if name not in STYLES and name not in own:
        valid = ", ".join((*STYLES, *own))
        raise SurefootError(f'{owner} has the style "{name}", which is not one of: {valid}.')


def carried_through(weights: list[dict[str, float]]) -> list[tuple[dict[str, float], ...]]:
    """For each waypoint, the moving styles with which it is reached, and with which it is left.

    One that has none of its own takes those of the waypoint on that side, or else walks.
    """
    walking = {"WALK": 1.0}
    around = zip([walking, *weights], weights, [*weights[1:], walking], strict=False)
    return [(own or before or walking, own or after or walking) for before, own, after in around]


def _capped(weights: dict[str, float]) -> dict[str, float]:
    total = max(sum(weights.values()), 1.0)
    return {style: weight / total for style, weight in weights.items() if weight > 0}
