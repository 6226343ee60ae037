import itertools
import json

import numpy as np
import pandas as pd
import pytest
import thsmooth
import xarray
from scipy.signal import lfilter


@pytest.fixture
def level():
    values = np.repeat([2.0, 7.0, 4.0], [50, 80, 70]) + np.random.default_rng(1).normal(0, 0.3, 200)
    values[20], values[90] = 30, np.nan
    return values


def test_it_gives_the_programs_result(level, program, tmp_path):
    times = np.cumsum(np.random.default_rng(2).exponential(1, 200))
    np.save(tmp_path / "in.npy", np.c_[times, level])
    program("signal", "in.npy", "out.npy", "--report", "report.json")
    fit, report = thsmooth.signal(level, times), json.loads((tmp_path / "report.json").read_text())["columns"][0]
    assert np.array_equal(fit.x, np.load(tmp_path / "out.npy")) and fit.mu == report["mu"]
    assert list(fit.jumps) == [50, 130] and list(fit.outliers) == [20] and fit.missing == 1
    assert np.allclose(fit.segments["level"], [2, 7, 4], atol=0.15)


def test_pandas_masked_arrays_and_views(level):
    series = pd.Series(level, pd.date_range("2024-01-01", periods=200, freq="min", tz="UTC"), dtype="Float64")
    expected = thsmooth.signal(level)
    for values, times in [(series, series.index), (np.ma.masked_invalid(level), series.index.values),
                          (level[::-1].copy()[::-1], None), (level.astype(">f8"), None)]:
        assert np.allclose(thsmooth.signal(values, times).x, expected.x)
    assert thsmooth.signal(level.astype("f4")).x.dtype == "f4"


def test_months_and_dates_are_times(level):
    months = np.arange("2000-01", "2016-09", dtype="M8[M]")
    assert np.array_equal(thsmooth.signal(level, months).x, thsmooth.signal(level, months.tolist()).x)


def test_columns_share_their_jumps(level):
    fit = thsmooth.signal(np.c_[level, np.random.default_rng(3).normal(0, 100, 200)])
    assert list(fit.jumps) == [50, 130] and fit.segments.shape == (2, 3) and fit.x.shape == (200, 2)


def test_bad_signals_raise(level):
    with pytest.raises(ValueError, match="out of order"):
        thsmooth.signal(level, np.arange(200) % 7)
    with pytest.raises(ValueError, match="200 values"):
        thsmooth.signal(level, weights=[1, 2])
    with pytest.raises(TypeError, match="real numbers"):
        thsmooth.signal(level * 1j)


def test_dates_in_the_index_are_the_times_and_the_labels_come_back():
    days = pd.to_datetime(np.r_[:60, 160:220], unit="D")
    series = pd.Series(0.1 * np.r_[:60, 160:220] + np.random.default_rng(0).normal(0, 0.05, 120), days, name="level")
    for values in series, series.to_frame(), xarray.DataArray(series.values, {"time": days}, "time"):
        fit = thsmooth.signal(values)
        assert not len(fit.jumps) and type(fit.labelled) is type(values) and np.array_equal(fit.labelled, fit.x)
    assert 60 in thsmooth.signal(series, lambda_=10, alpha=1).jumps


def test_kinks_a_season_and_intervals():
    hours = np.arange(480)
    values = 3 * np.sin(hours * np.pi / 12) + 0.1 * abs(hours - 200) + np.random.default_rng(1).normal(0, 0.3, 480)
    fit = thsmooth.signal(pd.Series(values, pd.to_datetime(hours, unit="h")), period=pd.Timedelta(days=1))
    (kink,) = fit.kink_table
    assert kink["earliest"] <= 200 <= kink["latest"] and fit.period == 24 and abs(fit.season[6] - 3) < 0.1


def squares_within(values, jumps):
    return sum(part.var() * len(part) for part in np.split(values, jumps))


