import numpy as np

from surefoot.core.corrections.field import shares


def test_shares_pass_through_the_examples_and_stay_within_them():
    random = np.random.default_rng(0)
    known = random.normal(size=(6, 3))
    states = 2 * random.normal(size=(500, 3))
    assert np.allclose(shares(known, known), np.eye(6), atol=0.01)
    assert (shares(states, known) >= 0).all() and shares(states, known).sum(axis=1).max() <= 1
