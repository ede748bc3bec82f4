"""Decide which control does the work of which bone, from how the rig answers a nudge."""

from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from ..anatomy.figure import path_length
from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import Array, cross, norm, transform, unit
from ..maths.rotations import orthonormal
from ..skeleton import lineage
from .control import OBSERVED, STILL, TRAVEL, Control
from .probe import ALIKE, Probe
from .solvers import Solver, aims, guides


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
    limbs += [bone for arm in trunk.all_arms for bone in arm.bones]
    middle = (*trunk.back, *trunk.spine, *trunk.neck, *trunk.to_head, *trunk.tail)
    return sorted({*middle, *limbs, *toes, *rig.sockets})


def choose_controls(
    rig: Rig, probes: list[Probe], solvers: list[Solver], real_parents: list[int]
) -> list[Control]:
    """`probes` come outermost first, and the first that can do a job gets it."""
    chosen: dict[int, Control] = {}
    limbs = _limbs(rig)

    def free() -> list[Probe]:
        return [probe for probe in probes if probe.bone not in chosen]

    def adopt(*controls: Control) -> None:
        chosen.update({control.bone: control for control in controls})

    adopt(*_root_and_torso(rig, probes, limbs[: len(rig.legs)]))
    for limb in limbs:
        adopt(*_end_and_pole(rig, free(), limb, real_parents))
    unused = {probe.bone for probe in free()}
    adopt(*aims(rig, solvers, list(chosen.values()), unused, real_parents))
    # A bone that is free turns itself. Its parent could do that too, but about another point.
    own = walked_bones(rig)
    sliding = rig.sockets
    for socket in (probe.bone for probe in free() if probe.bone in sliding):
        adopt(Control(socket, socket, turn=True, place=True))
    for probe in sorted(free(), key=lambda probe: probe.bone not in own):
        bone = _bone_turned(rig, probe)
        if bone is not None and not any(c.turn and c.follows == bone for c in chosen.values()):
            adopt(Control(probe.bone, bone, turn=True, place=bone in sliding))
    for leg in rig.legs:
        for probe, (bone, below) in product(free(), pairwise(leg.bones.all)):
            if _resizes(rig, probe, leg, bone, below):
                adopt(Control(probe.bone, bone, turn=False, place=False, resize=True))
                break
    adopt(*(guide for guide in guides(rig, solvers) if guide.bone not in chosen))
    return _with_carriers(rig, chosen, [p for p in probes if p.bone in chosen], real_parents)


def _root_and_torso(rig: Rig, probes: list[Probe], legs: list[_Limb]) -> list[Control]:
    hips = [leg.chain[0] for leg in legs]
    movers = [p for p in probes if all(p.carries(hip, rig.joints[hip]) for hip in hips)]
    has_root = len(movers) > 1 and all(movers[0].carries(leg.end, leg.tip) for leg in legs)
    jobs = zip(movers, [TRAVEL, rig.body] if has_root else [rig.body], strict=False)
    return [Control(probe.bone, job, probe.turned is not None, place=True) for probe, job in jobs]


def _end_and_pole(
    rig: Rig, probes: list[Probe], limb: _Limb, real_parents: list[int]
) -> list[Control]:
    """The controls of a limb that is on IK, or whose foot hangs from something else."""
    top = limb.chain[0]
    controls = []
    detached = real_parents[limb.end] != limb.chain[-1]
    others = [probe for probe in probes if probe.bone not in limb.chain]
    for probe in (p for p in others if p.carries(top, rig.joints[top], share=0)):
        beyond = [bone for bone in limb.beyond if probe.carries(bone, rig.joints[bone])]
        pulls = not probe.carries(limb.chain[-1], limb.tip, share=0)
        if (beyond or probe.carries(limb.end, limb.tip)) and (pulls or detached):
            # A paw's control holds the toes, and the rig swings the bone above them itself.
            held = next((bone for bone in (limb.end, *beyond) if probe.turns(bone)), STILL)
            follows = held if held in walked_bones(rig) else limb.end
            # A foot that is only aimed by its own IK takes part of a turn.
            turns = held != STILL or (limb.end not in limb.chain and probe.sways(limb.end))
            controls.append(Control(probe.bone, follows, turn=turns, place=True))
            break
    poles = [probe for probe in probes if _swivels(probe, limb, rig.joints[top])]
    return controls + [Control(pole.bone, top, turn=False, place=True) for pole in poles[:1]]


def _bone_turned(rig: Rig, probe: Probe) -> int | None:
    """The one bone whose turning a control does, with all that hangs from that bone."""
    if probe.turned is None:
        return None
    (following, ignoring) = probe.turn_errors
    trunk = rig.trunk
    turned = [bone for bone in walked_bones(rig) if following[bone] < ALIKE]
    if not turned:
        return None
    top = min(turned, key=lambda bone: len(lineage(rig.figure.skeleton.parents, bone)))
    # One that bends a spine a little at every joint does no single bone's work.
    chains = trunk.back + trunk.spine + (trunk.tail if top in trunk.tail else [])
    clean = all(min(following[bone], ignoring[bone]) < ALIKE for bone in chains)
    leg = next((leg.bones.all for leg in rig.legs if top in leg.bones.all), [probe.bone])
    at_joint = norm(rig.joints[leg] - rig.joints[probe.bone]).min() < 0.03
    return top if clean and at_joint else None


def for_clip(rig: Rig, controls: list[Control]) -> list[Control]:
    """Under a clip, only legs and travel are driven. What floats free is carried as it is."""
    kept = [c for c in controls if c.follows in (TRAVEL, *rig.leg_bones, *rig.sockets)]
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
    if probe.shifted is None or len(limb.chain) < 2:
        return False
    if not probe.carries(limb.end, limb.tip, share=0):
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
    walked = walked_bones(rig)
    controls = []
    guided = set(chosen) - {probe.bone for probe in probes}
    for control in chosen.values():
        parent = real_parents[control.bone]
        others = {bone: e for bone, e in errors.items() if bone != control.bone and parent >= 0}
        holders = [bone for bone, (following, _) in others.items() if following[parent] < ALIKE]
        nearest = min(holders, key=lambda bone: (errors[bone][0] < ALIKE).sum(), default=None)
        carrier = (
            parent if parent in walked else STILL if nearest is None else chosen[nearest].follows
        )
        if control.bone in guided and parent in guided:
            controls.append(replace(control, carrier=chosen[parent].follows))
            continue
        rest = [probe for probe in probes if probe.bone not in (control.bone, nearest)]
        in_leg = any(control.follows in leg.bones.all for leg in rig.legs)
        if in_leg and parent >= 0 and any(probe.parts(parent, nearest) for probe in rest):
            carrier = OBSERVED  # the rig's own IK swings the parent, as with a paw's heel
        controls.append(replace(control, carrier=carrier))
    return controls
