"""Build the measured rig that the walk uses from the user's editable description."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import UP, Array, affine, cross, inverse_affine, norm, reject, transform, unit
from ..skeleton import Skeleton, lineage
from .arms import Arm
from .facing import find_facing
from .figure import Figure, descendants, path_length
from .legs.bones import LegBones, resolve
from .legs.leg import Leg
from .legs.measuring import as_limb, measure
from .spec import ChainSpec, RigSpec
from .symmetry import symmetries
from .trunk import Trunk, find_body, find_trunk

MOST_LEGS = 100
FLAT_LEG_DROP = 0.3  # how far below the hips the floor is put for legs that stick straight out
SHORTEST_COLLAR = 0.04  # leg lengths


@dataclass(frozen=True, eq=False)
class Rig:
    """Lengths are in leg lengths, in the body's frame: X forward, Y left, Z up from the floor."""

    figure: Figure
    size: float  # the mean leg length, in world units
    to_body: Array  # (4, 4) from world space, for the standing figure
    legs: list[Leg]
    body: int  # -1 if the roots together are the body
    trunk: Trunk
    underside: Array  # (n, 3) low points of a body that rides near the ground
    movable: frozenset[int] | None = None  # on a control rig, the bones that have a control
    arm_spread: float = 0.0  # as in its spec
    chains: tuple[ChainSpec, ...] | None = None

    @cached_property
    def joints(self) -> Array:
        return transform(self.to_body, self.figure.joints)

    @cached_property
    def standing(self) -> Array:
        """(bones, 4, 4) in the body's frame."""
        return np.asarray(self.to_body @ self.figure.world @ self.figure.matrices)

    @cached_property
    def hips(self) -> Array:
        return np.array([leg.joints[0] for leg in self.legs])

    @cached_property
    def sprawl(self) -> float:
        return float(np.mean([leg.sprawl for leg in self.legs]))

    @property
    def body_bone(self) -> int:
        """The body; or where the roots together are the body, the one that best stands for it."""
        trunk = self.trunk
        roots = (*trunk.back, *trunk.spine, *trunk.beyond, *self.leg_bones)
        return self.body if self.body >= 0 else roots[0]

    @cached_property
    def leg_bones(self) -> list[int]:
        return [bone for leg in self.legs for bone in leg.bones.all]

    @cached_property
    def in_legs(self) -> Array:
        """A mask of the legs' bones and everything below them."""
        return descendants(self.figure.skeleton.parents, *self.leg_bones)

    @cached_property
    def sockets(self) -> list[int]:
        """The bones that move the hips of the legs with no knee."""
        return [leg.socket.bone for leg in self.legs if not leg.folding.bends]

    @cached_property
    def walking_skin(self) -> Array:
        """Points (n, 3) of the body. Arms are left out, since they hang while it walks."""
        flesh = self.figure.flesh
        arms = self.trunk.all_arms
        forearms = descendants(self.figure.skeleton.parents, *(arm.bones[:2][-1] for arm in arms))
        points = transform(self.to_body, flesh.points)[~forearms[flesh.owners]]
        if arms:
            width = max(abs(self.joints[arm.shoulder, 1]) for arm in arms) + 0.1
            points[:, 1] = np.clip(points[:, 1], -width, width)
        return np.vstack([points, *(leg.contact for leg in self.legs)])

    def collar(self, arm: Arm) -> list[int]:
        """The bone that leads out from the chest to an arm, if there is one."""
        trunk = self.trunk
        parents = self.figure.skeleton.parents
        others = [each.shoulder for each in trunk.all_arms if each is not arm] + self.leg_bones
        shared = {bone for other in others for bone in lineage(parents, other)}
        shared.update(trunk.spine, trunk.beyond)
        own = [bone for bone in lineage(parents, arm.shoulder)[1:] if bone not in shared]
        widths = np.abs(self.joints[own, 1] - self.joints[arm.shoulder, 1])
        return [bone for bone, width in zip(own, widths, strict=True) if width > SHORTEST_COLLAR][
            :1
        ]

    @property
    def biped(self) -> bool:
        return len(self.legs) <= 2

    @cached_property
    def is_beast(self) -> bool:
        """Whether it has two pairs of legs with knees, under its body."""
        under = all(leg.sprawl < 0.5 and leg.folding.bends for leg in self.legs)
        return len(self.legs) == 4 and under and not sum(leg.side for leg in self.legs)

    @property
    def feet_radius(self) -> float:
        """From the middle of the body to its farthest foot, along the ground."""
        return max(float(norm(leg.contact[:2])) for leg in self.legs)

    @property
    def placement(self) -> tuple[Array, Array]:
        """Where the figure stands and which way it faces, in world space."""
        to_world = inverse_affine(self.to_body)
        return to_world[:3, 3], unit(to_world[:3, 0])


