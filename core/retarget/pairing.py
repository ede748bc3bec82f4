"""Pair the parts of two bodies by their anatomy, whatever their bones are called."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..maths.arrays import Array, norm, transform, unit
from ..maths.rotations import between
from ..maths.series import distances_along
from ..skeleton import lineage
from .hands import find_hand

STRAIGHT = 0.93  # a leg's reach over its length, from which its one knee can copy another's
MOST_DETOUR = 2.5  # from a bone's parent to its child by way of its own joint, over the direct way
NEAR_ENOUGH = 0.1  # leg lengths


@dataclass(frozen=True, eq=False)
class Link:
    """A bone turns as two of the source's do, `share` of the way from the first to the second."""

    first: int
    second: int
    share: float = 0.0
    fix: Array = field(default_factory=np.eye(3).copy)  # from its standing pose to the source's

    @property
    def nearest(self) -> int:
        return self.second if self.share > 0.5 else self.first


@dataclass(frozen=True, eq=False)
class Pairing:
    source: Rig
    target: Rig
    links: dict[int, Link]  # by the target's bone, for all but the legs
    legs: list[int]  # for each of the target's, the source's
    fingers: frozenset[int] = frozenset()

    @staticmethod
    def of(source: Rig, target: Rig) -> "Pairing":
        if len(source.legs) != len(target.legs):
            raise SurefootError(
                f"it has {len(source.legs)} legs, and this rig has {len(target.legs)}"
            )
        order = dict(zip(_in_order(target), _in_order(source), strict=True))
        legs = [order[index] for index in range(len(target.legs))]

        links = _trunk_links(source, target)
        fingers: set[int] = set()
        for side in (1, -1):
            arms = (_arms_on(rig, side) for rig in (source, target))
            for theirs, own in zip(*arms, strict=False):
                links |= _arm_links(source, theirs, target, own)
                hand = _hand_links(source, theirs, target, own)
                links |= hand
                fingers |= hand.keys() - {own.wrist}
        return Pairing(source, target, links, legs, frozenset(fingers))

    @property
    def scale(self) -> float:
        """The target's leg lengths in one of the source's, so that each keeps its height."""
        measure = _to_ankle if self.copies_legs else _stature  # a bare skeleton's sole is a guess
        own, theirs = ([*map(measure, rig.legs)] for rig in (self.target, self.source))
        return float(np.mean(own) / np.mean(theirs))

    @property
    def copies_legs(self) -> bool:
        """Whether its legs are so like the source's that they can be bent as those are."""
        legs = (*self.source.legs, *self.target.legs)
        alike = all(leg.knee == "FORWARD" and leg.folding.bends for leg in legs)
        return self.target.biped and alike and min(map(_straightness, legs)) > STRAIGHT

    @property
    def pelvis(self) -> Link:
        """Of the bone that carries the whole body."""
        back = _back(self.target)
        return self.links.get(self.target.body_bone) or self.links[back[0]]

    @property
    def names(self) -> dict[str, str]:
        """The source's bone for each of the target's. A leg is named by its hip."""
        hips = [(x, self.source.legs[i]) for x, i in zip(self.target.legs, self.legs, strict=True)]
        pairs = {own.bones.chain[0]: theirs.bones.chain[0] for own, theirs in hips}
        pairs |= {bone: link.nearest for bone, link in self.links.items()}
        return {self.target.figure.names[a]: self.source.figure.names[b] for a, b in pairs.items()}

    def corrected(self, names: Mapping[str, str]) -> "Pairing":
        """With the user's own pairs. A bone that is paired with nothing follows its parent."""
        links = dict(self.links)
        legs = list(self.legs)
        remedy = "Correct it under Pairs, or press Find Pairs."
        for own_name, name in names.items():
            bone = self.target.figure.skeleton.index(own_name, "A pair", remedy)
            other = self.source.figure.skeleton.index(name, "A pair", remedy) if name else -1
            if (leg := _leg_with(self.target, bone)) is not None:
                if (source_leg := _leg_with(self.source, other)) is None:
                    raise SurefootError(f'"{own_name}" is in a leg, and "{name}" is not. {remedy}')
                legs[leg] = source_leg
            elif other >= 0:
                links[bone] = Link(other, other, fix=self._fix(bone, other))
            elif bone != _back(self.target)[0]:
                links.pop(bone, None)
        return replace(self, links=links, legs=legs)

    def _fix(self, bone: int, other: int) -> Array:
        """The trunk keeps its own posture. Any other bone points as its pair does."""
        trunk = self.target.trunk
        if bone in (*trunk.back, *trunk.spine, *trunk.beyond, *trunk.tail):
            return np.eye(3)
        return between(_direction(self.target, bone), _direction(self.source, other))


def _in_order(rig: Rig) -> list[int]:
    """Its legs, down the left side from the front, and then down the right."""
    x, y, _ = np.transpose([leg.contact + leg.joints[0] for leg in rig.legs])
    return [int(index) for index in np.lexsort((-x, y < np.median(y)))]


def _leg_with(rig: Rig, bone: int) -> int | None:
    return next((i for i, leg in enumerate(rig.legs) if bone in leg.bones.all), None)


def _to_ankle(leg: Leg) -> float:
    return float(norm(leg.joints[0] - leg.joints[-1]))


def _stature(leg: Leg) -> float:
    """It is the same however far the leg is splayed."""
    if leg.sprawl > 0.5:
        return float(norm(leg.joints[0] - leg.contact))
    return float(_to_ankle(leg) + leg.joints[-1, 2] - leg.contact[2])


