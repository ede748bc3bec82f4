"""Read a rig's training clips, label them, and make a network's examples of them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ...core.clip.clip_set import ClipSet
from ...core.controllers.clip import ClipMover
from ...core.controllers.controller import Mover
from ...core.controllers.gait import GeneratedMover
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.learning.dataset import MOVE, Dataset, Piece, build_dataset, minutes_of, pieces_of
from ...core.learning.mirror import Mirror
from ...core.learning.practice import practise
from ...core.learning.restyling import restyled
from ...core.learning.tidying import tidied
from ...core.maths.arrays import Array
from ...core.neural.capture import RATE, STYLES, Capture, speeds_of
from ...core.neural.joints import Joints
from ...core.neural.labels import LABELS, labelled
from ...core.progress import Job, part
from ..blender import compat
from ..blender.timing import scene_fps
from ..props.root import refill, settings_of
from ..walk.character import Character
from ..walk.clips import found_clip, sample, survey_of
from ..walk.reading_settings import read_walk_settings

MOST_MINUTES = 120
PRACTICE_MINUTES = 3.0
CHUNK = 500  # frames read at once, since a control rig has hundreds of bones


@dataclass(frozen=True, eq=False)
class Material:
    """All that there is to learn from."""

    names: list[str]  # of the clips
    pieces: list[Piece]
    mirror: Mirror | None
    warnings: list[str]
    found: dict[int, list[tuple[str, int, int]]]  # by index in the list: style, start and end
    left_out: dict[str, float]  # minutes

    @property
    def minutes(self) -> dict[str, tuple[float, float]]:
        """By label: in the clips, and made."""
        own, made = (minutes_of([p for p in self.pieces if p.made == m]) for m in (False, True))
        table = dict(zip(STYLES, zip(own.tolist(), made.tolist(), strict=True), strict=True))
        table |= {name: (minutes, 0.0) for name, minutes in self.left_out.items()}
        return {name: pair for name, pair in table.items() if any(pair)}

    @property
    def summary(self) -> str:
        listed = (f"{name.lower()} {sum(pair):.1f}" for name, pair in self.minutes.items())
        return f"Minutes: {', '.join(listed)}"

    def dataset(self) -> Job[Dataset]:
        return build_dataset(self.pieces, self.mirror)

    def store(self, obj: Object) -> None:
        """Show what was found in the panel."""
        training = settings_of(obj).training
        for index, stretches in self.found.items():
            found = [
                {"style": style, "start": start, "end": end} for style, start, end in stretches
            ]
            refill(training.clips[index].found, found)
        tallies = [
            {"name": name, "minutes": minutes, "made": made}
            for name, (minutes, made) in self.minutes.items()
        ]
        refill(training.tallies, tallies)


def read_material(obj: Object) -> Job[Material]:
    training = settings_of(obj).training
    items = {i: clip for i, clip in enumerate(training.clips) if clip.enabled}
    _check(items)
    character = Character.read(obj, whole_skin=True)
    joints = Joints.of(character.rig)
    captures = []
    names = []
    found = {}
    for done, (index, item) in enumerate(items.items()):
        job = read_capture(character, joints, item.action, item.fps or scene_fps())
        capture, frames = yield from part(job, *0.6 * np.array([done, done + 1]) / len(items))
        found[index] = _stretches(capture.labels, frames)
        labels = capture.labels.copy()
        for label in item.labels:
            first, last = sorted((label.start, label.end))
            labels[(frames >= first) & (frames <= last)] = LABELS.index(label.style)
        captures.append(replace(capture, labels=labels))
        names.append(item.action.name)
    shown = {LABELS[label] for each in captures for label in np.unique(each.labels)} & {*STYLES}
    if training.practice or not items or (shown and "IDLE" not in shown):
        teacher = _teacher(character, list(zip(items.values(), captures, strict=True)))
        own = read_walk_settings(obj, character.rig.size, 0, with_keys=False)
        manner = WalkSettings(RATE, step_height=own.step_height, amounts=own.amounts)
        practice = practise(joints, teacher, manner, PRACTICE_MINUTES)
        walks = yield from part(practice, 0.6, 0.8)
        captures += walks
        names += [f"Practice {number + 1}" for number in range(len(walks))]
    counts = np.bincount(np.concatenate([x.labels for x in captures]), minlength=len(LABELS))
    left_out = dict(zip(LABELS, (counts / RATE / 60).tolist(), strict=True))
    left_out = {name: minutes for name, minutes in left_out.items() if name not in STYLES}
    pieces = pieces_of(captures)
    if training.make_styles:
        pieces += yield from part(restyled(pieces), 0.8, 1)
    mirror = Mirror.of(joints) if training.mirror else None
    warnings = []
    if training.mirror and not mirror:
        warnings.append("The rig's left and right do not match, so the clips are not mirrored.")
    return Material(names, pieces, mirror, warnings, found, left_out)


def _teacher(character: Character, clips: list[tuple[Any, Capture]]) -> Mover:
    """With the cycle of the clip that is most like a plain walk, so as to practise its manner."""
    generated = GeneratedMover(character.rig)
    natural = generated.speeds(WalkSettings(RATE)).walk
    walks = [(item, each) for item, each in clips if (each.labels == MOVE).mean() > 0.7]
    walks.sort(key=lambda pair: abs(np.median(speeds_of(pair[1].roots)) - natural))
    for item, _ in walks:
        fps = item.fps or scene_fps()
        with suppress(SurefootError):  # it has no steady cycle
            source = character.armature, character.stood, item.action
            clip = found_clip(*source, survey_of(*source), fps)
            return ClipMover(character.rig, ClipSet.of([clip]), character.carried)
    return generated


def read_capture(
    character: Character, joints: Joints, action: Action, fps: float
) -> Job[tuple[Capture, Array]]:
    """Labelled, and with the action's frame for each of its own."""
    first, last = compat.frame_range(action, character.object)
    step = max(round(fps / RATE), 1)
    frames = np.arange(round(first), round(last) + 1.0, step)
    parts = []
    for start in range(0, len(frames), CHUNK):
        share = start / len(frames), min((start + CHUNK) / len(frames), 1)
        job = sample(character.armature, character.stood, action, frames[start : start + CHUNK])
        parts.append(Capture.of(joints, (yield from part(job, *share)).motion))
        yield share[1]
    capture, rows = tidied(Capture.joined(parts), fps / step)
    return labelled(capture), frames[rows]


def _check(items: dict[int, Any]) -> None:
    seconds = 0.0
    for index, item in items.items():
        if not item.action:
            raise SurefootError(f"Clip {index + 1} has no action. Choose one, or remove the clip.")
        frames = float(np.ptp(compat.frame_range(item.action, item.id_data)))
        seconds += frames / (fps := item.fps or scene_fps())
        if frames < 3 or frames / fps < 0.2:
            raise SurefootError(
                f'The clip "{item.action.name}" is too short to learn from. Turn it off, or '
                "check its frame rate."
            )
    if seconds > 60 * MOST_MINUTES:
        raise SurefootError(
            f"The clips last {seconds / 60:,.0f} minutes, and the most is {MOST_MINUTES}. Turn "
            "some off, or check their frame rates."
        )


def _stretches(labels: Array, frames: Array) -> list[tuple[str, int, int]]:
    """A cycle that was repeated is told once."""
    count = int(np.append(np.diff(frames) < 0, True).argmax()) + 1
    starts = np.flatnonzero(np.diff(labels[:count], prepend=-1))
    ends = np.r_[frames[starts[1:]] - 1, frames.max()]
    return [(LABELS[labels[a]], int(frames[a]), int(b)) for a, b in zip(starts, ends, strict=True)]
