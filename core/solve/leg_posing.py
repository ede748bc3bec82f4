"""Pose a leg, so that the skin of its planted sole holds its place."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..body.unfolding import VAULT_SHARE
from ..ground.surfaces import Ground
from ..ik.settings import SolverSettings
from ..maths.arrays import (
    UP,
    Array,
    apply,
    compose,
    dot,
    inverse_affine,
    norm,
    pick,
    reject,
    soft_limit,
    transform,
    unit,
)
from ..maths.rotations import about, between, to_vector
from ..maths.series import resample
from ..plan.plan import Plan
from ..poser import Poser
from ..steps.contact import slip, stance_means
from ..steps.foot_plan import FootPlan
from .hitching import Hitch
from .leg_newton import SMALL_STEP, Finished, LegNewton
from .swinging import eased_frames, let_down, skin_lift, swung_clear, without_snaps, wrist_folding
from .swivel import leg_swivel
from .vaulting import vaulted

MOST_PASSES = 10
# In leg lengths.
CLOSE_ENOUGH = 4e-4
SURE_TO_CLOSE = 5e-3  # a pass leaves under a tenth of such an error, so it is not measured again
PLAIN_SAG = 0.1  # for each radian that the ankle bends
EVEN_SCALE = 1.02  # the most by which one axis is longer than another
FARTHEST_AIM = 0.03  # from its goal, for a leg that could be aimed through its own hip


@dataclass(frozen=True, eq=False)
class PosedLeg:
    """By frame."""

    miss: Array  # from a planted foot to its goal; negative if the leg cannot fold enough
    force: Array  # upward on the hip, with which the leg resists its goal
    stiffness: Array  # how fast that falls as the hip gives
    spare: Array  # how far the hip could rise before a planted foot is out of reach
    overswing: Array  # about the body's Y, by which the thigh would rather pass its limits


def pose_leg(
    rig: Rig, index: int, poser: Poser, plan: Plan, settings: SolverSettings, *, helped: bool
) -> PosedLeg:
    """Solve the leg, look at where its skin is, and solve again to make up the difference.

    Skin that also follows the shin, a blunt tip that rolls, and uneven scale all make some.
    Once the pelvis has `helped`, a stiff leg swings out sideways for whatever it still lacks.
    """
    leg = rig.legs[index]
    planned = plan.feet[index].ankle
    if leg.vault:
        feet = list(plan.feet)
        feet[index] = vaulted(leg, feet[index], poser.head(leg.bones.chain[0]), plan.fps)
        plan = replace(plan, feet=feet)

    foot = plan.feet[index]
    solver = _LegSolver(rig, index, poser, plan, settings)
    hip = solver.hip
    goal = solver.first_goal(swings_out=helped)
    aim = 2 * goal - solver.pose(goal, finish=False) if leg.is_block else goal

    down = np.flatnonzero(foot.planted)
    frames = eased_frames(foot.planted) if leg.is_block and len(down) else np.arange(len(hip))
    rolls_freely = (plan.recorded_feet or leg.is_block) and plan.ground.placements is None
    ground = plan.ground.scenery.still if rolls_freely else None

    # The first guess is near enough to show what the skin does.
    finish = plan.keeps_posed or not len(down)
    worst = np.inf
    for remaining in reversed(range(MOST_PASSES)):
        ankle = solver.pose(aim, finish=finish)
        if not remaining or not len(down) or (worst < SURE_TO_CLOSE and solver.is_steady):
            break
        sole = leg.sole.posed([pick(poser.matrix(bone), down) for bone in leg.sole.bones])
        change = _contact_error(sole, foot, pick(goal - ankle, down), ground)

        # A planted foot goes where its skin says. A swinging one carries that correction over.
        in_reach = foot.planted | (norm(aim - hip) < foot.longest) | leg.is_block
        error = (goal - ankle) * in_reach[:, None]
        shift = change - pick(error, down)
        before = worst
        worst = max(norm(error)[down].max(), norm(shift).max())
        is_stuck = worst > 0.9 * before and remaining < MOST_PASSES - 3
        if finish and (worst < CLOSE_ENOUGH or is_stuck):
            break

        finish = True
        shift = resample(frames, down, shift)
        goal = goal + shift
        aim = aim + shift + error
        if remaining == MOST_PASSES - 1 and solver.sags:
            lift = solver.skin_lift(aim)
            goal = goal + lift
            aim = aim + lift
        if plan.keeps_posed:
            aim = goal + unit(aim - goal) * np.minimum(norm(aim - goal), FARTHEST_AIM)[:, None]

    cramped = norm(goal - hip) < norm(ankle - hip)
    miss = norm(goal - ankle) * foot.planted * np.where(cramped, -1, 1)
    longest = leg.folding.reach + VAULT_SHARE * leg.vault
    spare = np.where(foot.planted, longest - norm((planned if leg.vault else goal) - hip), np.inf)

    finished = solver.finished
    assert finished
    bends = leg.folding.bends  # or else its hip slides, and the pelvis feels nothing
    return PosedLeg(
        miss, finished.force * bends, finished.stiffness * bends, spare, solver.overswing
    )


def pose_leg_near(
    rig: Rig, index: int, poser: Poser, plan: Plan, foot: FootPlan, settings: SolverSettings
) -> None:
    """Put a foot just where `foot` has it, with the least change to its `posed` leg."""
    leg = rig.legs[index]
    bones = leg.bones
    assert foot.posed is not None
    hip = poser.head(bones.chain[0])
    turns, offsets = _aimed(leg, foot.posed, foot.ankle - hip)
    if leg.folding.bends:
        pelvis = poser.skeleton.parents[bones.chain[0]]
        above = poser.turn_of(pelvis) if pelvis >= 0 else plan.body[:, :3, :3]
        turns = LegNewton(rig, index, plan, above, settings).reaching(turns, offsets)

    for bone, turn in zip(bones.chain, turns, strict=True):
        poser.turn(bone, turn)
    if not leg.folding.bends:  # its hip slides instead
        reached = apply(turns, np.diff(leg.joints, axis=0)[:, None]).sum(axis=0)
        slider = leg.socket.bone
        poser.place(slider, poser.head(slider) + foot.ankle - hip - reached)
    if bones.foot < 0:
        return

    for bone in (bones.foot, *bones.beside):
        poser.turn(bone, foot.rotation)
    if poser.skeleton.parents[bones.foot] != bones.chain[-1]:
        shin = bones.chain[-1]
        on_shin = transform(inverse_affine(poser.standing[shin]), leg.joints[-1])
        poser.place(bones.foot, poser.point(shin, on_shin))
    if bones.toe >= 0:
        poser.turn(bones.toe, foot.toe_rotation)


class _LegSolver:
    """Puts a leg's ankle where it is told, over all frames at once."""

    def __init__(
        self, rig: Rig, index: int, poser: Poser, plan: Plan, settings: SolverSettings
    ) -> None:
        leg = rig.legs[index]
        foot = plan.feet[index]
        bones = leg.bones
        self._poser = poser
        self._leg = leg
        self._foot = foot
        self._plan = plan
        self._hitch = None if leg.folding.bends else Hitch(poser, leg, foot, plan)
        self.hip = poser.head(bones.chain[0])
        self.finished: Finished | None = None
        self.is_steady = False  # whether Newton has changed as much as it did the time before

        self._swivel = leg_swivel(leg, foot, plan, self.hip)
        self._manner = None if foot.posed is None or plan.keeps_posed else _manner(leg, foot.posed)
        folds_wrist = leg.folding.wrist and foot.posed is None
        self._wrist = wrist_folding(foot.planted, plan) if folds_wrist else None
        shin = poser.standing[bones.chain[-1]]
        self._ankle_on_shin = transform(inverse_affine(shin), leg.joints[-1])

        parents = poser.skeleton.parents
        pelvis = parents[bones.chain[0]]
        above = poser.turn_of(pelvis) if pelvis >= 0 else plan.body[:, :3, :3]
        self._above = above
        self._hip_limits = rig.figure.limits(bones.chain[0], rig.to_body)
        self.overswing = np.zeros(len(plan.times))
        self._newton = LegNewton(rig, index, plan, above, settings)
        self._on_shin = bones.foot >= 0 and parents[bones.foot] == bones.chain[-1]
        self._ankle_limits = rig.figure.limits(bones.foot, rig.to_body) if self._on_shin else None
        self._toe_limits = rig.figure.limits(bones.toe, rig.to_body) if bones.toe >= 0 else None

    def first_goal(self, *, swings_out: bool) -> Array:
        """The planned ankle, with its swings suited to the leg."""
        leg = self._leg
        foot = self._foot
        plan = self._plan
        if plan.keeps_posed:
            return foot.ankle
        if self._hitch or (swings_out and leg.folding.is_stiff):
            return swung_clear(leg, foot, plan, self.hip)
        goal = without_snaps(leg, foot, plan, self.hip)
        return let_down(leg, foot, plan, self.hip, goal) if foot.posed is None else goal

    @property
    def sags(self) -> bool:
        """Whether the skin of a swinging sole may hang lower than was planned."""
        leg = self._leg
        if leg.bones.foot < 0:
            return False
        if self._foot.posed is not None or self._ankle_limits or leg.sole_sag > PLAIN_SAG:
            return True
        scales = np.linalg.svd(self._poser.standing[leg.bones.foot, :3, :3], compute_uv=False)
        return bool(scales[0] > EVEN_SCALE * scales[-1])

    def skin_lift(self, aim: Array) -> Array:
        self.pose(aim, finish=False)
        sole = self._leg.sole.posed([self._poser.matrix(bone) for bone in self._leg.sole.bones])
        return skin_lift(self._leg, self._foot, self._plan, sole)

    def pose(self, aim: Array, *, finish: bool) -> Array:
        """By the first guess, and then by Newton's method if it is to `finish`.

        Returns where the ankle is, less what it has given on purpose; for a block, the point under
        it that is as low as any.
        """
        poser = self._poser
        chain = self._leg.bones.chain
        hip = self._hitch.follow(aim) if self._hitch else self.hip
        turns, offsets = self._guess(aim - hip)
        if finish and self._hip_limits:
            allowed = self._hip_limits.holding(self._above, turns[0])
            beyond = to_vector(compose(turns[0], allowed.swapaxes(1, 2)))
            self.overswing = dot(beyond, self._plan.body[:, :3, 1])

        finished = self._newton.finish(turns, hip, offsets) if finish else None
        if finished:
            turns = finished.turns
            before = self.finished.change if self.finished else 0.0
            self.is_steady = abs(finished.change - before) < SMALL_STEP
            self.finished = finished

        for bone, turn in zip(chain, turns, strict=True):
            poser.turn(bone, turn)
        ankle = poser.point(chain[-1], self._ankle_on_shin)
        if self._leg.bones.foot >= 0:
            self._pose_foot(turns[-1], ankle, finished)

        if self._leg.is_block:
            up = self._foot.rotation[:, :, 2]
            heights = apply(turns[-1].swapaxes(1, 2), up) @ self._leg.outline.T
            ankle = ankle + up * heights.min(axis=1)[:, None]
        return ankle - finished.give if finished else ankle

    def _guess(self, offsets: Array) -> tuple[Array, Array]:
        """Turns, and the offsets from hip to ankle, softened where they near full reach."""
        leg = self._leg
        foot = self._foot
        if self._plan.keeps_posed and foot.posed is not None and not self._hitch:
            turns, softened = _aimed(leg, foot.posed, offsets)
            return self._newton.reaching(turns, softened), softened

        if self._hitch or (self._manner is not None and not leg.folding.is_stiff):
            turns = self._folded(offsets)
            return turns, apply(turns, np.diff(leg.joints, axis=0)[:, None]).sum(axis=0)

        lengths = leg.folding.softened(norm(offsets), foot.longest)
        return self._folded(offsets), unit(offsets) * lengths[:, None]

    def _folded(self, offsets: Array) -> Array:
        turns = self._leg.folding.solve(offsets, self._swivel, self._foot.longest, self._wrist)
        return turns if self._manner is None else compose(turns, self._manner)

    def _pose_foot(self, shin: Array, ankle: Array, finished: Finished | None) -> None:
        """A foot at the end of its range turns with the shin, and its heel leaves the ground."""
        poser = self._poser
        bones = self._leg.bones
        rotation = self._foot.rotation
        toe_rotation = self._foot.toe_rotation
        if finished and finished.pitch.any():
            axis = self._newton.pitch_axis
            rotation = compose(about(axis, finished.pitch), rotation)
            if bones.toe >= 0:  # it stays down while it is planted
                toe_rotation = compose(
                    about(axis, finished.pitch * self._newton.aloft), toe_rotation
                )
        if self._ankle_limits:
            rotation = self._ankle_limits.holding(shin, rotation)
        if self._toe_limits:
            toe_rotation = self._toe_limits.holding(rotation, toe_rotation)

        for bone in (bones.foot, *bones.beside):
            poser.turn(bone, rotation)
        if not self._on_shin:
            poser.place(bones.foot, ankle)
        if bones.toe >= 0:
            poser.turn(bones.toe, toe_rotation)