def _straightness(leg: Leg) -> float:
    return float(_to_ankle(leg) / distances_along(leg.joints)[-1])


def _direction(rig: Rig, bone: int) -> Array:
    return unit(transform(rig.to_body, rig.figure.tails[bone]) - rig.joints[bone])


def holder(rig: Rig, legs: list[Leg]) -> int:
    """The nearest bone that all these legs hang from."""
    lines = [lineage(rig.figure.skeleton.parents, leg.bones.chain[0])[1:] for leg in legs]
    shared = (bone for bone in lines[0] if all(bone in line for line in lines))
    return next((bone for bone in shared if bone in rig.trunk.back), rig.body_bone)


def _back(rig: Rig) -> list[int]:
    """The bones from the hind hips to the shoulders."""
    legs = sorted(rig.legs, key=lambda leg: leg.joints[0, 0])
    first = holder(rig, legs[:2])
    last = rig.trunk.spine[-1] if rig.trunk.spine else holder(rig, legs[-2:])
    down, up = (lineage(rig.figure.skeleton.parents, bone) for bone in (first, last))
    fork = next((bone for bone in down if bone in up), None)
    if fork is None:
        return [first, *up[::-1]]
    return down[: down.index(fork)] + up[: up.index(fork) + 1][::-1]


def _trunk_links(source: Rig, target: Rig) -> dict[int, Link]:
    theirs, own = _back(source), _pivoting(target, _back(target))
    links = _shared_out(source, theirs, target, own)
    for name, end in (("to_head", -1), ("tail", 0)):
        chains = [getattr(rig.trunk, name) for rig in (source, target)]
        if all(chains):  # each starts from the end of the back that it hangs from
            chained = _shared_out(
                source, [theirs[end], *chains[0]], target, _pivoting(target, [own[end], *chains[1]])
            )
            links = chained | links
    return links


def _pivoting(rig: Rig, chain: list[int]) -> list[int]:
    """Without any bone whose joint lies off the chain. Turning that would tear the body apart."""
    parents = np.asarray(rig.figure.skeleton.parents)

    def is_astray(bone: int) -> bool:
        children = rig.joints[(parents == bone) & rig.figure.deforms]
        own, above = rig.joints[[bone, parents[bone]]]
        detours = norm(own - above) + norm(children - own)
        direct = np.maximum(norm(children - above), NEAR_ENOUGH)
        return bool(len(children) and (detours > MOST_DETOUR * direct).all())

    return [chain[0], *(bone for bone in chain[1:] if parents[bone] < 0 or not is_astray(bone))]


def _shared_out(source: Rig, theirs: list[int], target: Rig, own: list[int]) -> dict[int, Link]:
    """Each bone turns as the source's chain does as far along its own length."""
    rows = np.interp(_shares(target, own), _shares(source, theirs), np.arange(len(theirs)))
    return {
        bone: Link(theirs[int(row)], theirs[int(np.ceil(row))], float(row % 1))
        for bone, row in zip(own, rows, strict=True)
    }


def _shares(rig: Rig, chain: list[int]) -> Array:
    """From 0 for its first bone to 1 for its last."""
    along = distances_along(rig.figure.centres[chain]) + 1e-6 * rig.size * np.arange(len(chain))
    return np.asarray(along / max(along[-1], 1e-12))


def _arms_on(rig: Rig, side: int) -> list[Arm]:
    arms = (arm for arm in rig.trunk.all_arms if arm.side == side)
    return sorted(arms, key=lambda arm: -arm.points[0, 2])


def _arm_links(source: Rig, theirs: Arm, target: Rig, own: Arm) -> dict[int, Link]:
    """They make up for a T-pose on one and an A-pose on the other."""
    upper, fore = theirs.frames @ own.frames.swapaxes(1, 2)
    collars = zip(target.collar(own), source.collar(theirs), strict=False)
    links = {bone: Link(other, other) for bone, other in collars}
    bones = theirs.bones + theirs.bones[-1:] * 2
    for bone, other, fix in zip(own.bones, bones, (upper, fore, fore), strict=False):
        links[bone] = Link(other, other, fix=fix)
    return links


def _hand_links(source: Rig, their_arm: Arm, target: Rig, own_arm: Arm) -> dict[int, Link]:
    theirs = find_hand(source, their_arm)
    own = find_hand(target, own_arm)
    if not (theirs and own):
        return {}

    palm = theirs.frame @ own.frame.T
    links = {own_arm.wrist: Link(their_arm.wrist, their_arm.wrist, fix=palm)}
    nearest = np.linspace(0, len(theirs.fingers) - 1, len(own.fingers)).round().astype(int)
    pairs = [(own.thumb, theirs.thumb)]
    pairs += [(finger, theirs.fingers[i]) for finger, i in zip(own.fingers, nearest, strict=True)]
    for finger, other in pairs:
        fix = palm
        for joint, (bone, other_bone) in enumerate(zip(finger[:3], other, strict=False)):
            if joint + 1 < min(len(finger), len(other)):
                way = fix @ (target.joints[finger[joint + 1]] - target.joints[bone])
                wanted = source.joints[other[joint + 1]] - source.joints[other_bone]
                fix = between(unit(way), unit(wanted)) @ fix
            links[bone] = Link(other_bone, other_bone, fix=fix)
    return links
