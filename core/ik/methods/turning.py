"""Turn bones by geometry, within their limits, for the methods that think in joint positions."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...maths.arrays import Array, apply, dot, inverse, norm, reject, unit
from ...maths.rotations import about, between, nearest_rotation, signed_angle, to_vector
from ...maths.series import blur
from ..forest import Forest
from ..kinematics import Kinematics
from ..settings import SolverSettings

CALM_TWIST = 0.1  # radians a frame
SPREAD = 16  # frames to each side, over which any faster twist is spread


@dataclass(frozen=True, eq=False)
class Tree:
    """A forest's nodes are its slots' heads, then its effectors' points."""

    children: dict[int, list[int]]  # the nodes that each turning slot leads to; parents come first
    fitted: dict[int, list[int]]  # the nodes that its turn answers for
    levels: list[list[int]]  # the turning slots, by how many others are above them
    has_locks: bool


@lru_cache(maxsize=8)
def tree_of(forest: Forest) -> Tree:
    joints = sorted(set(forest.hinge_slots.tolist()))
    children: dict[int, list[int]] = {slot: [] for slot in joints}
    pulled = np.flatnonzero(forest.firm)
    nodes = [(len(forest.bones) + i, forest.effector_slots[i]) for i in pulled.tolist()]
    busy = [slot for slot in joints if forest.above[slot, forest.effector_slots[pulled]].any()]
    for node, holder in [(slot, forest.parent_slots[slot]) for slot in busy] + nodes:
        if above := [slot for slot in joints if holder >= 0 and forest.above[slot, holder]]:
            children[above[-1]].append(node)
    depths = forest.above[np.ix_(busy, busy)].sum(axis=0)
    levels = [np.array(busy)[depths == depth].tolist() for depth in np.unique(depths)]
    # A joint with a locked axis cannot follow its node alone, so those above it look further.
    partial = [slot for slot in busy if (forest.hinge_slots == slot).sum() < 3]
    below: dict[int, list[int]] = {}
    for slot in reversed(busy):
        below[slot] = [n for child in children[slot] for n in (child, *below.get(child, ()))]
    fitted = {s: below[s] if forest.above[s, partial].any() else children[s] for s in busy}
    return Tree({slot: children[slot] for slot in busy}, fitted, levels, bool(partial))


def nodes_of(state: Kinematics) -> Array:
    return np.concatenate([state.heads, state.points], axis=1)


def with_rotations(state: Kinematics, slots: list[int], rotations: Array) -> Kinematics:
    """Give slots the nearest that their limits allow to `rotations` (frames, slots, 3, 3)."""
    forest = state.forest
    problem = state.problem
    turns = np.zeros_like(problem.angles)
    turns[:, slots] = problem.unknowns_for(slots, rotations)
    mine = np.flatnonzero((forest.hinge_slots == np.array(slots)[:, None]).any(axis=0))
    q = state.q.copy()
    q[:, mine] = turns[:, forest.hinge_slots[mine], forest.hinge_places[mine]]
    return Kinematics(problem, problem.clamp(q))


def hinge_axis(state: Kinematics, slot: int) -> Array | None:
    """(frames, 3) in the slot's mount, if it has only one hinge."""
    mine = np.flatnonzero(state.forest.hinge_slots == slot)
    return state.axes[:, mine[0]] if len(mine) == 1 else None


def swing(state: Kinematics, slot: int, start: Array, end: Array) -> Array:
    """The shortest turn that a slot can make from one vector toward another, in its mount."""
    if (axis := hinge_axis(state, slot)) is not None:
        return about(axis, signed_angle(start, end, axis))
    defined = (norm(start) > 1e-6 * norm(end)) & (norm(end) > 1e-6 * norm(start))
    return between(unit(start), unit(np.where(defined[:, None], end, start)))


def fitted(state: Kinematics, slot: int, wanted: Array, reference: Array) -> Array:
    """The rotation, swung from `reference` without twist, that takes a slot's nodes to `wanted`."""
    arms, ends = _levers(state, slot, wanted)
    if norm(arms @ state.mounts[:, slot].swapaxes(1, 2)).max() < 1e-5 * state.problem.lengths.min():
        return np.asarray(reference)  # a bone of no length
    arms = arms @ state.rotations[:, slot] @ reference.swapaxes(1, 2)
    if (axis := hinge_axis(state, slot)) is not None:
        return np.asarray(about(axis, _hinge_turn(arms, ends, axis)) @ reference)
    turn = swing(state, slot, arms.sum(axis=1), ends.sum(axis=1))
    if arms.shape[1] > 1:
        spread = ends.swapaxes(1, 2) @ arms
        turn = nearest_rotation(spread + 1e-6 * np.abs(spread).max() * turn)
    return np.asarray(turn @ reference)


