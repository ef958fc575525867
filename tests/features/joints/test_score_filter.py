import filterpy.kalman
import numpy as np
import pytest
from scipy import stats

from app.features.joints.analysis.score_filter import FilterTrack, KalmanFilter, ScoreFilter, score

DRIFT, NOISE = np.array([0.01, 0.02, 0.0]), np.array([0.5, 2.0])


@pytest.mark.parametrize("innovation", [-3.0, 0.4])
def test_the_score_is_the_slope_of_the_generalised_gaussians_log_density(innovation):
    density = stats.gennorm(1.7, scale=2.0 / stats.gennorm(1.7).std())
    slope = (density.logpdf(innovation - 1e-6) - density.logpdf(innovation + 1e-6)) / 2e-6
    assert score(innovation, 2.0, 1.7) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize("make", [KalmanFilter, lambda first: ScoreFilter(first, shape=2.0)])
def test_with_gaussian_errors_both_filters_and_the_smoother_agree_with_filterpy(make):
    rng = np.random.default_rng(0)
    rows, outcomes = rng.normal(size=(40, 2, 3)), rng.normal(size=(40, 2))
    first = 10 * np.eye(3) + 1
    other = filterpy.kalman.KalmanFilter(3, 2)
    other.x, other.P, other.Q, other.R = np.zeros(3), first, np.diag(DRIFT), np.diag(NOISE)
    values, covariances, _, _ = other.batch_filter(outcomes, Hs=list(rows))
    smooth_values, smooth_covariances, _, _ = other.rts_smoother(values, covariances)

    track = FilterTrack.of(make(first), rows, outcomes, NOISE, DRIFT)
    assert track.values == pytest.approx(values)
    assert track.covariances == pytest.approx(covariances)
    assert track.smoothed().values == pytest.approx(smooth_values)
    assert track.smoothed().covariances == pytest.approx(smooth_covariances)


def test_an_outlier_moves_the_score_filter_less_than_the_kalman_filter():
    robust, plain = ScoreFilter(np.eye(1)), KalmanFilter(np.eye(1))
    for estimator in (robust, plain):
        estimator.measure(np.ones(1), 100.0, 1.0)
    assert 0 < robust.values[0] < plain.values[0] / 2


def test_the_ud_form_keeps_the_variance_that_rounding_takes_from_the_plain_form():
    robust, plain = ScoreFilter(1e12 * np.eye(1)), KalmanFilter(1e12 * np.eye(1))
    for estimator in (robust, plain):
        estimator.measure(np.ones(1), 0.0, 1e-8)
    assert robust.covariance.item() == pytest.approx(1e-8)
    assert plain.covariance.item() <= 0
