"""Press a row of buttons with one hand: reach, press, hold, and return."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.arms import Arm
from ..anatomy.figure import path_length
from ..ik.forest import Effector
from ..ik.kinematics import Kinematics
from ..ik.ranges import solve_range
from ..ik.settings import SolverSettings
from ..maths.arrays import (
    FORWARD,
    UP,
    Array,
    dot,
    inverse_affine,
    lerp,
    norm,
    reject,
    smoothstep,
    transform,
    unit,
)
from ..maths.series import falling
from ..progress import Job
from ..skeleton import lineage
from .body import Body, easy_elbow
from .given import Given
from .performer import SOFTNESS, Aim, Performer, turned

HOVER = 0.12  # of the arm's length: how far off a button the hand comes in
GLANCE = 0.25  # seconds by which the eyes lead the hand
EASY_REACH = 0.85  # of the arm's length
WORTH_WAITING = 0.25  # and by how much nearer a button must come, to be waited for
SETTLING = 0.3  # seconds in which the body returns to its own animation


@dataclass(frozen=True)
class ReachTiming:
    """In seconds."""

    wait: float = 0.3
    travel: float = 0.9
    press: float = 0.15


@dataclass(frozen=True, eq=False)
class Button:
    matrices: Array  # (frames, 4, 4) in world space
    box: Array  # (2, 3) its own bounds; a single point for an object with no shape
    hold: float

    def face(self, frame: int, seen_from: Array) -> tuple[Array, Array]:
        """The middle (frames, 3) of the side that shows the most from a place, and its normal."""
        linear = self.matrices[..., :3, :3]
        middle = self.box.mean(axis=0)
        centres = transform(self.matrices, middle)
        edges = linear[frame].T * np.ptp(self.box, axis=0)[:, None]
        toward = seen_from - centres[frame]
        level = unit(reject(toward, UP)) if reject(toward, UP).any() else UP
        sizes = norm(edges) + 0.01 * norm(edges).max()  # so that a flat card has two sides
        shown = dot(unit(linear[frame].T), unit(toward) + 0.5 * level) / np.maximum(sizes, 1e-12)
        if not edges.any():
            return centres, np.broadcast_to(unit(level + 0.5 * unit(toward)), centres.shape)
        axis = int(np.abs(shown).argmax())
        outward = np.sign(shown[axis]) * linear[..., axis]
        return centres + outward * np.ptp(self.box[:, axis]) / 2, unit(outward)


@dataclass(frozen=True, eq=False)
class Reached:
    state: Kinematics  # of every given frame
    presses: list[int]  # the frame in which each button is first pressed
    finger: Effector
    end: int  # the frame in which the body is back


def longest_duration(timing: ReachTiming, holds: list[float]) -> float:
    moves = 1.3 * timing.travel * (len(holds) + 1)
    return timing.wait + moves + 2 * timing.press * len(holds) + sum(holds) + SETTLING


def nearer_hand(body: Body, given: Given, buttons: list[Button]) -> int:
    """A wrist; for a body with no arms, a forefoot."""
    rig = body.rig
    hands = {arm.wrist: arm.shoulder for arm in rig.trunk.arms}
    hands = hands or {leg.bones.end: leg.bones.chain[0] for leg in rig.legs}
    places = np.stack([button.matrices[:, :3, 3] for button in buttons], axis=1)
    return min(hands, key=lambda hand: norm(places - given.heads([hands[hand]])).min(axis=0).sum())


def reach(
    performer: Performer, given: Given, hand: int, buttons: list[Button], timing: ReachTiming,
    look: float, fps: float, solver: SolverSettings,
) -> Job[Reached]:  # fmt: skip
    body = performer.body
    times = np.arange(len(given)) / fps
    line = lineage(body.parents, hand)
    arm = next((arm for arm in body.rig.trunk.arms if arm.wrist in line), None)
    leg = next((i for i, leg in enumerate(body.rig.legs) if leg.bones.chain[0] in line), -1)
    top = arm.shoulder if arm else body.rig.legs[leg].bones.chain[0] if leg >= 0 else line[:3][-1]
    finger = _fingertip(body, given, hand, line[: line.index(top) + 1])
    resting = performer.points(given, finger)
    shoulders = given.heads([top])[:, 0]
    length = path_length(np.vstack([resting[0], given.heads(line[: line.index(top) + 1])[0]]))

    faces, comes, goes = _scheduled(buttons, timing, resting, shoulders, length, fps)

    # The hand is pushing in before it has stopped, and moving on before it is clear.
    lead, trail = (np.minimum(0.35 * each.spans, 2 * timing.press) for each in (comes, goes))
    pressed = smoothstep((times - comes.ends + lead) / (lead + timing.press))
    pressed -= smoothstep((times - goes.starts + timing.press) / (trail + timing.press))
    contacts, normals = map(np.array, zip(*faces, strict=True))
    shares = comes.done(times) - goes.done(times)
    goals = _mixed(shares, resting, contacts + normals * HOVER * length * (1 - pressed[..., None]))

    pointing = unit(unit(contacts - shoulders) - normals)
    pointing = _mixed(shares, performer.directions(given, hand, finger.axis), pointing)
    aim = Aim(finger, goals, pointing)
    if arm:
        yaw = performer.facing(given)
        side = float(np.sign(body.rig.joints[arm.shoulder, 1]))
        pole = turned(yaw, easy_elbow(turned(-yaw, goals - shoulders), side))
        pole = lerp(shoulders, goals, 0.4) + 0.6 * length * pole
        poles = lerp(given.heads([arm.elbow])[:, 0], pole, shares.sum(axis=0)[:, None])
        aim = replace(aim, effector=replace(finger, pole_weight=0.3), poles=poles)
    aims = [
        aim,
        *(_hanging(performer, other) for other in body.rig.trunk.arms if other != arm and arm),
    ]
    if arm and body.rig.body >= 0:
        aims += _crouch(performer, given, shares, contacts, shoulders[:, 2] - 0.8 * length)
    if body.head >= 0 and look and body.head not in line:
        early = times + GLANCE * smoothstep(times / (4 * GLANCE))
        glances = look * (comes.done(early, haste=0.8) - goes.done(early, haste=0.8))
        aims.append(_gaze(performer, given, glances, contacts, length))

    problem = performer.problem(
        given, aims, [each for i, each in enumerate(body.rig.legs) if i != leg]
    )
    start = float(comes.starts[0, 0])
    end = float(goes.ends[-1, 0]) + SETTLING
    active = slice(max(int((start - SETTLING) * fps), 0), int(end * fps) + 2)
    solution = yield from solve_range(problem[active], solver.for_soft_goals(SOFTNESS))
    q = np.zeros_like(problem.lower)
    fade = smoothstep((times - times[active.start]) / min(SETTLING, comes.ends[0, 0])) * smoothstep(
        (end - times) / SETTLING
    )
    q[active] = solution.q * fade[active, None]
    state = Kinematics(problem, q)
    presses = np.ceil((comes.ends[:, 0] + timing.press) * fps).astype(int)
    return Reached(state, presses.tolist(), finger, active.stop - 1)


@dataclass(frozen=True, eq=False)
class _Moves:
    """Of the hand, in seconds. Each is (buttons, 1)."""

    starts: Array
    spans: Array

    @property
    def ends(self) -> Array:
        return np.asarray(self.starts + self.spans)

    def done(self, times: Array, haste: float = 1.0) -> Array:
        """(buttons, frames) with the least jerk."""
        return 1 - falling((times - self.starts) / (haste * self.spans))


def _scheduled(
    buttons: list[Button], timing: ReachTiming, resting: Array, shoulders: Array, length: float,
    fps: float,
) -> tuple[list[tuple[Array, Array]], _Moves, _Moves]:  # fmt: skip
    """Each button's face, the move to it, and the move from it: to the next, or back to rest."""
    last = len(resting) - 1

    def frame_at(time: float) -> int:
        return min(round(time * fps), last)

    def seconds(start: Array, end: Array) -> float:
        return timing.travel * float(np.clip(np.sqrt(norm(end - start) / length), 0.45, 1.3))

    now = timing.wait
    place = resting[0]
    faces = []
    comes = []
    goes = []
    for index, button in enumerate(buttons):
        stay = 2 * timing.press + button.hold
        spare = last - round(fps * longest_duration(timing, [x.hold for x in buttons[index:]]))
        gaps = norm(transform(button.matrices, button.box.mean(axis=0)) - shoulders) / length
        delay = _delay(gaps[frame_at(now + timing.travel) :], stay * fps, spare - round(now * fps))

        back = seconds(place, resting[frame_at(now)])
        rests = delay / fps > back
        if rests:
            goes += [(now, back)] * bool(index)
            place = resting[frame_at(now + delay / fps)]
        frame = frame_at(now + delay / fps + timing.travel)
        faces.append(button.face(frame, shoulders[frame]))

        # One that it has to wait for is still reached when it is nearest.
        span = seconds(place, faces[-1][0][frame])
        slack = delay and delay / fps + timing.travel - span
        comes.append((now + max(slack, 0), span) if rests else (now, span + max(slack, 0)))
        goes += comes[-1:] * bool(index and not rests)
        now = sum(comes[-1]) + stay
        place = faces[-1][0][frame]
    goes.append((now, seconds(place, resting[frame_at(now)])))
    return faces, _Moves(*np.array(comes).T[..., None]), _Moves(*np.array(goes).T[..., None])


