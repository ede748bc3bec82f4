"""Loose chains lag behind the body on springs. They, hands and a low head avoid the ground."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..anatomy.chains import Chain, chains_of, distances_to
from ..anatomy.figure import descendants, path_length
from ..anatomy.rig import Rig
from ..gait.manner import Manner
from ..gait.pace import Pace
from ..gait.profiles import Value
from ..maths.arrays import UP, Array, apply, compose, norm, smoothstep, transform, unit
from ..maths.rotations import between, from_vector, to_vector
from ..maths.series import distances_along, smooth_cover
from ..maths.springs import lag_behind
from ..plan.plan import Plan
from ..plan.posing import posed_above
from ..poser import Poser
from .layer import Layer

# A chain's tip swings this many times as fast as a pendulum of its length: when slack, and stiff.
SLACK = 1.6
STIFF = 8.0
ROOT_STIFFENING = 0.5  # a joint's rate grows toward the root, by this power of its distance
DAMPING = 0.4
FARTHEST_LAG = 0.5  # of a joint's distance along the chain
SETTLING = 0.25  # seconds in which it comes to rest at the end

# In leg lengths
CLEARANCE = 0.012
HAND_CLEARANCE = 0.04
LOW_HANDS = 0.45  # hands that hang higher never meet the ground
LOW_HEAD = 0.3  # nor does a head that is higher after a nod
SHORTEST_NECK = 0.1
RAY_HEIGHT = 0.5
RELIEF = 0.03  # between footholds; on ground with less, only what is low is looked under

HAND = 0.6  # of the forearm's length
NODDING = 0.6  # radians
STEEPEST_GROUND = 0.9
RAY_EVERY = 0.12  # seconds
FLOOR_SMOOTHING = 0.2  # seconds
STEEPEST_LIFT = 0.9  # a sine
FALLING_SIDE = 0.15  # how firmly what hangs straight down is laid one way, when it is lifted
LAYING = 10  # it is wholly laid from a lift of one in this
LIFTING_PASSES = 2


@dataclass(frozen=True, eq=False)
class FollowThrough(Layer):
    manner: Manner
    loops: bool  # the last frame is the first again

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        assert plan.gait
        held = _low_arms(rig) + _low_head(rig)  # these have muscles, and do not lag
        return _with_chains(rig, plan, held, partial(self._lags, rig, plan))

    def _lags(self, rig: Rig, plan: Plan, chain: Chain, points: Array) -> Array:
        """(points, frames, 3). A chain that a clip or a network moves has its own."""
        lags = np.zeros_like(points)
        own = plan.pose.rotation[:, chain.bones]
        if chain.stiffness >= 1 or np.abs(own - own[0]).max() > 1e-2:
            return lags

        amount: Value = 1.0
        if chain.bones[0] in rig.trunk.tail:
            amount = np.minimum(self.manner.amount("tail", plan.times), 1)
        if not self.loops:
            amount = amount * smoothstep((plan.times[-1] - plan.times) / SETTLING)

        along = distances_along(chain.points)
        pendulum = np.sqrt(Pace.of(rig).gravity / along[-1]) / (2 * np.pi)
        tip_rate = pendulum * SLACK * (STIFF / SLACK) ** chain.stiffness
        for row in range(1, len(points)):
            rate = tip_rate * (along[-1] / along[row]) ** ROOT_STIFFENING
            lag = lag_behind(points[row], plan.fps, float(rate), DAMPING, loops=self.loops)
            softening = np.sqrt(1 + (norm(lag) / (FARTHEST_LAG * along[row])) ** 2)
            lags[row] = lag * (amount / softening)[:, None]
        return lags


@dataclass(frozen=True, eq=False)
class ChainsAboveGround(Layer):
    """For another body's motion, which knows nothing of this one's tail."""

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        return _with_chains(rig, plan, held=[], lags=lambda _, points: np.zeros_like(points))


def _with_chains(
    rig: Rig, plan: Plan, held: list[Chain], lags: Callable[[Chain, Array], Array]
) -> Plan:
    """With the rig's loose chains moved by their `lags`, and all kept out of the ground."""
    chains = chains_of(rig)[0] + held
    if not chains:
        return plan

    poser = posed_above(rig, plan, [chain.bones[-1] for chain in chains])
    bends = dict(plan.bends)
    for chain in chains:
        points = _posed_points(rig, poser, chain)
        is_held = chain in held
        wanted = points if is_held else points + lags(chain, points)
        turns = _turns(plan, chain, points, wanted, is_held=is_held)
        bends |= _bends(plan, poser, chain, turns)
    return replace(plan, bends=bends)


def _low_arms(rig: Rig) -> list[Chain]:
    chains = []
    for arm in rig.trunk.all_arms:
        shoulder, elbow, wrist = arm.points
        tip = wrist + HAND * (wrist - elbow) * arm.is_jointed
        bones = arm.bones[:2]
        points = np.array([shoulder, elbow, tip] if len(bones) == 2 else [shoulder, tip])
        is_movable = rig.movable is None or bones[-1] in rig.movable
        if is_movable and shoulder[2] - path_length(points) < LOW_HANDS:
            chains.append(Chain(bones, points, 1.0, _hand_thickness(rig, bones[-1], points)))
    return chains