def _aimed(leg: Leg, posed: Array, offsets: Array) -> tuple[Array, Array]:
    """As `_guess`, for a leg of any shape, such as one tucked under a dog that is lying down."""
    segments = np.diff(leg.joints, axis=0)
    own = apply(posed, segments[:, None]).sum(axis=0)
    full = float(norm(segments).sum())
    easy = np.clip(norm(own), 0.96 * full, 0.999 * full)

    # Folded flat, a leg would whip round its longest segment.
    least = np.minimum(2 * norm(segments).max() - 0.9 * full, norm(own))
    lengths = soft_limit(np.maximum(norm(offsets), least), easy, 0.9995 * full - easy)
    return compose(between(unit(own), unit(offsets)), posed), unit(offsets) * lengths[:, None]


def _manner(leg: Leg, posed: Array) -> Array:
    """How a clip holds each segment, beyond what the solver would do to reach the same place."""
    offsets = apply(posed, np.diff(leg.joints, axis=0)[:, None]).sum(axis=0)
    solved = leg.folding.solve(offsets, posed[0], np.full(len(offsets), 0.999 * leg.folding.reach))
    return compose(solved.swapaxes(-1, -2), posed)


def _contact_error(sole: Array, foot: FootPlan, shortfall: Array, ground: Ground | None) -> Array:
    """For planted frames: the move that rests the sole on the ground, and stops it slipping."""
    if foot.carried is not None:  # as the ground itself sees it
        back = inverse_affine(foot.carried[foot.planted])
        sole = transform(back[:, None], sole)
        shortfall = apply(back[:, :3, :3], shortfall)
        change = _contact_error(sole, replace(foot, carried=None), shortfall, None)
        return apply(foot.carried[foot.planted, :3, :3], change)
    hold = foot.hold[foot.planted]
    normals = pick(foot.footholds.normals, hold)
    places = pick(foot.footholds.places, hold)
    heights = dot(sole, normals[:, None]) - dot(places, normals)[:, None]
    heights -= pick(foot.footholds.relief, hold)
    if ground is not None:
        lowest = np.arange(len(hold))[:, None], np.argsort(heights, axis=1, kind="stable")[:, :4]
        hits = ground.cast_down(sole[lowest].reshape(-1, 3) + 0.1 * UP, 0.2)[0]
        seen = (sole[lowest][..., 2] - hits.reshape(len(hold), -1)) * normals[:, 2:]
        # A far greater difference is an edge or a riser, not the ground that the foot stands on.
        heights[lowest] = np.where(
            np.abs(seen - heights[lowest] + 0.02) < 0.06, seen, heights[lowest]
        )
    slipped = slip(sole, heights, hold)
    drift = pick(stance_means(slipped + shortfall, hold), hold) - slipped
    return np.asarray(reject(drift, normals) - heights.min(axis=1)[:, None] * normals)
