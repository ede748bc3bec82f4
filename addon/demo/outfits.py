"""Colours, faces and clothes for the demo's characters. None of it reaches their soles."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .shapes import Capsule, Colour

BLACK = (0.008, 0.008, 0.01)
WHITE = (0.9, 0.88, 0.82)
RED = (0.75, 0.06, 0.03)
GOLD = (0.9, 0.55, 0.04)
SKIN = (0.62, 0.33, 0.2)
JACKET = (0.02, 0.22, 0.55)
TROUSERS = (0.04, 0.05, 0.08)
LEATHER = (0.16, 0.06, 0.02)

ball = Capsule.ball


@dataclass(frozen=True)
class Outfit:
    colours: Mapping[str, Colour] = field(default_factory=dict)  # by bone, without its side
    trims: tuple[tuple[str, Capsule], ...] = ()  # each with the bone that carries it


def _both(bone: str, left: Capsule) -> tuple[tuple[str, Capsule], ...]:
    return (bone, left), (bone.replace(".L", ".R"), left.twin)


def hiker() -> Outfit:
    colours = dict.fromkeys(("neck", "head", "hand"), SKIN)
    colours |= dict.fromkeys(("pelvis", "thigh", "shin"), TROUSERS)
    colours |= dict.fromkeys(("foot", "heel", "toe"), LEATHER)
    trims = (
        *_both("head", ball(BLACK, (0.033, -0.094, 1.672), 0.012)),
        *_both("head", ball(SKIN, (0.082, -0.005, 1.655), 0.02, 0.5)),
        ("head", ball(SKIN, (0, -0.108, 1.643), 0.016)),
        ("head", ball(LEATHER, (0, 0.018, 1.675), 0.086, 0.95)),
        ("head", ball(GOLD, (0, 0.004, 1.725), 0.093, 0.95)),
        ("head", ball(WHITE, (0, 0.03, 1.835), 0.03)),
        ("neck", Capsule(RED, (0, -0.025, 1.505), (0, 0.02, 1.52), (0.045, 0.045), 1.6)),
        ("chest", Capsule(RED, (0.04, -0.085, 1.49), (0.05, -0.115, 1.36), (0.016, 0.02), 1.5)),
        ("chest", Capsule(RED, (0, 0.16, 1.2), (0, 0.17, 1.37), (0.105, 0.1), 1.35)),
        ("chest", Capsule(GOLD, (-0.13, 0.17, 1.5), (0.13, 0.17, 1.5), (0.052, 0.052))),
    )
    return Outfit(colours, trims)


def hound(coat: Colour, points: Colour, collar: Colour) -> Outfit:
    """`points` is the colour of its muzzle, its bib and its paws."""
    colours = dict.fromkeys(("muzzle", "fore_paw", "hind_paw", "tail.3"), points)
    trims = (
        *_both("head", ball(BLACK, (0.05, -0.648, 0.882), 0.014)),
        ("muzzle", ball(BLACK, (0, -0.777, 0.822), 0.021, 1.15)),
        ("neck", Capsule(collar, (0, -0.435, 0.76), (0, -0.45, 0.773), (0.097, 0.097))),
        ("chest", Capsule(points, (0, -0.37, 0.64), (0, -0.3, 0.57), (0.1, 0.1), 0.85)),
        ("pelvis", Capsule(coat, (0, 0.34, 0.63), (0, 0.1, 0.635), (0.125, 0.11), 0.95)),
        ("tail.2", Capsule(coat, (0, 0.6, 0.66), (0, 0.73, 0.6), (0.052, 0.05))),
    )
    return Outfit(colours, trims)


def spider(spots: Colour) -> Outfit:
    trims = (
        *_both("head", ball(WHITE, (0.03, -0.268, 0.268), 0.028)),
        *_both("head", ball(BLACK, (0.034, -0.287, 0.273), 0.015)),
        *_both("abdomen", ball(spots, (0.07, 0.25, 0.385), 0.045)),
        *_both("abdomen", ball(spots, (0.095, 0.38, 0.39), 0.045)),
        ("abdomen", ball(spots, (0, 0.33, 0.425), 0.052)),
    )
    return Outfit({}, trims)
