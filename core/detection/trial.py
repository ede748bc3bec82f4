"""Try a reading in a short walk, and try others near it if that goes badly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.rig import build_rig
from ..anatomy.spec import RigSpec
from ..body.generated import plan_walk
from ..check.causes import Circumstances
from ..check.verdict import Fault, Verdict, judge
from ..controls.follow import stand_in
from ..course.itinerary import Terrain
from ..course.route import Route
from ..errors import SurefootError
from ..gait.settings import WalkSettings
from ..maths.arrays import scaling
from ..progress import finish
from ..solve.posing import perform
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
        terrain = Terrain.level(Route.straight(place / rig.size, ahead, LENGTH), rig)
        plan = finish(plan_walk(rig, terrain, WalkSettings(FPS)))
        world = scaling(1 / rig.size) @ figure.world
        result = finish(perform(rig, plan, stand_in(figure), world[None], terrain.ground))
    except SurefootError as error:
        return Trial(spec, [], error)
    faults = judge(rig, plan, result.readings, Circumstances()).faults

    # With no constraints only uneven scale stretches a leg, and that says nothing of the reading.
    plain = [fault for fault in faults if fault.excess > PLAIN_FAULT and fault.kind != "stretch"]
    return Trial(spec, plain)
