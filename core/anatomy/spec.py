"""What Set Up Rig finds, in the form that the user can correct."""

from dataclasses import dataclass

KNEE_DIRECTIONS = ("FORWARD", "BACKWARD", "OUTWARD", "INWARD", "UP")


@dataclass(frozen=True)
class SoleBox:
    """A flat sole, measured from the ankle in lengths of its leg."""

    depth: float = 0.0
    heel: float = 0.0
    toe: float = 0.0
    width: float = 0.0


@dataclass(frozen=True)
class LegSpec:
    hip: str  # the first bone that swings
    shin: str = ""  # the last bone above the foot; by default the foot's parent
    foot: str = ""  # none for a leg that ends in a point
    toe: str = ""
    knee: str = ""  # one of KNEE_DIRECTIONS, or empty to take it from the pose
    sole: SoleBox | None = None  # None takes the sole from the skin
    lift: float = 0.0  # shares of the walk cycle; equal values mean automatic
    land: float = 0.0


@dataclass(frozen=True)
class ChainSpec:
    """Loose bones that follow through, from this one to the farthest tip below it."""

    bone: str
    stiffness: float = 0.5  # from 0 to 1
    thickness: float = 0.0  # leg lengths from its bones to its skin
    is_added: bool = False  # by the user


@dataclass(frozen=True)
class RigSpec:
    legs: tuple[LegSpec, ...]
    body: str = ""  # the bone that carries legs and trunk; empty finds it
    forward: tuple[float, ...] = (0.0, 0.0, 0.0)  # in the armature's space; zero finds it
    # These need the whole skin, which is slow to read, so they are kept.
    arm_spread: float = 0.0  # radians out from the body, at which hanging hands clear it
    chains: tuple[ChainSpec, ...] | None = None  # None finds them
