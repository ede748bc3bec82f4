"""Try a reading in a short walk, and try others near it if that goes badly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.rig import build_rig
from ..anatomy.spec import RigSpec
from ..bake import bake
from ..check.verdict import Fault, Verdict
from ..controllers.controller import Controller
from ..controllers.gait import GaitStepper, GeneratedMover
from ..errors import SurefootError
from ..gait.settings import WalkSettings
from ..ground.scenery import Scenery
from ..ground.source import GroundSource
from ..ground.surfaces import LevelFloor
from ..progress import finish
from ..request import Path, Request
from .reading import Options

LENGTH = 3.5  # leg lengths
FPS = 30
MOST_TRIALS = 8
PLAIN_FAULT = 1.5  # times its limit; so short a walk is mostly its start and its stop


@dataclass(frozen=True, eq=False)
class Trial:
    spec: RigSpec
    faults: list[Fault]
    refusal: SurefootError | None = None

    @property
    def badness(self) -> float:
        return np.inf if self.refusal else Verdict({}, self.faults).badness


def best_trial(figure: Figure, spec: RigSpec, options: Sequence[Options]) -> Trial:
    """Raises what a bake would, if no reading can walk at all."""
    best = _walked(figure, spec)
    count = 1
    for first, *others in options:
        places = [spec.legs.index(leg) for leg in first]
        for other in others:
            blamed = {fault.leg for fault in best.faults} | ({-1} if best.refusal else set())
            if count >= MOST_TRIALS or blamed.isdisjoint([-1, *places]):
                break
            changes = dict(zip(places, other, strict=True))
            legs = tuple(changes.get(place, leg) for place, leg in enumerate(best.spec.legs))
            trial = _walked(figure, replace(spec, legs=legs))
            count = count + 1
            best = trial if trial.badness < best.badness - 0.5 else best
    if best.refusal:
        raise best.refusal
    return best


def _walked(figure: Figure, spec: RigSpec) -> Trial:
    """On a copy of the skeleton without its constraints, over a level floor."""
    try:
        rig = replace(build_rig(figure, spec), movable=frozenset(range(len(figure.joints))))
        place, ahead = rig.placement
        path = Path(place / rig.size + np.outer((0, LENGTH), ahead))
        floor = GroundSource(Scenery(LevelFloor(place[2] / rig.size)))
        controller = Controller(GaitStepper(), GeneratedMover(rig))
        request = Request(rig, figure.skeleton, path, floor, controller, WalkSettings(FPS))
        faults = finish(bake(request)).verdict.faults
    except SurefootError as error:
        return Trial(spec, [], error)

    # With no constraints only uneven scale stretches a leg, and that says nothing of the reading.
    plain = [fault for fault in faults if fault.excess > PLAIN_FAULT and fault.kind != "stretch"]
    return Trial(spec, plain)
