import numpy as np
import pytest

from surefoot.core.maths.series import Plateau, blur_vectors, hermite, plateaus
from surefoot.core.shot.thinning import thinned


@pytest.mark.parametrize("seed", range(8))
def test_a_thinned_curve_keeps_its_tolerance_and_its_forced_keys(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 300))
    values = blur_vectors(random.normal(size=(count, 3)), random.uniform(1, 20))
    tolerances = random.choice([1e-3, 2e-2], count)
    forced = random.random(count) < 0.03

    curve = thinned(values, tolerances, forced)
    fitted = hermite(np.arange(count), curve.frames, values[curve.frames], curve.slopes)
    assert (np.linalg.norm(fitted - values, axis=1) <= tolerances).all()
    assert {0, count - 1, *np.flatnonzero(forced)} <= set(curve.frames)


def test_a_wave_is_keyed_at_its_extremes():
    values = np.cos(np.arange(121) * np.pi / 20)[:, None]
    curve = thinned(values, np.full(121, 0.03), np.zeros(121, bool))
    assert curve.frames.tolist() == list(range(0, 121, 20))


def test_plateaus_fall_to_nothing_between_them_only_where_there_is_room():
    levels = [Plateau(2, 3, 1.0, 1), Plateau(4, 4, -1.0, 1), Plateau(10, 11, 2.0, 1)]
    values = plateaus(np.array([0, 1.5, 2.5, 3.5, 4, 7, 10.5, 12.5]), levels)
    assert values == pytest.approx([0, 0.5, 1, 0, -1, 0, 2, 0])
