"""Decide which control does the work of which bone, from how the rig answers a nudge."""

from dataclasses import dataclass, field

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.rig import Rig
from ..maths.arrays import Array, cross, norm, unit
from ..maths.rotations import orthonormal
from ..skeleton import lineage
from .carriers import on_trunk, with_carriers
from .control import STILL, TORSO, TRAVEL, Control
from .controls import Controls
from .limbs import trimmed_limbs
from .linkage import Linkage, link
from .probe import ALIKE, Probe
from .roll import Roll, find_roll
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
    choice = _Choice(rig, probes)
    limbs = _limbs(rig)
    choice.adopt(_root_and_torso(rig, choice.free, limbs[: len(rig.legs)]))
    for limb in limbs:
        choice.adopt(_end_and_pole(rig, choice.free, limb, real_parents))
    spare = {probe.bone for probe in choice.free}
    choice.adopt(aims(rig, solvers, list(choice.followers.values()), spare, real_parents))
    sockets = [probe.bone for probe in choice.free if probe.bone in rig.sockets]
    choice.adopt([Control(socket, socket, turn=True, place=True) for socket in sockets])

    bent = [bone for bone in bent if bone not in rig.sockets]
    linkage = choice.link(bent)
    bending = [probe for probe in probes if probe.bone in choice.others]
    rolls = choice.find_rolls()
    choice.adopt_turners(but=bent)

    tried = [probe for probe in probes if probe.bone in choice.followers]
    choice.adopt([guide for guide in guides(rig, solvers) if guide.bone not in choice.followers])
    followers = with_carriers(rig, choice.followers, tried, real_parents, walked_bones(rig))
    followers = [on_trunk(each, real_parents[each.bone], bending, bent) for each in followers]

    trimmed = trimmed_limbs(rig, followers, choice.unused, real_parents)
    return Controls(followers, rig.body, linkage, rolls, trimmed, [TrimMemory() for _ in trimmed])


@dataclass(eq=False)
class _Choice:
    """The controls that have been given a job so far."""

    rig: Rig
    probes: list[Probe]
    followers: dict[int, Control] = field(default_factory=dict)
    others: set[int] = field(default_factory=set)

    @property
    def unused(self) -> list[Probe]:
        taken = self.others.union(self.followers)
        return [probe for probe in self.probes if probe.bone not in taken]

    @property
    def free(self) -> list[Probe]:
        return [probe for probe in self.unused if probe.is_free]

    def adopt(self, controls: list[Control]) -> None:
        self.followers.update({control.bone: control for control in controls})

    def following(self, bone: int) -> list[Probe]:
        own = {each.bone for each in self.followers.values() if each.follows == bone}
        return [probe for probe in self.probes if probe.bone in own]

    def link(self, bent: list[int]) -> Linkage | None:
        if not (torsos := self.following(TORSO)):
            return None
        stirring = [probe for probe in self.probes if probe.bone >= torsos[0].bone]
        top = TRAVEL if self.following(TRAVEL) else STILL
        linkage = link(self.rig, bent, self.unused, stirring, torsos[0], top)
        self.others.update(linkage.controls if linkage else ())
        return linkage

    def find_rolls(self) -> list[Roll]:
        """For the feet that are on IK."""
        placed = {each.follows for each in self.followers.values() if each.place}
        legs = [leg for leg in self.rig.legs if leg.bones.foot in placed]
        rolls = [roll for leg in legs if (roll := find_roll(self.rig, leg, self.free))]
        self.others.update(roll.control for roll in rolls)
        return rolls

    def adopt_turners(self, but: list[int]) -> None:
        """A bone that is free turns itself. Its parent would do so about another point."""
        rig = self.rig
        own = walked_bones(rig)
        for probe in sorted(self.free, key=lambda probe: probe.bone not in own):
            bone = _bone_turned(rig, probe)
            if bone is None or bone in but:
                continue
            rivals = [each for each in self.following(bone) if self.followers[each.bone].turn]
            if all(_holds_toes(rig, each, bone) for each in rivals):
                self.adopt([Control(probe.bone, bone, turn=True, place=bone in rig.sockets)])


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