def test_the_manuals_equivalents_of_ruptures():
    rows = np.arange(36)
    values = np.sin(rows * np.pi / 6) + 3 * (rows >= 11) - 4 * (rows >= 29) + np.random.default_rng(0).normal(size=36)
    choices = [list(jumps) for count in range(4) for jumps in itertools.combinations(range(1, 36), count)]
    best = min(choices, key=lambda jumps: squares_within(values, jumps) + 25 * len(jumps))
    assert list(thsmooth.signal(values, lambda_=1e12, alpha=2 / 25).jumps) == best and len(best) < 3
    pairs = [jumps for jumps in choices if len(jumps) == 2 and np.diff([0, *jumps, 36]).min() >= 5]
    fit = thsmooth.signal(values, lambda_=1e12, alpha=100 / values.var(), min_length=5, max_jumps=2)
    assert list(fit.jumps) == min(pairs, key=lambda jumps: squares_within(values, jumps))


ROWS = np.arange(400)


def draws(count=10):
    return np.random.default_rng(0).normal(size=(count, len(ROWS)))


def test_a_step_in_white_noise_is_seldom_taken_for_more():
    fits = [thsmooth.signal(6 * (ROWS >= 250) + noise) for noise in draws(20)]
    for name, plain in dict(correlation=0, sigma_ratio=1, slow_jumps=0, drift=0, period=0, held=0).items():
        assert sum(getattr(fit, name) != plain for fit in fits) <= 3, name
    assert sum(len(fit.outliers) + len(fit.kinks) for fit in fits) <= 6
    assert np.mean([fit.sigma for fit in fits]) == pytest.approx(1, abs=0.04)


def test_two_wild_samples_are_outliers_and_three_are_a_pulse():
    wild = 10 * np.isin(ROWS, [50, 150, 151, 300, 301, 302])
    fits = [thsmooth.signal(wild + noise) for noise in draws()]
    assert sum(list(fit.outliers) == [50, 150, 151] and list(fit.jumps) == [300, 303] for fit in fits) >= 6


def test_a_faint_season_is_found_and_correlated_noise_has_none():
    for noise in draws(4):
        assert thsmooth.signal(0.8 * np.sin(2 * np.pi * ROWS / 23) + noise).period == pytest.approx(23, abs=0.3)
    assert sum(thsmooth.signal(lfilter([1], [1, -0.7], noise)).period > 0 for noise in draws()) <= 1


@pytest.mark.parametrize("peak", [4, 8])
def test_a_sharp_season_is_no_switch_and_its_overtones_are_no_further_seasons(peak):
    rows = np.arange(900)
    season = 8 * np.sin(rows * np.pi / 45) + peak * np.exp(-((rows % 90 - 45) / 1.5) ** 2)
    for noise in np.random.default_rng(0).normal(0, 0.3, (5, 900)):
        assert [round(period) for period in thsmooth.signal(season + noise).periods] == [90]


def test_a_stuck_sensor_does_not_hide_the_noise():
    stuck = np.where((ROWS > 60) & (ROWS < 300), 60, ROWS)
    assert np.mean([thsmooth.signal(noise[stuck] + 6 * (ROWS >= 350)).sigma for noise in draws()]) > 0.8


@pytest.mark.parametrize("step", [0.1, 1])
def test_a_wandering_level_is_smoothed_nearly_as_well_as_it_can_be(step):
    """The best smoother of a random walk in noise of deviation 1 leaves the variance step / sqrt(4 + step^2)."""
    walks, noises = draws(12).reshape(2, 6, -1)
    levels = step * walks.cumsum(1)
    errors = [thsmooth.signal(level + noise).x - level for level, noise in zip(levels, noises)]
    assert np.mean(np.square(errors)) < 1.5 * step / np.hypot(2, step)


def test_a_random_walk_gets_its_main_turn_and_only_its_true_jump():
    turned = [thsmooth.signal(steps.cumsum() + 0.5 * abs(ROWS - 250)) for steps in draws()]
    assert sum(len(fit.kinks) == 1 and abs(fit.kinks[0] - 250) < 30 for fit in turned) >= 7
    rough = np.random.default_rng(0).standard_t(3, (10, len(ROWS)))
    assert sum(list(thsmooth.signal(steps.cumsum() + 80 * (ROWS >= 250)).jumps) == [250] for steps in rough) >= 7


def test_a_switch_and_uneven_runs_are_no_held_readings():
    random = np.random.default_rng(0)
    for values in ROWS // 20 % 2, np.repeat(random.normal(0, 5, 40), random.integers(5, 30, 40)):
        assert thsmooth.signal(values).held == 0