def _low_head(rig: Rig) -> list[Chain]:
    """From the root of a level neck to the lowest part of the head, if that is near the floor."""
    figure = rig.figure
    line = [x for x in rig.trunk.to_head if rig.movable is None or x in rig.movable]
    line = [x for x in line if not (descendants(figure.skeleton.parents, x) & rig.in_legs).any()]
    if rig.trunk.upright or not line:
        return []

    in_head = descendants(figure.skeleton.parents, rig.trunk.to_head[-1]) & figure.deforms
    skin = figure.flesh.points[in_head[figure.flesh.owners]]
    points = transform(rig.to_body, np.vstack([figure.tails[in_head], skin]))
    root = rig.joints[line[0]]
    levers = points[:, 0] - root[0]
    gaps = points[:, 2] - NODDING * levers
    gaps[(levers < SHORTEST_NECK) | (points[:, 2] < HAND_CLEARANCE)] = np.inf
    if gaps.min(initial=np.inf) > LOW_HEAD:
        return []
    tip = points[gaps.argmin()]
    return [Chain(line[:1], np.array([root, tip]), 1.0, HAND_CLEARANCE)]


def _hand_thickness(rig: Rig, forearm: int, points: Array) -> float:
    """A toy's may be as thick as its legs are long."""
    flesh = rig.figure.flesh
    skin = transform(rig.to_body, flesh.points[flesh.owners == forearm])
    if rig.figure.skin is None or not len(skin):
        return HAND_CLEARANCE
    return max(float(np.median(distances_to(skin, points))), HAND_CLEARANCE)


def _posed_points(rig: Rig, poser: Poser, chain: Chain) -> Array:
    """(points, frames, 3)"""
    last = chain.bones[-1]
    tip = np.linalg.solve(rig.standing[last], np.append(chain.points[-1], 1))[:3]
    points = [*map(poser.head, chain.bones), poser.point(last, tip)]
    return np.array([each.T for each in points]).swapaxes(1, 2)


def _turns(plan: Plan, chain: Chain, points: Array, wanted: Array, *, is_held: bool) -> list[Array]:
    """Of each bone in the world: toward the next wanted point, but out of the ground."""
    lay = plan.travel[:, :3, 0] * (FALLING_SIDE if is_held else -FALLING_SIDE)
    # A posture may put a hand or a muzzle down.
    weight = plan.gait.free if is_held and plan.gait else 1.0
    turns = []
    joint = points[0]
    links = np.diff(points, axis=0)
    for link, goal, standing in zip(links, wanted[1:], chain.points[1:], strict=True):
        length = np.maximum(norm(link), 1e-9)
        room = min(chain.thickness + CLEARANCE, max(standing[2], 0.0))  # it may stand lower
        way = aimed = unit(goal - joint)
        floor = np.full(len(joint), -np.inf)
        for _ in range(LIFTING_PASSES):  # lifting moves it over other ground
            end = joint + way * length[:, None]
            if not _may_touch(plan, end, room):
                break
            floor = np.maximum(floor, _floor_under(plan, end, points[0, :, 2]) + room)
            lift = np.minimum((floor - joint[:, 2]) / length, STEEPEST_LIFT) - aimed[:, 2]
            if lift.max() <= 0:
                break
            way = _lifted(aimed, np.maximum(lift, 0) * weight, lay)
        turns.append(between(link / length[:, None], way))
        joint = joint + way * length[:, None]
    return turns


def _may_touch(plan: Plan, points: Array, room: float) -> bool:
    is_level = np.ptp(plan.feet[0].footholds.places[:, 2]) < RELIEF
    offsets = points - plan.travel[:, :3, 3]
    rise = 0.0 if is_level else STEEPEST_GROUND * norm(offsets[:, :2])
    return bool((offsets[:, 2] - rise).min() < room + 2 * RELIEF)


def _floor_under(plan: Plan, points: Array, root_heights: Array) -> Array:
    """Smoothed heights of the ground. A point may be deep in it, but a chain's root is not."""
    every = max(round(RAY_EVERY * plan.fps), 1)
    frames = np.arange(0, len(points), every)
    starts = points[frames]
    starts[:, 2] = np.maximum(starts[:, 2] + RAY_HEIGHT, root_heights[frames])
    depth = float((starts[:, 2] - points[frames, 2]).max()) + RAY_HEIGHT
    hits, _ = plan.ground.at(frames).cast_down(starts, depth)
    hits = np.fmax(hits, points[frames, 2] - RAY_HEIGHT)
    return smooth_cover(hits.repeat(every)[: len(points)], FLOOR_SMOOTHING * plan.fps)


def _lifted(way: Array, lift: Array, lay: Array) -> Array:
    level = unit((way + lay * np.minimum(LAYING * lift, 1)[:, None]) * (1, 1, 0))
    rise = way[:, 2] + lift
    return np.asarray(level * np.sqrt(np.maximum(1 - rise**2, 0))[:, None] + np.outer(rise, UP))


def _bends(plan: Plan, poser: Poser, chain: Chain, turns: list[Array]) -> dict[int, Array]:
    """The plan's bends of these bones, with the `turns` in them."""
    bends = {}
    for row, bone in enumerate(chain.bones):
        own = compose(turns[row - 1].swapaxes(1, 2), turns[row]) if row else turns[0]
        above = poser.turn_of(poser.skeleton.parents[bone])
        bend = apply(above.swapaxes(1, 2), to_vector(own))
        if bone in plan.bends:
            bend = to_vector(compose(from_vector(bend), from_vector(plan.bends[bone])))
        bends[bone] = bend
    return bends
