"""Signals with labels: pandas and xarray."""
import numpy as np
import pandas as pd
import pytest
import thsmooth
import xarray as xr

HOURS = pd.date_range("2024-03-01", periods=480, freq="60min", tz="Europe/Berlin")
DAILY = 3 * np.sin(2 * np.pi * np.arange(480) / 24)


def stepped(at, seed=0):
    return DAILY + 8 * (np.arange(480) >= at) + np.random.default_rng(seed).normal(0, 0.5, 480)


def test_columns_are_fitted_apart():
    fits = thsmooth.signals(pd.DataFrame({"a": stepped(100), "note": "x", "b": stepped(300, 1)}, HOURS), period="1d")
    table = pd.concat(pd.DataFrame(fit.table()) for fit in fits.values())
    assert list(table.column) == ["a", "b"] and list(table.time) == [HOURS[100], HOURS[300]]
    assert fits["a"].periods == (24,)


def test_joint_tables_go_into_pandas():
    fit = thsmooth.signal(pd.DataFrame({"a": stepped(100), "b": -stepped(100, 1)}, HOURS))
    jumps, segments = pd.DataFrame(fit.table()), pd.DataFrame(fit.table("segments"))
    assert list(jumps["size"].round()) == [8, -8] and list(segments.column) == ["a", "a", "b", "b"]


def test_the_time_axis_of_an_xarray_may_stand_last():
    coordinates = {"site": ["north", "south"], "when": HOURS.tz_localize(None)}
    values = xr.DataArray([stepped(100), stepped(100, 1)], coordinates, ["site", "when"])
    fit = thsmooth.signal(values)
    assert list(fit.jumps) == [100] and fit.labelled.dims == values.dims
    assert list(fit.table()["column"]) == coordinates["site"]
    assert np.allclose(thsmooth.signals(values)["south"].x, thsmooth.signal(values.sel(site="south")).x)


MONTHS = pd.date_range("1990", periods=120, freq="MS")


@pytest.mark.parametrize("index", [MONTHS, MONTHS.to_period(), pd.Index(MONTHS.date),
                                   pd.MultiIndex.from_product([["one"], MONTHS])])
def test_any_index_of_dates_counts(index):
    season = 5 * np.cos(np.arange(120) * np.pi / 6)
    fit = thsmooth.signal(pd.Series(season + np.random.default_rng(0).normal(0, 0.2, 120), index), period="1y")
    assert fit.period == 12 and abs(fit.season - season).max() < 0.15


def test_a_time_for_a_period_needs_times():
    with pytest.raises(ValueError, match="needs times"):
        thsmooth.signal(stepped(100), period="1d")
