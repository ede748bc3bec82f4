"""From labelled captures to the examples that a network is trained on."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array, apply, norm
from ..maths.series import runs
from ..neural.binding import Anatomy
from ..neural.capture import RATE, STYLES, Capture, speeds_of
from ..neural.features import INTENT, NOW, OFFSETS, Layout, examples_of
from ..neural.joints import Joints
from ..neural.model import Repertoire
from ..progress import Job
from .mirror import Mirror

SHORTEST_PIECE = round(0.8 * RATE)
HELD_OUT = 0.1
MOST_NUMBERS = 1_000_000_000  # in all examples: 4 GB
EMPHASIS = 2.0  # on the few outputs that time the steps, beside the many of the pose
MOVE = STYLES.index("MOVE")


@dataclass(frozen=True, eq=False)
class Piece:
    """An unbroken stretch of a clip, or one that was made from it."""

    capture: Capture
    clip: int
    made: bool = False
    held_out: bool = False


@dataclass(frozen=True, eq=False)
class Dataset:
    repertoire: Repertoire
    inputs: Array  # (examples, inputs) as measured
    outputs: Array
    clips: Array  # (examples,)
    chances: Array  # (examples,) of being drawn for training; 0 for those held out

    @property
    def held_out(self) -> Array:
        return np.flatnonzero(self.chances == 0)

    @property
    def fingerprint(self) -> int:
        sample = np.ascontiguousarray(self.inputs[:: len(self.inputs) // 1000 + 1])
        return zlib.crc32(sample.tobytes(), zlib.crc32(self.chances.tobytes()))

    def normalised(self, rows: Array) -> tuple[Array, Array]:
        """What the network is given, and what it should answer."""
        known = self.repertoire
        inputs = self.inputs[rows]
        mean, spread = known.inputs.astype(np.float32)
        wanted = self.outputs[rows] - known.persisting(inputs)
        return (inputs - mean) / spread, wanted / known.outputs[1].astype(np.float32)


def pieces_of(captures: list[Capture]) -> list[Piece]:
    """The sound stretches. Whole clips are held out, unless that would cost a style too much."""
    pieces = [
        Piece(capture[start:end], clip)
        for clip, capture in enumerate(captures)
        for start, end in runs(capture.labels < len(STYLES))
        if end - start >= SHORTEST_PIECE
    ]
    if not pieces:
        raise SurefootError(
            "Nothing in the clips can be learned from: they are too short, broken or left out. "
            "Press Label Clips to see why."
        )
    kinds = [_kinds(piece.capture) for piece in pieces]
    counts = np.zeros((len(captures), max(each.max() for each in kinds) + 1))
    for piece, own in zip(pieces, kinds, strict=True):
        counts[piece.clip] += np.bincount(own, minlength=counts.shape[1])
    totals = counts.sum(axis=0)
    held: list[int] = []
    for clip in np.random.default_rng(0).permutation(len(captures)).tolist():
        lost = counts[[*held, clip]].sum(axis=0)
        spared = (lost <= 0.3 * totals + RATE / 2).all() and lost.sum() < 2.5 * HELD_OUT * sum(
            totals
        )
        if counts[clip].any() and spared and counts[held].sum() < 0.8 * HELD_OUT * totals.sum():
            held.append(clip)
    if held:
        return [replace(piece, held_out=piece.clip in held) for piece in pieces]
    longest = max(pieces, key=lambda piece: len(piece.capture))
    cut = len(longest.capture) - max(round(HELD_OUT * len(longest.capture)), 4)
    return [
        *(piece for piece in pieces if piece is not longest),
        replace(longest, capture=longest.capture[:cut]),
        replace(longest, capture=longest.capture[cut:], held_out=True),
    ]


def minutes_of(pieces: list[Piece]) -> Array:
    """(styles,) A made piece counts only for what it was made for."""
    minutes = np.zeros(len(STYLES))
    for piece in pieces:
        counts = np.bincount(piece.capture.labels, minlength=len(STYLES))
        minutes += counts * (np.arange(len(STYLES)) >= STYLES.index("SNEAK") * piece.made)
    return minutes / RATE / 60


def build_dataset(pieces: list[Piece], mirror: Mirror | None) -> Job[Dataset]:
    minutes = minutes_of(pieces)
    if mirror:
        # Told to lift a leg, with both sides to choose from, a network lifts half of each.
        even = [each for each in pieces if STYLES.index("HYDRATE") not in each.capture.labels]
        pieces = pieces + [replace(piece, capture=mirror(piece.capture)) for piece in even]
    joints = _moving_joints([piece.capture for piece in pieces])
    layout = Layout(len(joints.bones), len(joints.rig.legs))
    counts = [len(piece.capture) - 1 for piece in pieces]
    if sum(counts) * (layout.inputs + layout.outputs) > MOST_NUMBERS:
        raise SurefootError("The clips would need more than 4 GB of memory. Turn some off.")
    inputs, outputs = (np.empty((sum(counts), n), "f4") for n in (layout.inputs, layout.outputs))
    for piece, count, end in zip(pieces, counts, np.cumsum(counts), strict=True):
        rows = slice(end - count, end)
        inputs[rows], outputs[rows] = examples_of(piece.capture.only(joints))
        yield end / len(inputs)
    training = np.repeat([not piece.held_out for piece in pieces], counts)
    kinds = np.concatenate([_kinds(piece.capture)[:-1] for piece in pieces])
    chances = _chances(layout, inputs, kinds) * training
    sample = np.flatnonzero(training)[:: len(inputs) // 20_000 + 1]
    present = inputs[sample, layout.input_groups["intent"]].reshape(len(sample), len(OFFSETS), -1)
    repertoire = Repertoire(
        Anatomy.of(joints),
        _scales(inputs[sample], layout.input_groups),
        _scales(outputs[sample], layout.output_groups),
        _start(inputs[sample, -layout.pose :], present),
        minutes,
        _speeds(present[:, NOW]),
    )
    clips = np.repeat([piece.clip for piece in pieces], counts)
    return Dataset(repertoire, inputs, outputs, clips, chances / chances.sum())


def _kinds(capture: Capture) -> Array:
    """The style, with moving told apart by speed."""
    faster = np.digitize(speeds_of(capture.roots), (1.2, 2.4, 4.0))
    return np.where((capture.labels == MOVE) & (faster > 0), len(STYLES) + faster, capture.labels)


def _chances(layout: Layout, inputs: Array, kinds: Array) -> Array:
    """Rare kinds of movement, and changes of style above all, are drawn more often."""
    intents = inputs[:, layout.input_groups["intent"]].reshape(-1, len(OFFSETS), len(INTENT))
    kinds = 2 * kinds + (np.ptp(intents[:, 1:, 1:], axis=1).max(axis=1) > 0.5)
    return np.asarray(np.maximum(np.bincount(kinds)[kinds], len(kinds) / 100) ** -0.5)


def _moving_joints(captures: list[Capture]) -> Joints:
    """Those that ever leave the standing pose. The rest would only slow the training."""
    joints = captures[0].joints
    above = np.array(joints.parents)
    standing = joints.points[: len(joints.bones)]
    turned, slid = np.zeros((2, len(above)))
    for capture in (each[::5] for each in captures):
        turns = capture.axes @ joints.axes.swapaxes(1, 2)
        change = np.abs(turns - turns[:, above]).max(axis=(0, 2, 3))
        carried = capture.points[:, above] + apply(turns[:, above], standing - standing[above])
        turned = np.maximum(turned, change)
        slid = np.maximum(slid, norm(capture.points[:, : len(above)] - carried).max(axis=0))
    bones = np.array(joints.bones)
    rig = joints.rig
    in_legs = np.isin(bones, rig.leg_bones)
    sliding = ((slid > 0.02) & (rig.movable is None) | (above < 0)) & ~in_legs
    kept = (turned > 0.01) | sliding | np.isin(bones, list(joints.needed))
    return Joints(rig, bones[kept].tolist(), frozenset(bones[sliding].tolist()))


def _scales(values: Array, groups: dict[str, slice]) -> Array:
    """Means and spreads. A number that hardly varies is not blown up to matter as others do."""
    spreads = values.std(axis=0, dtype=float)
    for name, group in groups.items():
        least = 0.2 if name in ("intent", "contacts") else max(0.4 * spreads[group].mean(), 0.01)
        spreads[group] = np.maximum(spreads[group], least)
    for name in groups.keys() & {"contacts", "rates", "move"}:
        spreads[groups[name]] /= EMPHASIS
    return np.array([values.mean(axis=0, dtype=float), spreads])


def _start(poses: Array, intents: Array) -> Array:
    """The most ordinary of the stillest poses."""
    stillness = (intents[..., 1 + STYLES.index("IDLE")] - intents[..., 0]).mean(axis=1)
    still = poses[stillness >= stillness.max() - 0.1]
    return np.asarray(still[norm(still - np.median(still, axis=0)).argmin()], float)


def _speeds(intents: Array) -> Array:
    speeds = intents[intents[:, 1 + MOVE] > 0.99, 0]
    if not len(speeds):
        raise SurefootError(
            "No clip goes anywhere, so there is no walk to learn. Add one that does, or turn on "
            "Practice Walks."
        )
    speeds = np.sort(speeds)  # weighed by distance, or dawdling would count the most
    usual = np.interp((0.5, 0.85), np.cumsum(speeds) / max(speeds.sum(), 1e-9), speeds)
    return np.asarray(np.maximum(usual, 0.2))
