"""A pair of limbs that may be legs, and what can be told of it alone. Scores are log odds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..anatomy.figure import Figure, descendants
from ..anatomy.legs.limb import Limb, sole_length
from ..anatomy.words import named
from ..maths.arrays import Array, norm, unit
from .limbs import Pair

SPRAWLED = 0.6  # the sine of a limb's slant


@dataclass(frozen=True, eq=False)
class Candidate:
    """A pair of limbs in one pose, from their hips down."""

    figure: Figure
    pair: Pair
    limbs: tuple[Limb, ...]
    on_ik: bool

    @cached_property
    def length(self) -> float:
        return float(np.mean([limb.length for limb in self.limbs]))

    @cached_property
    def top(self) -> Array:
        return np.asarray(np.mean([limb.points[0] for limb in self.limbs], axis=0))

    @cached_property
    def sprawl(self) -> float:
        """0 for a limb that goes straight down, 1 for one that reaches out level."""
        return float(np.mean([norm(unit(x.points[-1] - x.points[0])[:2]) for x in self.limbs]))

    @cached_property
    def bulk(self) -> float:
        """How thick its last third is, in its lengths."""
        limb = self.limbs[0]
        flesh = self.figure.flesh
        points = flesh.points[descendants(self.figure.skeleton.parents, *limb.bones)[flesh.owners]]
        points = points[norm(points - limb.points[-1]) < limb.length / 3]
        if len(points) < 4:
            return 0.0
        return float(np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(points.T))[1]))) / limb.length

    @cached_property
    def own_score(self) -> float:
        """What can be told without looking at the other limbs."""
        figure = self.figure
        limbs = self.limbs
        spans = [norm(limb.points - limb.points[0]).max() for limb in limbs]
        standing = max(x.height / max(span, 1e-12) for x, span in zip(limbs, spans, strict=True))
        # Without skin, the controls of a foot roll look like a limb that starts on the floor.
        middle = figure.joints[figure.fleshed].mean(axis=0)
        astray = self.top[2] - self.pair.low < 0.3 * (middle[2] - self.pair.low)
        astray &= norm(self.top - middle) > 0.6 * max(spans)
        scores = {
            "lies flat": np.interp(standing, (0.08, 0.2), (-12, 0)),
            "one bone": -1.0 * all(len(limb.bones) == 1 for limb in limbs),
            "no twin": (len(limbs) == 1) * (-5.0 if self.pair.on_midline else -1.0),
            "on IK": 0.5 * self.on_ik,
            "named": self._names(),
            "is a control": (figure.skin is None) * -(3 * self._share("helper") + 8 * astray),
        }
        return float(sum(scores.values()))

    @cached_property
    def has_feet(self) -> bool:
        soled = all(sole_length(self.figure, x) > 0.13 * x.length for x in self.limbs)
        return soled and self.limbs[0].height > 0.45 * self.length

    def is_built_like(self, other: "Candidate") -> bool:
        """As a spider's legs are, and its claws are not."""
        a = self.limbs[0]
        b = other.limbs[0]
        play = 0.1 if self.pair.on_midline else 0.3
        if len(a.bones) != len(b.bones) or abs(np.log(self.length / other.length)) > 1.2 * play:
            return False
        as_thick = abs(np.log((self.bulk + 0.02) / (other.bulk + 0.02))) < np.log(1.8)
        return bool(np.abs(a.segments - b.segments).sum() < play and as_thick)

    def is_kin(self, other: "Candidate") -> bool:
        """Whether it is built alike, and starts as high."""
        return abs(self.top[2] - other.top[2]) < 0.25 * other.length and self.is_built_like(other)

    def _names(self) -> float:
        """Forelegs are often called arms, so that counts for little."""
        leg, arm, no_leg = (min(2 * self._share(x), 1) for x in ("leg", "arm", "no leg"))
        return 2.0 * leg * (1 - no_leg) - 0.5 * arm - 4.5 * no_leg * (1 - 0.5 * leg)

    def _share(self, meaning: str) -> float:
        return float(named(self.figure.names, meaning)[self.limbs[0].bones].mean())
