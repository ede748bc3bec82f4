import numpy as np
import pytest

from surefoot.core.maths.springs import lag_behind


def simulated(anchor, seconds, frequency, damping):
    step = 1e-3
    times = np.arange(0, seconds, step)
    omega = 2 * np.pi * frequency
    lag = speed = 0.0
    lags = []
    for acceleration in np.gradient(np.gradient(anchor(times), step), step):
        lags.append(lag)
        speed -= step * (acceleration + 2 * damping * omega * speed + omega**2 * lag)
        lag += step * speed
    return times, np.array(lags)


@pytest.mark.parametrize("fps", [24, 60, 120])
def test_it_is_a_simulated_spring_at_any_frame_rate(fps):
    def anchor(times):
        return np.sin(2.5 * times) ** 4

    frames = np.arange(3 * fps) / fps
    expected = np.interp(frames, *simulated(anchor, 3, 1.5, 0.4))
    found = lag_behind(anchor(frames)[:, None], fps, 1.5, 0.4)[:, 0]
    assert np.abs(found - expected).max() < 0.04 * np.abs(expected).max()


def test_a_loop_is_the_last_of_many_laps():
    lap = np.random.default_rng(0).normal(size=(20, 3))
    many = lag_behind(np.tile(lap, (12, 1)), 30, 1.5, 0.4)
    closed = lag_behind(np.vstack([lap, lap[:1]]), 30, 1.5, 0.4, loops=True)
    assert closed == pytest.approx(many[200:221], abs=1e-9)
