"""The verdict over the weeks, on series whose truth is known."""

import numpy as np
import pytest
from scipy import linalg, stats

from app.analysis.trend import fit_line, trend
from benchmarks.progress import days, judged, patients, with_a_wild_day

FALL = 1 - 0.35 * np.array(days(12)) / days(12)[-1]


def of(values):
    return trend(zip(days(len(values)), values, strict=True))


def signs(rows):
    return np.array([one.sign for one in judged(rows)])


def test_the_line_is_that_of_generalised_least_squares():
    weeks, values = np.array(days(8)) / 7, np.array([5.0, 4.1, 5.6, 4.9, 6.3, 5.2, 6.9, 6.1])
    design, precision = np.vander(weeks, 2), linalg.inv(linalg.toeplitz(0.3 ** np.arange(8)))
    covariance = linalg.inv(design.T @ precision @ design)
    fitted = covariance @ design.T @ precision @ values
    left = values - design @ fitted
    covariance *= left @ precision @ left / 6 * stats.t.ppf(0.975, 6) ** 2
    line = fit_line(weeks, values)
    assert (line.slope, line.at(0)) == pytest.approx(fitted)
    assert (line.half_width(), line.band(0)) == pytest.approx(np.sqrt(np.diag(covariance)))


def test_few_unchanged_patients_are_called_changed_and_most_falls_of_35_percent_are_found():
    assert np.mean(signs(patients(np.ones(12), 500, seed=1)) != 0) <= 0.08
    assert np.mean(signs(patients(FALL, 200, seed=2)) < 0) >= 0.8


@pytest.mark.parametrize("factor", [0.1, 3.0])
def test_one_wild_session_neither_makes_a_change_nor_hides_one(factor):
    assert np.mean(signs(with_a_wild_day(patients(np.ones(12), 240), factor)) != 0) <= 0.08
    assert np.mean(signs(with_a_wild_day(patients(FALL, 120), factor)) < 0) >= 0.8
    assert of([*[100, 103, 98] * 3, 100 * factor]).line.wild == (9,)


def test_four_days_get_no_verdict_however_many_sessions_they_hold():
    found = trend((day, 10.0 * day + k) for day in range(4) for k in range(3))
    assert (found.verdict, found.line, found.days_needed) == ("unclear", None, 1)
    assert found.values == (1, 11, 21, 31)


@pytest.mark.parametrize("values", [[0] * 8, [0.1] * 8, [2] * 7 + [1], [3, np.nan, *[3] * 6]])
def test_a_figure_that_stands_still_has_not_changed(values):
    assert (of(values).verdict, of(values).days_needed) == ("unclear", None)


def test_a_change_is_established_only_once_it_has_held_for_three_sessions():
    steady = [100 + 5 * day + (-1) ** k for k, day in enumerate(days(7))]
    assert [(of(steady[:n]).verdict, of(steady[:n]).established) for n in (5, 6, 7)] == [
        ("rising", False),
        ("rising", False),
        ("rising", True),
    ]
    assert of(steady).line.slope == pytest.approx(35, rel=0.02)


def test_a_rise_that_has_ended_is_told_from_one_that_goes_on():
    time, noise = np.array(days(12)), 0.5 * (-1) ** np.arange(12)
    ended, going = of(100 + 3 * np.minimum(time, 11) + noise), of(100 + 3 * time + noise)
    assert (ended.verdict, ended.levelled_from, ended.goes_on) == ("rising", 2, False)
    assert (going.verdict, going.levelled_from, going.goes_on) == ("rising", None, True)


def test_the_sessions_still_needed_do_bring_a_verdict():
    long = patients(1 + 0.01 * np.array(days(40)), 150, seed=3)
    waits = [(row, one) for row, one in zip(long, judged(long[:, :7]), strict=True)]
    later = [
        of(row[: 7 + one.days_needed]).sign
        for row, one in waits
        if not one.sign and one.days_needed
    ]
    assert len(later) > 50
    assert np.mean(np.array(later) > 0) > 0.6


THINNING = 7 * np.array([0, 1, 2, 4, 8, 13, 26])


def test_a_recovery_that_slows_is_found_and_few_unchanged_patients_seem_to_have_one():
    rng = np.random.default_rng(4)

    def share_changed(gain):
        curves = (gain * -np.expm1(-THINNING / rng.uniform(10, 40)) for _ in range(150))
        scores = (12 + curve + rng.normal(0, 1.8, 7) for curve in curves)
        return np.mean([trend(zip(THINNING, row, strict=True)).sign != 0 for row in scores])

    assert share_changed(25) >= 0.9
    assert share_changed(0) <= 0.08


@pytest.mark.parametrize("sign", [1, -1])
def test_a_change_that_reaches_the_end_of_its_scale_keeps_its_first_days(sign):
    course = of(sign * np.array([20, 41, 62, 66, 66, 65, 66, 66, 65, 66, 66, 66]))
    assert (course.sign, course.line.wild, course.levelled_from is None) == (sign, (), False)
    assert course.line.slope * course.span_weeks == pytest.approx(46 * sign, rel=0.1)


def test_no_curve_hides_a_loss_on_the_latest_day():
    assert trend(zip(THINNING, [12, 25, 34, 44, 50, 52, 25], strict=True)).sign == 0
