"""Keep a solve above the ground and over its feet.

Which ground is under the body, and which feet are planted, depend on the solution. So they are
found again from each solution, until it suits them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.figure import descendants
from ..anatomy.legs.bones import LegBones
from ..ground.surfaces import Ground
from ..ik.forest import Forest
from ..ik.kinematics import Kinematics
from ..ik.newton import ALL, energy
from ..ik.objectives.balance import SIDES, Balance
from ..ik.objectives.ground import AboveGround
from ..ik.problem import Problem
from ..ik.settings import Solution
from ..maths.arrays import UP, Array, dot, inverse_affine, smoothstep, transform, unit
from ..progress import Job, finish, part
from .bulk import Bulk
from .given import Given

PASSES = 3
LOWEST = 4  # points of skin on each bone that are held above the ground
HEAVIEST = 8  # parts whose own lowest point is held too, since one bone may carry several
PROBE = 0.3  # of the longest chain: how far above a point the ground is looked for
SUNK = 0.02  # the same: the input pose may keep skin this deep in the ground
LIFTED = 0.06  # the same: a foot this far above the lowest bears no weight
MARGIN = 0.4  # the share by which each sole is shrunk, to keep the weight off its edges


@dataclass(frozen=True, eq=False)
class Parts:
    """The bulk as the forest carries it. Slot -1 is the world."""

    slots: Array  # (parts,)
    frames: Array  # (frames, parts, 4, 4) each part's bone, in its slot's frame
    bulk: Bulk
    feet: list[Array]  # a mask of the parts in each

    def placed(self, state: Kinematics) -> Array:
        held = state.matrices[:, self.slots]
        return np.where(self.slots[:, None, None] < 0, self.frames, held @ self.frames)


@dataclass(frozen=True, eq=False)
class Support:
    parts: Parts | None = None  # None asks for nothing
    ground: Ground | None = None
    ground_weight: float = 0.0
    balance_weight: float = 0.0

    @staticmethod
    def of(
        forest: Forest,
        given: Given,
        bulk: Bulk,
        ground: Ground | None,
        legs: list[LegBones],
        ground_weight: float,
        balance_weight: float,
    ) -> "Support":
        slots = np.array([forest.holder(bone) for bone in bulk.bones.tolist()])
        placed = given.placed(bulk.bones)
        carried = inverse_affine(given.placed(forest.bones))[:, slots] @ placed
        parents = forest.skeleton.parents
        below = [
            [descendants(parents, b)[bulk.bones] for b in (leg.end, leg.chain[0])] for leg in legs
        ]
        feet = [foot if foot.any() else leg for foot, leg in below if foot.any() or leg.any()]
        parts = Parts(slots, np.where(slots[:, None, None] < 0, placed, carried), bulk, feet)
        return Support(parts, ground, ground_weight, balance_weight)

    def solve(
        self,
        problem: Problem,
        start: Array | None,
        solver: Callable[[Problem, Array | None], Solution],
    ) -> Solution:
        def at_once(each: Problem, q: Array | None) -> Job[Solution]:
            yield 0.0
            return solver(each, q)

        return finish(self.passes(problem, start, at_once))

    def passes(
        self,
        problem: Problem,
        start: Array | None,
        solver: Callable[[Problem, Array | None], Job[Solution]],
    ) -> Job[Solution]:
        """`solver` is given the last solution, if there is one."""
        if self.parts is None:
            return (yield from solver(problem, start))
        extras = () if start is None else self._objectives(self.parts, Kinematics(problem, start))
        for done in range(PASSES + 1):
            job = solver(replace(problem, extras=(*problem.extras, *extras)), start)
            solution = yield from part(job, done / (PASSES + 1), (done + 1) / (PASSES + 1))
            state = Kinematics(problem, solution.q)
            start = solution.q
            before = energy(extras, state, ALL)
            extras = self._objectives(self.parts, state)
            if np.abs(np.sqrt(energy(extras, state, ALL)) - np.sqrt(before)).max() < 0.02:
                break
        return solution

    def no_worse(self, problem: Problem) -> tuple[Balance, ...]:
        """Balance for feet that keep their input places. It may lean as far as the input does."""
        if self.parts is None or not self.parts.feet:
            return ()
        state = Kinematics(problem, np.zeros_like(problem.lower))
        skin = transform(self.parts.placed(state)[:, :, None], self.parts.bulk.hulls)
        balance = self._balance(self.parts, state, skin)
        centre = balance.masses @ transform(state.matrices, balance.centres)
        return (replace(balance, edges=np.maximum(balance.edges, centre @ SIDES.T)),)

    def _objectives(self, parts: Parts, state: Kinematics) -> tuple[AboveGround | Balance, ...]:
        skin = transform(parts.placed(state)[:, :, None], parts.bulk.hulls)
        found: list[AboveGround | Balance] = []
        if self.ground_weight and (parts.slots >= 0).any():
            found.append(self._above_ground(parts, state, skin))
        if self.balance_weight and parts.feet:
            found.append(self._balance(parts, state, skin))
        return tuple(found)

    def _above_ground(self, parts: Parts, state: Kinematics, skin: Array) -> AboveGround:
        frames = np.c_[: len(skin)]
        reach = state.problem.lengths.max()
        slots = np.unique(parts.slots[parts.slots >= 0])
        lowest = []
        for slot in slots:
            own = skin[:, parts.slots == slot].reshape(len(skin), -1, 3)
            # The lowest all round, since a tilt may bring any of them down.
            leans = unit(UP + 0.5 * SIDES[:: len(SIDES) // LOWEST])
            lowest.append(own[frames, (own @ leans.T).argmin(axis=1)])
        by_mass = np.argsort(-parts.bulk.masses * (parts.slots >= 0), kind="stable")
        heavy = by_mass[: min(HEAVIEST, (parts.slots >= 0).sum())]
        lowest.append(skin[frames, heavy, skin[..., 2][:, heavy].argmin(axis=2)])
        points = np.concatenate(lowest, axis=1)
        slots = np.r_[slots.repeat(LOWEST), parts.slots[heavy]]
        heights, normals = self._under(parts, state, points)
        levels = dot(np.concatenate([points[..., :2], heights[..., None]], axis=-1), normals)
        local = transform(inverse_affine(state.matrices)[:, slots], points)
        at_rest = Kinematics(state.problem, np.zeros_like(state.q)).track(slots, local).value
        sunk = levels - dot(at_rest, normals)
        levels -= np.where(sunk < SUNK * reach, np.maximum(sunk, 0), 0)
        strongest = max(state.forest.weights("weight").max(), 1)  # no target may outweigh it
        return AboveGround(self.ground_weight * strongest, slots, local, normals, levels)

    def _balance(self, parts: Parts, state: Kinematics, skin: Array) -> Balance:
        reach = state.problem.lengths.max()
        bulk = parts.bulk
        feet = [skin[:, mask].reshape(len(skin), -1, 3) for mask in parts.feet]
        soles = np.stack([f[np.arange(len(f)), f[..., 2].argmin(axis=1)] for f in feet], axis=1)
        lifts = soles[..., 2] - self._under(parts, state, soles)[0]
        bearing = 1 - smoothstep((lifts - lifts.min(axis=1, keepdims=True)) / (LIFTED * reach))
        extents = []
        for foot, sole in zip(feet, soles.swapaxes(0, 1), strict=True):
            low = (foot[..., 2] < sole[:, 2:] + LIFTED * reach)[..., None]
            far = np.where(low, foot @ SIDES.T, -np.inf).max(axis=1)
            extents.append(far - MARGIN * (far + np.roll(far, len(SIDES) // 2, axis=1)) / 2)
        # A foot that lifts draws its corner of the polygon in toward the others.
        edges = np.stack(extents, axis=1)
        shares = bearing[..., None]
        planted = np.where(shares > 0.999, edges, -np.inf).max(axis=1, keepdims=True)
        edges = (planted + shares * (edges - planted)).max(axis=1)

        holds = (parts.slots == np.c_[-1 : len(state.forest.bones)]) * bulk.masses
        moments = holds @ transform(parts.frames, bulk.centres)
        masses = holds.sum(axis=1)
        centres = moments[:, 1:] / np.maximum(masses[1:, None], 1e-12)
        return Balance(self.balance_weight, masses[1:], centres, edges - moments[:, 0] @ SIDES.T)

    def _under(self, parts: Parts, state: Kinematics, points: Array) -> tuple[Array, Array]:
        """The heights and upward normals of the ground at points (frames, n, 3)."""
        reach = state.problem.lengths.max()
        origins = points.reshape(-1, 3).copy()
        heights = np.full(len(origins), np.nan)
        normals = np.tile(UP, (len(origins), 1))
        tops = state.heads[..., 2].max(axis=1).repeat(points.shape[1])
        # From just above first, so that a table is not taken for the floor under it.
        for start in (origins[:, 2] + PROBE * reach, tops) if self.ground else ():
            lost = np.isnan(heights)
            origins[:, 2] = start
            heights[lost], normals[lost] = self.ground.cast_down(origins[lost], 10 * reach)  # type: ignore[union-attr]
        normals *= np.where(normals[:, 2:] < 0, -1, 1)
        # Past the edge of the ground there is nothing to rest on. With no ground, there is a floor.
        nothing = parts.bulk.floor if np.isnan(heights).all() else origins[:, 2].min() - 100 * reach
        heights = np.nan_to_num(heights, nan=nothing)
        return heights.reshape(points.shape[:2]), normals.reshape(points.shape)
