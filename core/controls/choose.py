"""Decide which control does the work of which bone, from how the rig answers a nudge."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.rig import Rig
from ..maths.arrays import Array, cross, norm, unit
from ..maths.rotations import orthonormal
from ..skeleton import lineage
from .control import OBSERVED, STILL, TORSO, TRAVEL, Control
from .controls import Controls
from .limbs import trimmed_limbs
from .linkage import link
from .probe import ALIKE, Probe
from .roll import find_roll
from .solvers import Solver, aims, guides
from .trim_memory import TrimMemory

AT_JOINT = 0.03  # leg lengths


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
    rig: Rig, probes: list[Probe], solvers: list[Solver], real_parents: list[int], bent: list[int]
) -> Controls:
    """`probes` come outermost first, and the first that can do a job gets it.

    `bent` are the bones outside the limbs that need a control.
    """
    chosen: dict[int, Control] = {}
    linked: list[int] = []
    limbs = _limbs(rig)

    def unused() -> list[Probe]:
        return [probe for probe in probes if probe.bone not in chosen and probe.bone not in linked]

    def free() -> list[Probe]:
        return [probe for probe in unused() if probe.is_free]

    def adopt(*controls: Control) -> None:
        chosen.update({control.bone: control for control in controls})

    adopt(*_root_and_torso(rig, free(), limbs[: len(rig.legs)]))
    torso = next((p for p in probes if p.bone in chosen and chosen[p.bone].follows == TORSO), None)
    top = TRAVEL if len(chosen) > 1 else STILL
    for limb in limbs:
        adopt(*_end_and_pole(rig, free(), limb, real_parents))
    spare = {probe.bone for probe in free()}
    adopt(*aims(rig, solvers, list(chosen.values()), spare, real_parents))
    sliding = rig.sockets
    for socket in (probe.bone for probe in free() if probe.bone in sliding):
        adopt(Control(socket, socket, turn=True, place=True))

    bent = [bone for bone in bent if bone not in sliding]
    stirring = [probe for probe in probes if torso and probe.bone >= torso.bone]
    linkage = link(rig, bent, unused(), stirring, torso, top) if torso else None
    linked += linkage.controls if linkage else []
    on_ik = [
        leg
        for leg in rig.legs
        if any(c.place and c.follows == leg.bones.foot for c in chosen.values())
    ]
    rolls = [roll for leg in on_ik if (roll := find_roll(rig, leg, free()))]
    bending = [probe for probe in probes if probe.bone in linked]
    linked += [roll.control for roll in rolls]

    # A bone that is free turns itself. Its parent could do that too, but about another point.
    own = walked_bones(rig)
    for probe in sorted(free(), key=lambda probe: probe.bone not in own):
        bone = _bone_turned(rig, probe)
        if bone is None or bone in bent:
            continue
        rivals = [p for p in probes if p.bone in chosen and chosen[p.bone].follows == bone]
        if not any(chosen[p.bone].turn and not _holds_toes(rig, p, bone) for p in rivals):
            adopt(Control(probe.bone, bone, turn=True, place=bone in sliding))
    guiding = [guide for guide in guides(rig, solvers) if guide.bone not in chosen]
    followers = [probe for probe in probes if probe.bone in chosen]
    adopt(*guiding)

    carried = _with_carriers(rig, chosen, followers, real_parents)
    carried = [_on_trunk(each, real_parents[each.bone], bending, bent) for each in carried]
    trimmed = trimmed_limbs(rig, carried, unused(), real_parents)
    return Controls(carried, rig.body, linkage, rolls, trimmed, [TrimMemory() for _ in trimmed])


def _root_and_torso(rig: Rig, probes: list[Probe], legs: list[_Limb]) -> list[Control]:
    hips = [leg.chain[0] for leg in legs]
    movers = [p for p in probes if all(p.carries(hip, rig.joints[hip]) for hip in hips)]
    has_root = len(movers) > 1 and all(movers[0].carries(leg.end, leg.tip) for leg in legs)
    jobs = zip(movers, [TRAVEL, TORSO] if has_root else [TORSO], strict=False)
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
        pulls = pulls and not _stretches(rig, probe, limb)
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


def _stretches(rig: Rig, probe: Probe, limb: _Limb) -> bool:
    """Whether a control draws the shin out after it, as a tweak does, and leaves the knee."""
    knee = limb.chain[len(limb.chain) // 2]
    return (
        len(limb.chain) > 1
        and probe.carries(knee, rig.joints[knee], share=0)
        and probe.carries(limb.chain[-1], limb.tip)
    )


def _bone_turned(rig: Rig, probe: Probe) -> int | None:
    """The one bone whose turning a control does, with all that hangs from that bone."""
    if probe.turned is None:
        return None
    following = probe.turn_errors[0]
    # A twist bone takes only the swing of the control at its joint.
    here = norm(rig.joints - rig.joints[probe.bone]) < AT_JOINT
    turned = [
        bone
        for bone in walked_bones(rig)
        if following[bone] < ALIKE or (here[bone] and probe.swings(bone, rig.standing[bone, :3, 1]))
    ]
    if not turned:
        return None
    top = min(turned, key=lambda bone: len(lineage(rig.figure.skeleton.parents, bone)))
    leg = next((leg.bones.all for leg in rig.legs if top in leg.bones.all), [probe.bone])
    below = descendants(rig.figure.skeleton.parents, leg[0]) & rig.figure.deforms
    joints = np.vstack([rig.joints[leg], rig.joints[below]])  # a heel pivots on the toes
    at_joint = norm(joints - rig.joints[probe.bone]).min() < AT_JOINT
    return top if at_joint else None


def _holds_toes(rig: Rig, probe: Probe, foot: int) -> bool:
    """Whether a control turns only what is under a foot, so that another may turn the foot."""
    soles = [leg.sole.bones for leg in rig.legs if leg.bones.foot == foot]
    return not probe.turns(foot) and any(probe.turns(bone) for sole in soles for bone in sole)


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


def _on_trunk(control: Control, parent: int, bending: list[Probe], bent: list[int]) -> Control:
    """Where the torso carries a control, find the part of the trunk that does."""
    if control.carrier != TORSO or not bending:
        return control
    turns = np.concatenate([p.axial[..., :3, :3] for p in bending if p.axial is not None])
    options = np.concatenate([np.broadcast_to(np.eye(3), turns[:, :1].shape), turns[:, bent]], 1)
    errors = np.abs(options - turns[:, parent, None]).sum(axis=(0, 2, 3)).round(3)
    return replace(control, carrier=[TORSO, *bent][errors.argmin()])