def resolve_legs(skeleton: Skeleton, spec: RigSpec) -> list[LegBones]:
    if not spec.legs:
        raise SurefootError("This rig has no legs yet. Press Set Up Rig, or add them by hand.")
    if len(spec.legs) > MOST_LEGS:
        raise SurefootError(f"This rig has {len(spec.legs)} legs, and the most is {MOST_LEGS}.")
    legs = [resolve(skeleton, leg, f"Leg {n}") for n, leg in enumerate(spec.legs, start=1)]
    for n, leg in enumerate(legs, start=1):
        above = {bone for end in leg.all for bone in lineage(skeleton.parents, end)}
        for m, other in enumerate(legs, start=1):
            if m != n and (shared := above.intersection(other.all)):
                name = skeleton.bones[min(shared)].name
                raise SurefootError(
                    f'Legs {n} and {m} both depend on the bone "{name}". '
                    "Start each leg at its own hip, or remove one."
                )
    return legs


_latest: list[tuple[tuple[object, ...], Rig]] = []


def measured_rig(figure: Figure, spec: RigSpec) -> Rig:
    """As `build_rig`, but the last is used again if all that it was built from is the same."""
    arrays = [figure.matrices, figure.world, figure.deforms, *vars(figure.pose).values()]
    arrays += vars(figure.skin).values() if figure.skin else ()
    inputs = spec, figure.unit_metres, figure.skeleton.bones, [each.tobytes() for each in arrays]
    if not _latest or _latest[0][0] != inputs:
        _latest[:] = [(inputs, build_rig(figure, spec))]
    return _latest[0][1]


def forget() -> None:
    _latest.clear()


def build_rig(figure: Figure, spec: RigSpec) -> Rig:
    skeleton = figure.skeleton
    leg_bones = resolve_legs(skeleton, spec)
    limbs = [as_limb(figure, bones) for bones in leg_bones]
    lengths = [
        path_length(limb.points[:-1]) + max(limb.points[-2, 2] - limb.points[-1, 2], 0)
        if bones.foot >= 0
        else limb.length
        for limb, bones in zip(limbs, leg_bones, strict=True)
    ]
    size = float(np.mean(lengths))
    if not size > 1e-9 or abs(np.linalg.det(figure.world[:3, :3])) < 1e-27:
        raise SurefootError("The legs have no length. Check that nothing is scaled to zero.")

    forward = unit(reject(figure.world[:3, :3] @ spec.forward, UP))
    if norm(forward) < 0.5:
        forward = find_facing([figure], leg_bones, symmetries(figure)).forward
    origin = np.mean([limb.points[0] for limb in limbs], axis=0)
    origin[2] = min(limb.points[-1, 2] for limb in limbs)
    if all(np.ptp(limb.points[:, 2]) < 0.15 * size for limb in limbs):
        origin[2] -= FLAT_LEG_DROP * size
    axes = np.array([forward, cross(UP, forward), UP]) / size
    to_body = affine(axes, -axes @ origin)

    legs = [
        measure(figure, leg, bones, limb, to_body, [each.chain[0] for each in leg_bones])
        for leg, bones, limb in zip(spec.legs, leg_bones, limbs, strict=True)
    ]
    body = _chosen_body(skeleton, spec.body, leg_bones) if spec.body else find_body(figure, limbs)
    trunk = find_trunk(figure, to_body, legs, body)
    underside = _underside(figure, leg_bones, to_body)
    rig = Rig(figure, size, to_body, legs, body, trunk, underside)
    return replace(rig, arm_spread=spec.arm_spread, chains=spec.chains)


def _chosen_body(skeleton: Skeleton, name: str, legs: list[LegBones]) -> int:
    body = skeleton.index(name, "Body", "Choose it again in Body and Legs, or press Set Up Rig.")
    if not all(body in lineage(skeleton.parents, leg.chain[0])[1:] for leg in legs):
        raise SurefootError(
            f'The body bone "{name}" does not carry every leg. Choose one that does.'
        )
    while skeleton.bones[body].connected:  # such a bone cannot move away from its parent
        body = skeleton.parents[body]
    return body


def _underside(figure: Figure, legs: list[LegBones], to_body: Array) -> Array:
    """The lowest point in each slice along the body."""
    in_legs = descendants(figure.skeleton.parents, *(bone for leg in legs for bone in leg.all))
    points = transform(to_body, figure.flesh.points[~in_legs[figure.flesh.owners]])
    points = points[points[:, 2] < 0.35]
    points = points[np.argsort(points[:, 2], kind="stable")]
    return np.asarray(points[np.unique(np.floor(points[:, 0] / 0.1), return_index=True)[1]])
