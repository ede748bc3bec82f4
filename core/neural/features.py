"""The numbers that go into a network and come out of it. All are in the root's frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maths.arrays import Array, cross, inverse_affine, unit
from ..maths.rotations import orthonormal
from .capture import RATE, STYLES, Capture, root_frames, speeds_of
from .labels import style_weights
from .phases import phases_of

OFFSETS = 5 * np.arange(-6, 6)  # frames from the present to each sample of the trajectory
NOW = 6
FUTURE = OFFSETS[NOW + 1 :]
PATH = ("x", "y", "facing_x", "facing_y", "velocity_x", "velocity_y")
INTENT = ("speed", *(style.lower() for style in STYLES))


@dataclass(frozen=True)
class Layout:
    """Input: path, intent, pose. Output: the future path, the next pose, and what changes."""

    joints: int
    legs: int

    @property
    def points(self) -> int:
        return self.joints + self.legs

    @property
    def pose(self) -> int:
        """Positions, velocities, two axes of each joint, and each leg's phase."""
        return sum(self._pose_sizes.values())

    @property
    def inputs(self) -> int:
        return len(OFFSETS) * (len(PATH) + len(INTENT)) + self.pose

    @property
    def outputs(self) -> int:
        return len(FUTURE) * len(PATH) + self.pose + 3 + 2 * self.legs

    @cached_property
    def input_groups(self) -> dict[str, slice]:
        samples = len(OFFSETS)
        return _slices(path=samples * len(PATH), intent=samples * len(INTENT), **self._pose_sizes)

    @cached_property
    def output_groups(self) -> dict[str, slice]:
        future = len(FUTURE) * len(PATH)
        return _slices(path=future, **self._pose_sizes, move=3, contacts=self.legs, rates=self.legs)

    @property
    def next_pose(self) -> slice:
        return slice(self.output_groups["points"].start, self.output_groups["phases"].stop)

    @property
    def gating(self) -> Array:
        """The inputs that choose the experts: the feet's velocities and phases, and the intent."""
        groups = self.input_groups
        present = groups["intent"].start + NOW * len(INTENT) + np.arange(len(INTENT))
        feet = groups["velocities"].stop + np.arange(-3 * self.legs, 0)
        return np.asarray(np.r_[feet, groups["phases"], present])

    @property
    def _pose_sizes(self) -> dict[str, int]:
        sizes = {"points": 3 * self.points, "velocities": 3 * self.points}
        return sizes | {"axes": 6 * self.joints, "phases": 2 * self.legs}

    def columns(self, joints: list[str], legs: list[str]) -> tuple[list[str], list[str]]:
        """Names for the inputs, and for the outputs."""
        points = [*joints, *(f"{leg}'s ankle" for leg in legs)]
        pose = [f"{kind}_{x} of {p}" for kind in ("at", "velocity") for p in points for x in "xyz"]
        pose += [f"axis_{a}_{x} of {joint}" for joint in joints for x in "xyz" for a in "xy"]
        pose += [f"phase_{part} of {leg}" for leg in legs for part in ("cos", "sin")]
        inputs = [f"frame{t:+} {name}" for part in (PATH, INTENT) for t in OFFSETS for name in part]
        outputs = [f"frame{t:+} {name}" for t in FUTURE for name in PATH] + pose
        outputs += [
            "move_x",
            "move_y",
            "turn",
            *(f"{x} of {leg}" for x in ("contact", "phase_rate") for leg in legs),
        ]
        return inputs + pose, outputs


def _slices(**sizes: int) -> dict[str, slice]:
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}


def paths_of(roots: Array) -> Array:
    """(frames, 3) complex: place, facing and velocity, in the world."""
    places = roots[:, :2] @ (1, 1j)
    return np.column_stack([places, np.exp(1j * roots[:, 2]), np.gradient(places) * RATE])


def seen_from(paths: Array, root: Array) -> Array:
    """Samples (..., samples, 3) as the samples (..., 3) of `root` see them."""
    return np.asarray((paths - root[..., None, :] * (1, 0, 0)) / root[..., None, 1:2])


def as_numbers(paths: Array) -> Array:
    return np.ascontiguousarray(paths).view(float).reshape(*paths.shape[:-2], -1)


def intents_of(roots: Array, weights: Array) -> Array:
    return np.column_stack([speeds_of(roots), weights])


def poses_of(capture: Capture, phases: Array) -> Array:
    """(frames, pose)"""
    frames = root_frames(capture.roots)
    count = len(capture)
    local = capture.moved(inverse_affine(frames))
    moves = np.diff(capture.points, axis=0)
    velocities = RATE * np.concatenate([moves[:1], moves]) @ frames[:, :3, :3]
    parts = (local.points, velocities, local.axes[..., :2], np.exp(1j * phases).view(float))
    return np.hstack([part.reshape(count, -1) for part in parts])


def points_and_axes(layout: Layout, poses: Array) -> tuple[Array, Array]:
    """The inverse of `poses_of`, in the root's frame."""
    pairs = unit(
        poses[:, 6 * layout.points : -2 * layout.legs]
        .reshape(len(poses), -1, 3, 2)
        .swapaxes(-1, -2)
    )
    x = pairs[..., 0, :]
    y = pairs[..., 1, :]
    points = poses[:, : 3 * layout.points].reshape(len(poses), -1, 3)
    return points, orthonormal(np.stack([x, y, cross(x, y)], axis=-1))


def examples_of(capture: Capture) -> tuple[Array, Array]:
    """Inputs and outputs for each frame but the last. Past its ends, the root goes straight on."""
    margin = -OFFSETS[0] + 1
    count = len(capture)
    roots = capture.roots
    weights = style_weights(capture.labels)
    steps = np.arange(1, margin + 1)[:, None] * (1, 1, 0)
    before = roots[0] - steps[::-1] * (roots[1] - roots[0])
    after = roots[-1] + steps * (roots[-1] - roots[-2])
    roots = np.vstack([before, roots, after])
    intents = intents_of(roots, np.pad(weights, ((margin, margin), (0, 0)), mode="edge"))
    phases = phases_of(capture)
    paths = paths_of(roots)
    poses = poses_of(capture, phases)
    now = margin + np.arange(count - 1)
    window = now[:, None] + OFFSETS
    inputs = [
        as_numbers(seen_from(paths[window], paths[now])),
        intents[window].reshape(count - 1, -1),
        poses[:-1],
    ]
    move = seen_from(paths[now + 1, None], paths[now])[:, 0]
    outputs = [
        as_numbers(seen_from(paths[now[:, None] + 1 + FUTURE], paths[now + 1])),
        poses[1:],
        np.column_stack([move[:, 0].real, move[:, 0].imag, np.angle(move[:, 1])]) * RATE,
        capture.contacts[1:],
        np.diff(phases, axis=0) * RATE,
    ]
    return np.hstack(inputs).astype(np.float32), np.hstack(outputs).astype(np.float32)