def _delay(gaps: Array, stay: float, most: int) -> int:
    """The frames to wait, for a body that is on the move. `gaps` are to a button, in arms."""
    if most < 1 or len(gaps) <= stay + 1:
        return 0
    worst = np.lib.stride_tricks.sliding_window_view(gaps, round(stay) + 1).max(axis=1)[:most]
    if worst[0] < worst.min() + WORTH_WAITING:
        return 0
    return int((worst <= max(worst.min() + 0.02, EASY_REACH)).argmax())


def _mixed(shares: Array, resting: Array, at_buttons: Array) -> Array:
    return np.asarray(resting + (shares[..., None] * (at_buttons - resting)).sum(axis=0))


def _fingertip(body: Body, given: Given, hand: int, limb: list[int]) -> Effector:
    """The hand's farthest skin, as its fingers are posed at the start. A long prop is left out."""
    joints = body.rig.joints
    owners = body.rig.figure.flesh.owners
    mine = body.flesh_below(hand)
    away = norm(body.flesh - joints[hand])
    own = mine & ~np.isin(owners, owners[mine & (away > 0.75 * path_length(joints[limb]))])
    if not (chosen := np.flatnonzero(own if own.any() else mine)).size:
        tail = (0.0, body.rig.figure.skeleton.bones[hand].length, 0.0)
        return Effector(hand, body.depth(hand), 1.0, 0.02, tail)
    points = transform(inverse_affine(body.rig.standing)[owners[chosen]], body.flesh[chosen])
    points = transform(
        (inverse_affine(given.matrices[0, hand]) @ given.matrices[0])[owners[chosen]], points
    )
    along = points @ unit(points.mean(axis=0))
    tip = points[along >= along.max() - 0.03 * np.ptp(along)].mean(axis=0)
    axis = unit(tip) if tip.any() else np.eye(3)[1]
    return Effector(hand, body.depth(hand), 1.0, 0.02, tuple(tip.tolist()), tuple(axis.tolist()))


