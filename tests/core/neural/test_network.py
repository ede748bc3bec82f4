import numpy as np
import pytest

from surefoot.core.neural.network import Network, Shape


@pytest.mark.parametrize("experts", [1, 3])
def test_backpropagation_matches_finite_differences(experts):
    random = np.random.default_rng(0)
    shape = Shape(7, 4, np.array([1, 2, 5]), experts, 6)
    network = Network(shape, 0.4 * random.standard_normal(shape.size))
    inputs = random.standard_normal((5, 7))
    wanted = random.standard_normal((5, 4))
    kept = random.choice([0, 1.25], (5, 6), p=[0.2, 0.8])
    gradient = np.zeros(shape.size)

    def loss(into):
        return network.learn(inputs, wanted, into, lambda _: kept)

    loss(gradient)
    for index, weight in enumerate(network.weights.copy()):
        ends = []
        for network.weights[index] in (weight - 1e-6, weight + 1e-6, weight):
            ends.append(loss(0 * gradient))
        assert (ends[1] - ends[0]) / 2e-6 == pytest.approx(gradient[index], abs=1e-7)
    assert all(layer.any() for layer in shape.split(gradient)[0 if experts > 1 else 3 :])
