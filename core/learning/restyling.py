"""Make what nobody captures, by putting the IK styles on captured frames."""

from dataclasses import replace

import numpy as np

from ..ground.surfaces import LevelFloor
from ..ik.settings import SolverSettings
from ..layers.act import Act, transition_time
from ..layers.postures import over_walking_arms
from ..layers.stepping_out import step_out
from ..maths.arrays import Array, inverse_affine, lerp, smoothstep
from ..maths.rotations import blend
from ..maths.series import blur, runs
from ..neural.capture import RATE, STYLES, Capture, root_frames, speeds_of
from ..neural.conversion import loose_plan, performed, rejoined
from ..neural.labels import LABELS
from ..plan.change import changed, mixed
from ..posture.performer import Performer
from ..posture.posture import Posture
from ..posture.sculptor import Sculptor
from ..posture.styles import build_posture, unmet_need
from ..progress import Job
from .dataset import MOVE, Piece, minutes_of

MADE = ("SNEAK", "EAT", "HYDRATE")
SHARE = 0.07  # of all the clips, that each style is made up to
LEAST_MINUTES = 0.3
LEAD = round(1.5 * RATE)  # frames kept before and after, so that the way in is learned too
OWN_MANNER = 0.15  # how much of its captured pose the trunk keeps in a held style


def restyled(pieces: list[Piece]) -> Job[list[Piece]]:
    """New pieces, for each style that suits the body and that the clips are short of."""
    rig = pieces[0].capture.joints.rig
    has = minutes_of(pieces)
    sculptor = Sculptor(Performer.standing_in(rig), LevelFloor(0.0), SolverSettings())
    random = np.random.default_rng(0)
    made = []
    wanted = max(SHARE * has.sum(), LEAST_MINUTES)
    for done, style in enumerate(MADE):
        if unmet_need(style, sculptor.body):
            continue
        label = STYLES.index(style)
        posture = build_posture(style, sculptor)
        spans = [(p, span) for p in pieces for span in _spans(p.capture, style == "SNEAK")]
        lacking = RATE * 60 * (wanted - has[label])
        for index in np.tile(random.permutation(len(spans)), 3):
            if lacking <= 0:
                break
            piece, (start, end) = spans[index]
            if style == "SNEAK":
                capture = _sneaking(piece.capture, start, end, posture, random)
            else:
                capture = _holding(piece.capture, start, end, posture, random, label)
            made.append(replace(piece, capture=capture, made=True))
            lacking -= (capture.labels == label).sum() * (not piece.held_out)
            yield done / len(MADE)
    return made


def _spans(capture: Capture, moving: bool) -> list[Array]:
    if moving:
        slow = (capture.labels <= MOVE) & (speeds_of(capture.roots) < 2.2)
        found = [(a, b) for a, b in runs(slow) if b - a > 2 * RATE]
        parts = [p for a, b in found for p in np.array_split(np.r_[a:b], (b - a) // 400 + 1)]
        return [part[[0, -1]] for part in parts if capture.labels[part].mean() > 0.5 * MOVE]
    standing = runs((capture.labels == LABELS.index("IDLE")) & capture.contacts.all(axis=1))
    return [span for span in standing if span[1] - span[0] > 0.5 * RATE]


def _sneaking(
    source: Capture, start: int, end: int, posture: Posture, random: np.random.Generator
) -> Capture:
    """Slowed a little, as a sneak is."""
    capture = source.at(np.arange(start, end, random.uniform(0.7, 1.0)))
    share = np.linspace(0, 1, len(capture))
    begin = random.uniform(-0.3, 0.3)
    stop = random.uniform(0.7, 1.3)
    weight = blur(1.0 * ((share > begin) & (share < stop) & (capture.labels == MOVE)), 0.6 * RATE)
    plan = loose_plan(_calmed(capture, 0.6 * weight, False), np.arange(len(capture)) / RATE)
    rig = capture.joints.rig
    change = mixed(over_walking_arms(rig, plan, posture).stages[-1:], weight[:, None])
    result = performed(capture.joints, changed(rig, plan, change))
    labels = np.where(weight > 0.5, STYLES.index("SNEAK"), capture.labels)
    return replace(result, contacts=capture.contacts, labels=labels)


def _holding(
    source: Capture, start: int, end: int, posture: Posture, random: np.random.Generator, label: int
) -> Capture:
    """The standing is drawn out to make room for the posture."""
    seconds = 2 * transition_time(posture) + random.uniform(1.5, 4.0)
    before = np.r_[max(start - LEAD, 0) : start]
    after = np.r_[end : min(end + LEAD, len(source))]
    drawn_out = np.linspace(start, end - 1, max(round(seconds * RATE) + 10, end - start))
    capture = source.at(np.r_[before, drawn_out, after][: len(before) + round(12 * RATE)])
    times = np.arange(len(capture)) / RATE
    act = Act(posture, (len(before) + 5) / RATE, (len(before) + 5) / RATE + seconds)
    progress = act.progress(times)
    rig = capture.joints.rig
    plan = loose_plan(_calmed(capture, (1 - OWN_MANNER) * smoothstep(progress), True), times)
    act = replace(act, posture=over_walking_arms(rig, plan, posture))
    plan = changed(rig, step_out(rig, plan, act), act.change(times))
    contacts = capture.contacts.copy()
    contacts[:, list(posture.lifts)] *= (progress == 0)[:, None]
    labels = np.where(progress > 0.5, label, capture.labels)
    return replace(performed(capture.joints, plan), contacts=contacts, labels=labels)


def _calmed(capture: Capture, share: Array, whole_body: bool) -> Capture:
    """Toward the standing pose, which a posture counts from: the neck, or all of the trunk."""
    joints = capture.joints
    rig = capture.joints.rig
    trunk = rig.trunk
    bones = {*trunk.beyond, *((*trunk.back, *trunk.spine, joints.bones[0]) if whole_body else ())}
    frames = root_frames(capture.roots)
    local = capture.moved(inverse_affine(frames))
    axes = local.axes.copy()
    points = local.points.copy()
    for row, (bone, above) in enumerate(zip(joints.bones, joints.parents, strict=True)):
        if bone in bones:
            axes[:, row] = blend(axes[:, row], joints.axes[row], share)
        elif above >= 0 and bone not in rig.leg_bones:
            axes[:, row] = axes[:, above] @ local.axes[:, above].swapaxes(1, 2) @ axes[:, row]
        if bone in joints.sliding and bone in bones:
            points[:, row] = lerp(points[:, row], joints.points[row], share[:, None])
    return rejoined(replace(local, points=points, axes=axes)).moved(frames)
