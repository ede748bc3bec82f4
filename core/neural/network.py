"""A mode-adaptive network: a small gate blends the experts of a three-layer motion network.

Layer `l` gives `Σ_k g_k (x W_lk + b_lk)`. Blending the experts' outputs is the same sum as
blending their weights, and takes one matrix product for a whole batch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..maths.arrays import Array

GATE_WIDTH = 32
Dropout = Callable[[tuple[int, ...]], Array]  # from a shape to factors that average 1


@dataclass(frozen=True, eq=False)
class Shape:
    inputs: int
    outputs: int
    gating: Array  # the inputs that the gate sees
    experts: int  # one makes it a plain network
    width: int

    @property
    def layers(self) -> list[tuple[int, int]]:
        """Rows and columns of each matrix, the gate's first. The last row is the bias."""
        gate = pairwise((len(self.gating), GATE_WIDTH, GATE_WIDTH, self.experts))
        motion = pairwise((self.inputs, self.width, self.width, self.outputs))
        return [(a + 1, b) for a, b in gate] + [(a + 1, self.experts * b) for a, b in motion]

    @property
    def size(self) -> int:
        return sum(rows * columns for rows, columns in self.layers)

    def split(self, flat: Array) -> list[Array]:
        """Views of all the weights, or of their gradient."""
        ends = np.cumsum([rows * columns for rows, columns in self.layers])[:-1]
        return [a.reshape(at) for a, at in zip(np.split(flat, ends), self.layers, strict=True)]


class Network:
    def __init__(self, shape: Shape, weights: Array) -> None:
        self.shape = shape
        self.weights = weights
        self._layers = shape.split(weights)

    @staticmethod
    def untrained(shape: Shape, random: np.random.Generator) -> "Network":
        network = Network(shape, np.zeros(shape.size, np.float32))
        for layer in network._layers:
            layer[:-1] = random.standard_normal(layer[:-1].shape) / np.sqrt(len(layer))
        network.draw_together(0.9)
        return network

    def draw_together(self, share: float) -> None:
        """Move the experts toward their mean, so that each differs only where the data insist."""
        for layer in self._layers[3:]:
            experts = layer.reshape(len(layer), self.shape.experts, -1)
            experts += share * (experts.mean(axis=1, keepdims=True) - experts)

    def __call__(self, inputs: Array) -> Array:
        """From (batch, inputs) to (batch, outputs), both normalised."""
        return self._forward(inputs, None)[0]

    def learn(self, inputs: Array, wanted: Array, gradient: Array, dropout: Dropout) -> float:
        """The mean squared error. Its gradient is written into `gradient`."""
        outputs, gate, tape = self._forward(inputs, dropout)
        errors = outputs - wanted
        slopes = self.shape.split(gradient)
        back = errors * (2 / errors.size)
        to_gate = np.zeros_like(gate)
        for index in reversed(range(len(tape))):
            seen, slope, experts = tape[index]
            if index == 2:  # through the softmax
                back = gate * (to_gate - (to_gate * gate).sum(axis=1, keepdims=True))
            elif index > 2:
                to_gate += (experts @ back[:, :, None])[..., 0]
                back = (gate[:, :, None] * back[:, None]).reshape(len(back), -1)
            np.matmul(seen.T, back, out=slopes[index][:-1])
            slopes[index][-1] = back.sum(axis=0)
            if index not in (0, 3):
                back = (back @ self._layers[index][:-1].T) * slope
        return float(np.vdot(errors, errors)) / errors.size

    def _forward(
        self, inputs: Array, dropout: Dropout | None
    ) -> tuple[Array, Array, list[tuple[Array, Array, Array]]]:
        """Also the gate; and for each layer its input, that input's slope, and its products."""
        tape = []
        values = inputs[:, self.shape.gating]
        gate = inputs
        for index, layer in enumerate(self._layers):
            slope = values
            if index == 3:
                gate = np.exp(values - values.max(axis=1, keepdims=True))
                gate = gate / gate.sum(axis=1, keepdims=True)
                values = inputs
            elif index:
                slope = np.exp(np.minimum(values, 0))  # of the ELU
                values = np.maximum(values, slope - 1)
            if dropout and index > 3:
                kept = dropout(values.shape)
                values = values * kept
                slope = slope * kept
            products = values @ layer[:-1]
            products += layer[-1]
            if index >= 3:
                products = products.reshape(len(values), self.shape.experts, -1)
            tape.append((values, slope, products))
            values = products if index < 3 else (gate[:, None] @ products)[:, 0]
        return values, gate, tape
