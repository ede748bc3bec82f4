"""Decide which control does the work of which bone, from how the rig answers a nudge."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from ..anatomy.figure import path_length
from ..anatomy.leg import Leg
from ..anatomy.rig import Rig
from ..arrays import Array, cross, norm, transform, unit
from ..rotations import orthonormal
from ..skeleton import lineage

# Stand-ins for a bone: the walk's travel, nothing at all, and whatever Blender is seen to do.
TRAVEL, STILL, OBSERVED = -1, -2, -3
GROWTH = 1.3  # a straight leg soaks up less than this without bending
ALIKE = 0.2  # share of a nudge within which a bone counts as following it, or as ignoring it


@dataclass(frozen=True, eq=False)
class Probe:
    """One control, turned and then shifted a little. Motions are in the body's frame."""

    bone: int
    turn: Array  # (3, 3)
    turned: Array | None  # (bones, 4, 4) every bone's motion; None if it is locked
    shift: Array  # (3,)
    shifted: Array | None
    grown: Array | None = None  # after scaling it by GROWTH; tried only at the joints of legs

    @cached_property
    def turn_errors(self) -> tuple[Array, Array]:
        """For each bone, in nudges: how far it is from turning with it, and from not turning."""
        assert self.turned is not None
        rotations, size = orthonormal(self.turned[:, :3, :3]), np.linalg.norm(self.turn - np.eye(3))
        following, ignoring = (norm((rotations - r).reshape(-1, 9)) for r in (self.turn, np.eye(3)))
        return following / size, ignoring / size

    def turns(self, bone: int) -> bool:
        """Whether a bone turns exactly as the control does."""
        return self.turned is not None and bool(self.turn_errors[0][bone] < 0.1 * ALIKE)

    def parts(self, bone: int, other: int | None) -> bool:
        """Whether either nudge turns a bone against another, or against the world."""
        return any(
            np.abs(m[bone, :3, :3] - (np.eye(3) if other is None else m[other, :3, :3])).max()
            > 4e-3
            for m in (self.turned, self.shifted)
            if m is not None
        )

    def carries(self, bone: int, point: Array, share: float = 1.0) -> bool:
        """Whether a point on a bone moves by this share of the shift."""
        if self.shifted is None:
            return False
        moved = transform(self.shifted[bone], point) - point
        return bool(norm(moved - share * self.shift) < ALIKE * norm(self.shift))


@dataclass(frozen=True)
class Control:
    bone: int
    follows: int  # the bone whose motion it copies, or TRAVEL
    turn: bool
    place: bool
    carrier: int = STILL  # the bone whose motion its parent has, or a stand-in
    resize: bool = False  # it only scales, to undo any squash that the rig's IK gives the leg


@dataclass(frozen=True, eq=False)
class _Limb:
    chain: list[int]
    end: int  # the foot or hand; the last of the chain for a pointed leg
    tip: Array  # the point on `end` that IK aims
    beyond: list[int]  # toes, and other bones under the sole


def walked_bones(rig: Rig) -> list[int]:
    """Every bone that a walk moves."""
    trunk = rig.trunk
    limbs = [bone for limb in _limbs(rig) for bone in (*limb.chain, limb.end)]
    toes = [leg.bones.toe for leg in rig.legs if leg.bones.toe >= 0]
    return sorted({*trunk.back, *trunk.spine, *trunk.neck, *trunk.tail, *limbs, *toes})


def choose_controls(rig: Rig, probes: list[Probe], real_parents: list[int]) -> list[Control]:
    """`probes` come outermost first, and the first that can do a job gets it."""
    chosen: dict[int, Control] = {}

    def adopt(probe: Probe, follows: int, place: bool, turn: bool = True) -> None:
        chosen[probe.bone] = Control(probe.bone, follows, turn and probe.turned is not None, place)

    def free() -> list[Probe]:
        return [probe for probe in probes if probe.bone not in chosen]

    parents, walked = rig.figure.skeleton.parents, walked_bones(rig)
    limbs, hips = _limbs(rig), [leg.bones.chain[0] for leg in rig.legs]
    movers = [p for p in probes if all(p.carries(hip, rig.joints[hip]) for hip in hips)]
    feet = limbs[: len(rig.legs)]
    if len(movers) > 1 and all(movers[0].carries(limb.end, limb.tip) for limb in feet):
        adopt(movers.pop(0), TRAVEL, place=True)
    if movers:
        adopt(movers[0], rig.body, place=True)

    for limb in limbs:
        top = limb.chain[0]
        for probe in (p for p in free() if p.carries(top, rig.joints[top], share=0)):
            beyond = [bone for bone in limb.beyond if probe.carries(bone, rig.joints[bone])]
            pulls = not probe.carries(limb.chain[-1], limb.tip, share=0)
            detached = real_parents[limb.end] != limb.chain[-1]
            if (beyond or probe.carries(limb.end, limb.tip)) and (pulls or detached):
                # A paw's control holds the toes, and the rig swings the bone above them itself.
                held = next((bone for bone in (limb.end, *beyond) if probe.turns(bone)), None)
                adopt(
                    probe, held if held in walked else limb.end, place=True, turn=held is not None
                )
                break
        if pole := next((p for p in free() if _swivels(p, limb, rig.joints[top])), None):
            adopt(pole, top, place=True, turn=False)

    for probe in (p for p in free() if p.turned is not None):
        following, ignoring = probe.turn_errors
        turned = [bone for bone in walked if following[bone] < ALIKE]
        top = min(turned, key=lambda bone: len(lineage(parents, bone)), default=STILL)
        # One that bends a spine a little at every joint does no single bone's work.
        chain = next(
            (c for c in (rig.trunk.back + rig.trunk.spine, rig.trunk.tail) if top in c), []
        )
        clean = all(min(following[bone], ignoring[bone]) < ALIKE for bone in chain)
        leg = next((leg.bones.all for leg in rig.legs if top in leg.bones.all), [probe.bone])
        at_joint = norm(rig.joints[leg] - rig.joints[probe.bone]).min() < 0.03
        if (
            turned
            and clean
            and at_joint
            and top not in [c.follows for c in chosen.values() if c.turn]
        ):
            adopt(probe, top, place=False)
    for leg in rig.legs:
        for probe, (bone, below) in product(free(), pairwise(leg.bones.all)):
            if _resizes(rig, probe, leg, bone, below):
                chosen[probe.bone] = Control(probe.bone, bone, turn=False, place=False, resize=True)
                break
    return _with_carriers(rig, chosen, [p for p in probes if p.bone in chosen], real_parents)


