"""Everything that a bake needs. Walk, Cycle, Crowd, Drive and the rest differ only in this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .anatomy.rig import Rig
from .clip.take import Take
from .controllers.controller import Controller
from .controls.driver import Play
from .corrections.field import Field
from .course.guide import Guide
from .course.laying import GiveWay
from .direct.script import OwnStyle, Script
from .gait.settings import WalkSettings
from .ground.placed import PlacedGround
from .ground.source import GroundSource
from .ik.settings import SolverSettings
from .layers.layer import Layer
from .maths.arrays import Array
from .progress import Job
from .retarget.planning import Retargeted
from .shot.shot import Shot
from .skeleton import Skeleton
from .solve.targets import Targets

LOOPING_PARTS = ("LOOP", "IDLE")  # of a cycle


@dataclass(frozen=True, eq=False)
class Path:
    line: Array  # (n, 3) in leg lengths
    shift: Array = field(default_factory=lambda: np.zeros(3))  # by which a crowd keeps formation


@dataclass(frozen=True, eq=False)
class Guided:
    """After an object, or as it was steered. Only these frames of the guide are kept."""

    guide: Guide
    first: int
    last: int | None = None  # by default, when the feet have settled


@dataclass(frozen=True, eq=False)
class Cycle:
    """One loop on a level floor, from where the rig stands."""

    root_motion: bool
    weights: Mapping[str, float]  # of its styles
    own_styles: Mapping[str, OwnStyle]
    part: str = "LOOP"  # or the START or the STOP of one; or with no travel, an IDLE or a TURN

    @property
    def loops(self) -> bool:
        return self.part in LOOPING_PARTS


@dataclass(frozen=True, eq=False)
class Locked:
    """A take that keeps its own route."""

    take: Take
    carried: list[int]  # controls that must go along with the body
    ground: PlacedGround | None = None  # by default, whatever is under it


Way = Path | Script | Guided | Cycle | Locked | Retargeted


@dataclass(frozen=True, eq=False)
class Request:
    """Lengths are in leg lengths, and times in seconds from the walk's first frame.

    How long a walk lasts is only known once it is planned. So what changes with time, the ground
    and the targets, is given as something to ask.
    """

    rig: Rig
    skeleton: Skeleton  # as Blender has it; the rig's is its anatomy
    way: Way
    ground: GroundSource
    controller: Controller
    settings: WalkSettings
    solver: SolverSettings = field(default_factory=SolverSettings)
    climb: str = "NEVER"
    fields: list[Field] = field(default_factory=list)
    layers: tuple[Layer, ...] = ()  # besides those of the styles, the fields and the injuries
    targets: Callable[[range], Job[Targets]] | None = None  # over these frames, counted from 0
    notes: Callable[[range, bool], Job[list[Layer]]] | None = None  # the same, and whether it loops
    moves_object: bool = False  # or else its root bone travels
    # The motions (frames, 4, 4), in Blender's units, by which its parents carry the armature.
    carrier: Callable[[range], Job[Array]] | None = None
    first_frame: int = 1  # as messages count them
    scene_seconds: float = 0.0
    shot: Shot = field(default_factory=Shot)
    give_way: GiveWay | None = None
    play: Play | None = None  # for a control rig

    def repeatable(self) -> "Request":
        """For a loop, in which nothing is left to chance."""
        return replace(self, settings=replace(self.settings, irregularity=0.0))
