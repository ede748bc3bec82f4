"""Let a network walk: each frame that it makes is its next input."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, lerp
from ..progress import Job
from .binding import Binding
from .capture import RATE, STYLES, Capture, root_frames
from .features import (
    FUTURE,
    NOW,
    OFFSETS,
    as_numbers,
    intents_of,
    paths_of,
    points_and_axes,
    seen_from,
)
from .model import Model
from .phases import advanced

MARGIN = int(-OFFSETS[0])
CATCHING_UP = FUTURE / FUTURE[-1]  # how much of its error the body is asked to have made up
PULL = 0.12  # of its error that the root gives up each frame, at full control
WILDEST = 10.0  # spreads from the mean; nothing that it has seen is farther
STILL_STYLES = [1 + STYLES.index(s) for s in STYLES if s not in ("MOVE", "SNEAK", "JUMP")]


@dataclass(frozen=True)
class Guidance:
    control: float = 0.6  # how far the route takes the place of the expected trajectory
    correction: float = 0.6  # and how far the network's prediction then does


@dataclass(frozen=True, eq=False)
class Rollout:
    """What a network has done, frame by frame at `RATE`, in its own leg lengths."""

    paths: Array  # (frames, 3) as `paths_of`
    futures: Array  # (frames, future samples, 3) as the root sees them
    poses: Array
    contacts: Array

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, frames: slice | Array) -> "Rollout":
        return Rollout(*(each[frames] for each in vars(self).values()))

    def capture(self, model: Model, binding: Binding) -> Capture:
        points, axes = points_and_axes(model.repertoire.layout, self.poses)
        count = axes.shape[1]
        points = binding.scale * points[:, np.r_[:count, np.add(count, binding.legs)]]
        contacts = self.contacts[:, binding.legs]
        labels = np.zeros(len(self), int)
        local = Capture(binding.joints, points, axes, contacts, labels)
        return local.moved(root_frames(self.roots(binding.scale)))

    def roots(self, scale: float) -> Array:
        places = scale * self.paths[:, 0]
        headings = np.unwrap(np.angle(self.paths[:, 1]))
        return np.column_stack([places.real, places.imag, headings])


def roll_out(
    model: Model, roots: Array, styles: Array, guidance: Guidance, begun: Rollout | None = None
) -> Job[Rollout]:
    """Follow `roots` (frames, 3) with `styles` (frames, styles), on from what it has `begun`."""
    known = model.repertoire
    layout = model.repertoire.layout
    count = len(roots)
    around = np.clip(np.arange(-MARGIN, count + MARGIN), 0, count - 1)
    wanted = paths_of(roots[around])
    intents = intents_of(roots[around], styles[around])
    begun = begun or _standing(model, wanted[:1])
    done = begun[np.minimum(np.arange(count), len(begun) - 1)]
    groups = layout.output_groups
    for now in range(len(begun) - 1, count - 1):
        root = done.paths[now]
        at = now + MARGIN
        # Held in a posture, it is left to itself: pulling it about would only make it shuffle.
        free = min(float(intents[at, STILL_STYLES].sum()), 1.0)
        course = _rejoining(wanted[at + FUTURE], wanted[at], root, 1 - free)
        future = lerp(done.futures[now], course, guidance.control)
        past = seen_from(done.paths[np.maximum(now + OFFSETS[: NOW + 1], 0)], root)
        path = as_numbers(np.vstack([past, future]))
        inputs = np.concatenate([path, intents[at + OFFSETS].ravel(), done.poses[now]])
        seen = np.clip((inputs - known.inputs[0]) / known.inputs[1], -WILDEST, WILDEST)
        answer = np.clip(model.network(seen[None].astype(np.float32))[0], -WILDEST, WILDEST)
        outputs = known.persisting(inputs) + answer * known.outputs[1]

        x, y, turn = outputs[groups["move"]] / RATE
        move = np.array([x + 1j * y, np.exp(1j * turn), 0])
        expected = seen_from(future + future[:, 2:] * (1 / RATE, 0, 0), move)
        predicted = outputs[groups["path"]].view(complex).reshape(-1, 3)
        done.futures[now + 1] = lerp(expected, predicted, guidance.correction)
        done.paths[now + 1] = _moved(root, move, wanted[at : at + 2], guidance.control, free)
        done.contacts[now + 1] = outputs[groups["contacts"]]
        done.poses[now + 1] = outputs[layout.next_pose]
        before, after = (
            each[-2 * layout.legs :].view(complex) for each in done.poses[now : now + 2]
        )
        after[:] = advanced(before, outputs[groups["rates"]], after)
        if not now % 20:
            yield now / count
    return done


def _standing(model: Model, root: Array) -> Rollout:
    future = np.tile(np.array([0, 1, 0j]), (1, len(FUTURE), 1))
    known = model.repertoire
    return Rollout(root * (1, 1, 0), future, known.start[None], np.ones((1, known.layout.legs)))


def _rejoining(future: Array, present: Array, root: Array, eagerness: float) -> Array:
    """The wanted trajectory as the root sees it, bent so that it starts from the root."""
    own = seen_from(future, present)
    return lerp(own, seen_from(future, root), eagerness * CATCHING_UP[:, None])


def _moved(root: Array, move: Array, wanted: Array, control: float, free: float) -> Array:
    """The network's own move, and a little toward the route, lest errors add up."""
    place = root[0] + root[1] * move[0]
    facing = root[1] * move[1]
    pull = PULL * control**2 * lerp(1.0, 0.1, free)
    place += pull * (wanted[1, 0] - place)
    facing *= np.exp(1j * pull * np.angle(wanted[1, 1] / facing))
    return np.array([place, facing / abs(facing), (place - root[0]) * RATE])