def _hanging(performer: Performer, arm: Arm) -> Aim:
    """The other arm keeps its direction as the body leans."""
    body = performer.body
    joints = performer.body.rig.joints
    axis = body.direction(arm.shoulder, joints[arm.elbow] - joints[arm.shoulder])
    return Aim(Effector(arm.shoulder, 1, 0.0, 0.03, axis=axis))


def _crouch(
    performer: Performer, given: Given, shares: Array, places: Array, easy: Array
) -> list[Aim]:
    """Below the height `easy`, the knees take a share."""
    rig = performer.body.rig
    hips = performer.body.at_head(rig.body, 0.0006)
    drop = (shares * np.clip(0.6 * (easy - places[..., 2]), 0, 0.5 * rig.size)).sum(axis=0)
    back = turned(performer.facing(given), FORWARD) * 0.4
    lowered = performer.points(given, hips) - drop[:, None] * (UP + back)
    return [Aim(hips, lowered), *performer.knees(given, drop)]


def _gaze(performer: Performer, given: Given, shares: Array, places: Array, far: float) -> Aim:
    body = performer.body
    head = performer.body.head
    skull = body.flesh[body.flesh_below(head)]
    middle = (skull.min(axis=0) + skull.max(axis=0)) / 2 if len(skull) else body.rig.joints[head]
    eyes = Effector(
        head, body.depth(head), 0.0, point=body.point(head, middle),
        axis=body.gaze, look_weight=0.06,
    )  # fmt: skip
    ahead = performer.points(given, eyes) + far * performer.directions(given, head, eyes.axis)
    return Aim(eyes, _mixed(shares, ahead, places))
