import numpy as np
import pytest

from rig.control.kalman import KalmanFilter
from rig.control.least_squares import LeastSquares


def solved(table, restraint, number=float):
    squares = LeastSquares(table.shape[1] - 1, 1, number(restraint))
    for row in table:
        list(squares.add([number(value) for value in row]))
    return squares.solve(0)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_numpy(seed):
    table = np.random.default_rng(seed).normal(size=(40, 6))
    expected, squares, *_ = np.linalg.lstsq(table[:, :-1], table[:, -1])
    found, misfit = solved(table, 1e-9)
    assert found == pytest.approx(expected, abs=1e-9)
    assert misfit == pytest.approx(np.sqrt(squares[0] / 40))


def test_single_precision_tells_like_decays_apart():
    decays = np.exp(-np.arange(0, 400, 2)[:, None] / np.array([12, 25, 55, 130, 330, 1000]))
    rates = np.array([0.5, -0.7, 0.1, -0.05, 0.1, 0.08])
    found, _ = solved(np.column_stack([decays, decays @ rates]), 1e-6, np.float32)
    assert found == pytest.approx(rates, abs=1e-3)


def test_an_unknown_without_effect_stays_at_zero():
    assert solved(np.array([[1.0, 0.0, 2.0]] * 3), 1e-6)[0] == pytest.approx([2, 0])


def test_fits_that_share_their_rows_are_each_as_if_alone():
    table = np.random.default_rng(0).normal(size=(30, 5))
    squares = LeastSquares(3, 2, 1e-9)
    for row in table:
        list(squares.add(list(row)))
    for fit in range(2):
        expected, total, *_ = np.linalg.lstsq(table[:, :3], table[:, 3 + fit])
        found, misfit = squares.solve(fit)
        assert [*found, misfit] == pytest.approx([*expected, np.sqrt(total[0] / 30)])


def test_the_kalman_filter_is_the_textbook_one():
    kalman, draw = KalmanFilter(), np.random.default_rng(1)
    kalman.start(3.0, 0.5, 0.2, 1.0, 0.3)
    state, covariance = np.array([3.0, 0.0, 1.0]), np.diag([0.5, 0.04, 0.09])
    for reading, change in draw.normal(size=(50, 2)):
        *drifts, noise = draw.uniform(size=4)
        kalman.level_variance += drifts[0]
        kalman.trend_variance += drifts[1]
        kalman.gain_variance += drifts[2]
        move = np.array([[1, 1, change], [0, 1, 0], [0, 0, 1]])
        state, covariance = move @ state, move @ (covariance + np.diag(drifts)) @ move.T
        innovation = reading - state[0]
        assert kalman.step(reading, kalman.input + change, noise) == pytest.approx(innovation)
        gain = covariance[0] / (covariance[0, 0] + noise)
        state, covariance = state + gain * innovation, covariance - np.outer(gain, covariance[0])
        assert [kalman.level, kalman.trend, kalman.gain] == pytest.approx(state)
        assert kalman.correction == pytest.approx(gain[0] * innovation)