def for_clip(rig: Rig, controls: list[Control]) -> list[Control]:
    """Under a clip, only legs and travel are driven. What floats free is carried as it is."""
    in_legs = {bone for leg in rig.legs for bone in leg.bones.all}
    kept = [c for c in controls if c.follows == TRAVEL or c.follows in in_legs]
    floating = [c for c in controls if c not in kept and c.place and c.carrier in (TRAVEL, STILL)]
    return kept + [replace(control, follows=control.bone) for control in floating]


def _limbs(rig: Rig) -> list[_Limb]:
    """The legs, then the arms."""
    legs = []
    for leg in rig.legs:
        under = [bone for bone in (leg.bones.toe, *leg.sole.bones) if bone >= 0]
        beyond = [b for b in under if leg.bones.foot in lineage(rig.figure.skeleton.parents, b)[1:]]
        legs.append(_Limb(leg.bones.chain, leg.bones.end, leg.joints[-1], beyond))
    return legs + [
        _Limb([a.shoulder, a.elbow], a.wrist, rig.joints[a.wrist], []) for a in rig.trunk.arms
    ]


def _swivels(probe: Probe, limb: _Limb, hip: Array) -> bool:
    """Whether shifting the control turns the whole limb about its own length, as a pole does."""
    if probe.shifted is None or not probe.carries(limb.end, limb.tip, share=0):
        return False
    upper, lower = orthonormal(probe.shifted[limb.chain, :3, :3])[:2]
    turn = (upper - upper.T)[(2, 0, 1), (1, 2, 0)] / 2
    rigid = np.linalg.norm(upper - lower) < 0.3 * norm(turn)
    return bool(norm(turn) > 1e-3 and rigid and norm(cross(unit(turn), unit(limb.tip - hip))) < 0.3)


def _resizes(rig: Rig, probe: Probe, leg: Leg, bone: int, below: int) -> bool:
    """Whether scaling the control lengthens the leg from this bone on, and leaves the foot."""
    if probe.grown is None or norm(rig.joints[probe.bone] - rig.joints[bone]) > 1e-3:
        return False
    points = rig.joints[[bone, below]]
    longer = path_length(transform(probe.grown[[bone, below]], points)) > 1.03 * path_length(points)
    strays = norm(transform(probe.grown[leg.sole.bones], leg.contact) - leg.contact)
    return bool(longer and strays.min() < 0.01)


def _with_carriers(
    rig: Rig, chosen: dict[int, Control], probes: list[Probe], real_parents: list[int]
) -> list[Control]:
    """Find what moves each control's parent, since its channels are relative to that."""
    errors = {p.bone: p.turn_errors for p in probes if p.turned is not None and chosen[p.bone].turn}
    walked, controls = walked_bones(rig), []
    for control in chosen.values():
        parent = real_parents[control.bone]
        others = {bone: e for bone, e in errors.items() if bone != control.bone and parent >= 0}
        holders = [bone for bone, (following, _) in others.items() if following[parent] < ALIKE]
        nearest = min(holders, key=lambda bone: (errors[bone][0] < ALIKE).sum(), default=None)
        carrier = (
            parent if parent in walked else STILL if nearest is None else chosen[nearest].follows
        )
        rest = [probe for probe in probes if probe.bone not in (control.bone, nearest)]
        in_leg = any(control.follows in leg.bones.all for leg in rig.legs)
        if in_leg and parent >= 0 and any(probe.parts(parent, nearest) for probe in rest):
            carrier = OBSERVED  # the rig's own IK swings the parent, as with a paw's heel
        controls.append(replace(control, carrier=carrier))
    return controls
