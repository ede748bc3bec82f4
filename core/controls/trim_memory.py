"""Remember the trims that some shapes of a limb needed, and predict those of others."""

import numpy as np

from ..maths.arrays import Array

REACH = 4.0  # the distance between two shapes over which their trims are alike
NOISE = 2e-7  # the variance of a measured trim, against that of all trims
SAME = 1e-3  # shapes this near are one
MOST_SHAPES = 256


class TrimMemory:
    """A Gaussian process. It passes smoothly through what it was taught."""

    def __init__(self) -> None:
        self._shapes: Array | None = None  # (samples, n)
        self._trims: Array = np.zeros((0, 0))
        self._weights: Array = np.zeros((0, 0))

    def learn(self, shapes: Array, trims: Array) -> None:
        if self._shapes is not None:
            kept = _distances(self._shapes, shapes).min(axis=1) > SAME
            shapes = np.vstack([self._shapes[kept], shapes])
            trims = np.vstack([self._trims[kept], trims])
        self._shapes = shapes = shapes[-MOST_SHAPES:]
        self._trims = trims[-MOST_SHAPES:]

        likeness = _likeness(shapes, shapes) + NOISE * np.eye(len(shapes))
        self._weights = np.linalg.solve(likeness, self._trims)

    def predict(self, shapes: Array, width: int) -> Array:
        if self._shapes is None:
            return np.zeros((len(shapes), width))
        return np.asarray(_likeness(shapes, self._shapes) @ self._weights)

    def novelty(self, shapes: Array) -> Array:
        """How far each shape is from any that it knows."""
        known = shapes.mean(axis=0)[None] if self._shapes is None else self._shapes
        return np.asarray(_distances(shapes, known).min(axis=1))


def most_novel(memories: list[TrimMemory], shapes: list[Array], count: int) -> Array:
    """The frames whose trims are least sure. The limbs take turns to choose one."""
    novelty = [memory.novelty(own) for memory, own in zip(memories, shapes, strict=True)]
    chosen = []
    for turn in range(count):
        frame = int(novelty[turn % len(shapes)].argmax())
        chosen.append(frame)
        for distances, own in zip(novelty, shapes, strict=True):
            np.minimum(distances, _distances(own, own[frame, None])[:, 0], out=distances)
    return np.unique(chosen)


def _distances(a: Array, b: Array) -> Array:
    squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def _likeness(a: Array, b: Array) -> Array:
    """Matérn's kernel of order 5/2."""
    apart = np.sqrt(5) * _distances(a, b) / REACH
    return np.asarray((1 + apart + apart**2 / 3) * np.exp(-apart))