def with_hinges_fitted(state: Kinematics, slots: list[int], wanted: Array) -> Kinematics:
    """As `fitted`, for slots that have one hinge each, whose angles need not be found again."""
    forest = state.forest
    q = state.q.copy()
    for slot in slots:
        hinge = int((forest.hinge_slots == slot).argmax())
        q[:, hinge] += _hinge_turn(*_levers(state, slot, wanted), state.axes[:, hinge])
    return Kinematics(state.problem, state.problem.clamp(forest.unwound(q)))


def _levers(state: Kinematics, slot: int, wanted: Array) -> tuple[Array, Array]:
    """(frames, nodes, 3) in a slot's mount: from its head to its nodes, and to their goals."""
    children = tree_of(state.forest).fitted[slot]
    head = state.heads[:, slot, None]
    unmount = state.unmount(slot).swapaxes(1, 2)
    return (nodes_of(state)[:, children] - head) @ unmount, (wanted[:, children] - head) @ unmount


def _hinge_turn(arms: Array, ends: Array, axis: Array) -> Array:
    """The angle about `axis` (frames, 3) that brings the `arms` nearest to the `ends`."""
    spread = ends.swapaxes(1, 2) @ arms
    twist = (spread - spread.swapaxes(1, 2))[:, (2, 0, 1), (1, 2, 0)]
    cosine = np.einsum("fii->f", spread) - dot(axis, apply(spread, axis))
    still = 1e-9 * (arms**2).sum(axis=(1, 2))  # holds a hinge that points along its own chain
    return np.asarray(np.arctan2(dot(twist, axis), cosine + still))


def finished(state: Kinematics, settings: SolverSettings) -> Array:
    return (untwisted(state) if settings.untwist else state).q


def untwisted(state: Kinematics, continuous: bool = False) -> Kinematics:
    """The same joint positions, with no bone twisted about its own length from the input pose.

    It is left alone if the twist has a use: to carry a hinge, or to meet a pole or an orientation.
    Near half a turn, a bone without twist whirls round; `continuous` frames spread that out.
    """
    forest = state.forest
    wanted = nodes_of(state)
    if forest.restricted or forest.aimed:
        return state
    for slots in tree_of(forest).levels:
        rotations = [fitted(state, s, wanted, state.problem.pose.rotation[:, s]) for s in slots]
        if continuous:
            rotations = [
                _unwhirled(state, *each, wanted) for each in zip(slots, rotations, strict=True)
            ]
        state = with_rotations(state, slots, np.stack(rotations, axis=1))
    return state


def _unwhirled(state: Kinematics, slot: int, rotations: Array, wanted: Array) -> Array:
    if len(children := tree_of(state.forest).children[slot]) > 1:
        return rotations
    along = unit(
        apply(inverse(state.mounts[:, slot]), wanted[:, children[0]] - state.heads[:, slot])
    )
    turns = rotations @ state.problem.pose.rotation[:, slot].swapaxes(1, 2)
    own = apply(turns.swapaxes(1, 2), along)
    carried = between(along[:-1], along[1:]) @ turns[:-1] @ between(own[1:], own[:-1])
    twists = dot(to_vector(turns[1:] @ carried.swapaxes(1, 2)), along[1:])
    whirl = np.r_[0, np.cumsum(twists - np.clip(twists, -CALM_TWIST, CALM_TWIST))]
    return np.asarray(about(along, blur(whirl, SPREAD) - whirl) @ rotations)


def swivelled(state: Kinematics) -> Kinematics:
    """Turn each limb that has a pole about its root-to-tip line, to face that pole."""
    forest = state.forest
    for index in np.flatnonzero(forest.weights("pole_weight")).tolist():
        limb = forest.limbs[index]
        places = (
            state.points[:, index],
            state.heads[:, limb.middle],
            state.problem.poles_world[:, index],
        )
        unmount = inverse(state.mounts[:, limb.root])
        root = state.heads[:, limb.root]
        tip, middle, pole = (apply(unmount, place - root) for place in places)
        line = unit(tip)
        bent = norm(reject(middle, line)) > 1e-4 * norm(tip)
        turn = about(line, signed_angle(middle, pole, line) * bent)
        state = with_rotations(state, [limb.root], (turn @ state.rotations[:, limb.root])[:, None])
    return state
