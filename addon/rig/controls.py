"""Find the controls of a rig that has constraints, and keep them until the rig changes."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.anatomy.rig import Rig, build_rig
from ...core.anatomy.spec import RigSpec
from ...core.controls.choose import choose_controls, walked_bones
from ...core.controls.control import TORSO
from ...core.controls.controls import Controls
from ...core.controls.linkage import bent_bones
from ...core.controls.probe import Probe
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.skeleton import lineage
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints
from ..blender.playback import skin_disabled
from ..blender.rows import COLUMNS
from .probing import Prober, dependencies

MOST_KNOWN = 8  # rigs
MOMENT = 3000  # controls to try, times the bones of the rig: about a tenth of a second
SCRAMBLE = 0.05  # the size of the changes to every channel, by which a rig is told from others
SAME = 2e-5  # leg lengths


class NoControl(SurefootError):
    """Constraints hold some of the bones that a walk moves."""

    def __init__(self, message: str, armature: Armature, bones: set[int]) -> None:
        super().__init__(message)
        self.armature = armature
        self.bones = bones


@dataclass(eq=False)
class _Known:
    settings: tuple[object, ...]
    poses: Array  # (2, bones, 4, 4) standing and scrambled, in the body's frame
    bent: list[int]
    untried: list[list[int]]  # the bones that the animator sees; and if those fail, the others
    probes: list[Probe] = field(default_factory=list)
    controls: Controls | None = None
    fault: str = ""


_known: list[_Known] = []  # the last used comes last


def forget_controls() -> None:
    _known.clear()


def with_controls(
    armature: Armature, rig: Rig, rows: Array, taught: Collection[int] = ()
) -> tuple[Rig, Controls | None]:
    """The controls to key, or None for a plain skeleton; and the rig, less what none can move.

    The armature must be borrowed, and `rows` is its standing pose. Corrections bend the `taught`
    bones.
    """
    known = _recall(armature, rig, rows, taught)
    if known is None:
        return rig, None
    _study(known, Prober(armature, rig, rows, known.bent), len(armature.bones))
    controls = known.controls
    if known.fault or controls is None:
        raise NoControl(known.fault, armature, _upstream(armature, rig))

    movable = controls.movable
    legs = [leg.spec if leg.bones.toe in movable else replace(leg.spec, toe="") for leg in rig.legs]
    if legs != [leg.spec for leg in rig.legs]:
        forward = np.linalg.solve(rig.figure.world[:3, :3], rig.placement[1])
        body = rig.figure.skeleton.bones[rig.body].name if rig.body >= 0 else ""
        spec = RigSpec(tuple(legs), body, tuple(forward), rig.arm_spread, rig.chains)
        rig = build_rig(rig.figure, spec)
    return replace(rig, movable=movable), controls


def study_controls(armature: Armature, rig: Rig, rows: Array, taught: Collection[int]) -> bool:
    """Do a moment's worth of what `with_controls` must learn. Returns whether there is more."""
    known = _recall(armature, rig, rows, taught)
    if known:
        count = max(MOMENT // len(armature.bones), 1)
        _study(known, Prober(armature, rig, rows, known.bent), count)
    return bool(known and known.untried)


def _upstream(armature: Armature, rig: Rig) -> set[int]:
    parents = armature.skeleton.parents
    return {above for bone in walked_bones(rig) for above in lineage(parents, bone)}


def _recall(armature: Armature, rig: Rig, rows: Array, taught: Collection[int]) -> _Known | None:
    """A rig is known by how it acts, so a change to a constraint or a switch is noticed."""
    upstream = _upstream(armature, rig)
    if not armature.constrained & upstream:
        return None

    bent = bent_bones(rig, taught)
    settings = (
        [(bone.name, bone.parent, bone.rotation_mode) for bone in armature.skeleton.bones],
        [(leg.bones, list(leg.sole.bones)) for leg in rig.legs],
        [arm.bones for arm in rig.trunk.all_arms],
        (rig.body, bent, rig.sockets, armature.constrained, armature.solvers),
        (armature.mechanism.tobytes(), armature.locks().tobytes()),
    )
    poses = np.array([rig.standing, rig.to_body @ rig.figure.world @ _scrambled(armature, rows)])
    for known in _known:
        if known.settings == settings and np.allclose(known.poses, poses, rtol=SAME, atol=SAME):
            _known.remove(known)
            break
    else:
        candidates = dependencies(armature, upstream.union(bent))
        hidden = {bone for bone in candidates if armature.mechanism[bone]}
        untried = [sorted(candidates - hidden), sorted(hidden - armature.constrained)]
        known = _Known(settings, poses, bent, untried)
    _known[:] = [*_known, known][-MOST_KNOWN:]
    return known


def _scrambled(armature: Armature, rows: Array) -> Array:
    """The matrices in a pose that stirs every bone, and is always the same."""
    changes = SCRAMBLE * np.random.default_rng(0).uniform(-1, 1, rows.shape)
    changes[:, COLUMNS["location"]] *= [[bone.length] for bone in armature.skeleton.bones]
    armature.write_rows(rows + changes)
    evaluate()
    return armature.matrices()


def _study(known: _Known, prober: Prober, count: int) -> None:
    """Try up to `count` bones of each group, and choose the controls when a group is finished."""
    armature = prober.armature
    while known.untried:
        bones = known.untried[0]
        with skin_disabled(armature.object):
            known.probes += [prober.probe(bone) for bone in bones[:count]]
        del bones[:count]
        if bones:
            return

        probes = sorted(known.probes, key=lambda probe: probe.bone)
        parents = armature.skeleton.parents
        known.controls = choose_controls(prober.rig, probes, armature.solvers, parents, known.bent)
        known.fault = _fault(armature, prober.rig, known.controls)
        known.untried = known.untried[1:] if known.fault else []
    known.probes = []


def _fault(armature: Armature, rig: Rig, controls: Controls) -> str:
    """Why these controls cannot make the rig walk, if they cannot."""
    placed = controls.placed
    # A bone of an IK chain can be keyed, but its constraint has the last word.
    turned = {
        c.follows for c in controls.followers if c.turn and c.bone not in armature.constrained
    }
    stuck = (
        []
        if any(each.follows == TORSO for each in controls.followers)
        else lineage(armature.skeleton.parents, rig.legs[0].bones.chain[0])[1:]
    )
    for leg in rig.legs:
        if not placed & ({leg.bones.end, leg.bones.toe} - {-1}) and len(
            turned.intersection(leg.bones.chain)
        ) < min(len(leg.bones.chain), 2):
            stuck = leg.bones.all
    if not stuck:
        return ""
    bones = [armature.bones[index] for index in stuck]
    bone = next((bone for bone in bones if active_constraints(bone)), bones[0])
    cause = next(
        (f'its constraint "{c.name}"' for c in active_constraints(bone)), "its drivers or locks"
    )
    return (
        f'No bone of this armature controls "{bone.name}", because of {cause}. Turn that off, '
        "or let a bone of this armature drive it."
    )
