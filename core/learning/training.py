"""Train a network: AdamW with warm restarts. The same seed gives the same weights."""

import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array
from ..neural.model import Model, load_model
from ..neural.network import Network
from .dataset import Dataset

BATCH = 256
RATE = 1.5e-3
DECAY = 0.05
KINSHIP = 2.0  # a second decay, of the differences between the experts
RESTARTS = np.array([0, 1, 3, 7]) / 7  # shares of the whole
WARM_UP = 100  # steps
DROPOUT = 0.05
# In spreads. When it runs, its input is its own imperfect output.
POSE_NOISE = 1.0
PATH_NOISE = 0.1
PHASE_NOISE = 0.2
REPORTS = 70
MOST_CHECKED = 4096  # held-out examples
CHUNK = 2**15  # weights that are updated together, so that they stay in the cache


@dataclass(frozen=True)
class Recipe:
    experts: int = 4
    width: int = 256
    effort: float = 1.0  # a factor on the steps that suit this much data
    seed: int = 0

    def steps(self, examples: int) -> int:
        return max(round(self.effort * 42_000 * min(examples / 100_000, 4) ** 0.5), 10)


@dataclass(frozen=True)
class Progress:
    done: float
    seconds_left: float
    losses: list[list[float]]  # as a model's


class Trainer:
    def __init__(self, data: Dataset, recipe: Recipe) -> None:
        self.data = data
        self.recipe = recipe
        self.step = 0
        self.steps = recipe.steps(len(data.inputs))
        random = np.random.default_rng(recipe.seed)
        self.network = Network.untrained(
            data.repertoire.shape(recipe.experts, recipe.width), random
        )
        self.losses: list[list[float]] = []
        self._gradient, *self._moments = np.zeros((3, self.network.shape.size), np.float32)
        self._odds = np.cumsum(data.chances)
        # Slices of one pool, since drawing afresh would take as long as the learning.
        self._noise = random.standard_normal(2**21, np.float32)
        self._kept = (random.random(2**21) >= DROPOUT).astype(np.float32) / (1 - DROPOUT)
        layout = data.repertoire.layout
        self._spreads = np.full(layout.inputs, PATH_NOISE, np.float32)
        self._spreads[-layout.pose :] = POSE_NOISE
        self._spreads[layout.input_groups["phases"]] = PHASE_NOISE
        self._recent = 0.0

    @property
    def model(self) -> Model:
        return Model(self.data.repertoire, self.network, np.array(self.losses).reshape(-1, 3))

    def take_step(self) -> None:
        random = np.random.default_rng([self.recipe.seed, self.step])

        def some(pool: Array, shape: tuple[int, ...]) -> Array:
            count = shape[0] * shape[1]
            return pool[random.integers(len(pool) - count) :][:count].reshape(shape)

        rows = np.searchsorted(self._odds, random.random(BATCH) * self._odds[-1], side="right")
        inputs, wanted = self.data.normalised(rows)
        inputs += some(self._noise, inputs.shape) * self._spreads * random.random((BATCH, 1), "f4")
        loss = self.network.learn(inputs, wanted, self._gradient, lambda s: some(self._kept, s))
        if not np.isfinite(loss):
            raise SurefootError("The training blew up. Check the clips for wild frames.")
        self.step += 1
        self._update()
        self._recent += (loss - self._recent) * max(1 / self.step, 0.02)
        if self.step * REPORTS // self.steps > (self.step - 1) * REPORTS // self.steps:
            self.losses.append([self.step / self.steps, self._recent, self.validation_error()])

    def validation_error(self) -> float:
        inputs, wanted = self.data.normalised(checked_rows(self.data))
        parts = [self.network(part) for part in np.array_split(inputs, len(inputs) // 512 + 1)]
        return float(np.mean((np.vstack(parts) - wanted) ** 2))

    def save_unfinished(self, path: Path) -> None:
        state = np.array([*self._identity, self.step, self._recent])
        self.model.save(path, state=state, first=self._moments[0], second=self._moments[1])

    def resume(self, path: Path) -> None:
        """From where these very clips and settings were left off. Otherwise nothing changes."""
        try:
            model, arrays = load_model(path)
            *identity, step, recent = arrays["state"].ravel().tolist()
            moments = [arrays[name].astype(np.float32) for name in ("first", "second")]
        except (SurefootError, KeyError, ValueError):
            return
        alike = {each.shape for each in (*moments, model.network.weights, self._gradient)}
        if identity == self._identity and len(alike) == 1 and 0 <= step < self.steps:
            self.network = model.network
            self.losses = model.losses.tolist()
            self.step = int(step)
            self._recent = recent
            self._moments = moments

    @property
    def _identity(self) -> list[float]:
        return [self.data.fingerprint, self.recipe.seed, self.recipe.experts, self.steps]

    def _update(self) -> None:
        done = (self.step - 1) / self.steps
        through = np.interp(done, RESTARTS, np.arange(len(RESTARTS))) % 1
        rate = float(RATE * (1 + np.cos(np.pi * through)) / 2 * min(self.step / WARM_UP, 1))
        if not self.step % 16:
            self.network.draw_together(16 * rate * KINSHIP)
        # The moments are kept as plain sums, and their factors are all in this one.
        size = rate * 0.1 / (1 - 0.9**self.step) * ((1 - 0.99**self.step) / 0.01) ** 0.5
        arrays = (self.network.weights, self._gradient, *self._moments)
        for start in range(0, len(self._gradient), CHUNK):
            weights, gradient, first, second = (each[start : start + CHUNK] for each in arrays)
            gradient += 1e-15  # or an unused expert's moments would turn denormal, and slow
            first *= 0.9
            first += gradient
            second *= 0.99
            second += np.square(gradient, out=gradient)
            np.sqrt(second, out=gradient)
            gradient += 1e-7
            np.divide(first, gradient, out=gradient)
            gradient *= size
            weights *= 1 - rate * DECAY
            weights -= gradient


def checked_rows(data: Dataset) -> Array:
    return data.held_out[:: len(data.held_out) // MOST_CHECKED + 1]


def time_left(seconds: float) -> str:
    return f"{seconds / 60:.0f} min left" if seconds > 90 else f"{seconds:.0f} s left"


def unfinished_path(path: Path) -> Path:
    return path.with_suffix(".unfinished.npz")


def train(
    data: Dataset, recipe: Recipe, path: Path, resume: bool = True
) -> Generator[Progress, None, None]:
    """Any model at `path` stays until the new one is finished. Closing this keeps its place."""
    trainer = Trainer(data, recipe)
    unfinished = unfinished_path(path)
    if resume:
        trainer.resume(unfinished)
    first = trainer.step
    began = time.monotonic()
    saved = shown = began
    try:
        while trainer.step < trainer.steps:
            trainer.take_step()
            if (now := time.monotonic()) > saved + 60:
                trainer.save_unfinished(unfinished)
                saved = now
            if now > shown + 0.2 or trainer.step in (first + 1, trainer.steps):
                left = (trainer.steps - trainer.step) * (now - began) / (trainer.step - first)
                yield Progress(trainer.step / trainer.steps, left, trainer.losses)
                shown = now
    except (GeneratorExit, KeyboardInterrupt):
        trainer.save_unfinished(unfinished)
        raise
    trainer.model.save(path)
    unfinished.unlink(missing_ok=True)
