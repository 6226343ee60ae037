"""The tables that `thsmooth signal` reads and writes, as pandas sees them."""
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import UNCHANGED, run


def columns_of(text, words=UNCHANGED):
    Path("in.csv").write_text(text)
    said = run(f"signal in.csv x.npy --report r.json {words}")
    return json.loads(Path("r.json").read_text())["columns"], np.load("x.npy"), said


def test_jumps_beside_the_ends_are_listed():
    np.save("in.npy", [9.0] + [0] * 10 + [5])
    run("signal in.npy out.npy --mu 0.1 --alpha 100 --jumps j.csv")
    jumps = pd.read_csv("j.csv")
    assert list(jumps.row) == [1, 11] and list(jumps["size"]) == pytest.approx([-9, 5])


def test_kinks_and_a_daily_season_in_the_tables():
    hours = np.arange(24 * 30)
    season = 4 * np.sin(2 * np.pi * hours / 24)
    values = season + 0.1 * abs(hours - 300) + np.random.default_rng(0).normal(0, 0.5, len(hours))
    pd.DataFrame({"time": pd.date_range("2024-01-01", periods=len(hours), freq="60min"), "v": values}).to_csv(
        "in.csv", index=False)
    run("signal in.csv out.csv --period 1d --kinks k.csv --plot p.svg")
    out, kinks = pd.read_csv("out.csv"), pd.read_csv("k.csv")
    assert list(out) == ["time", "v", "v_smooth", "v_jump", "v_outlier", "v_kink", "v_season"]
    assert abs(out.v_season - season).max() < 0.2 and list(out.index[out.v_kink == 1]) == list(kinks.row)
    assert len(kinks) == 1 and kinks.earliest[0] <= 300 <= kinks.latest[0]
    assert 3600 * kinks.after[0] == pytest.approx(0.1, rel=0.02)
    assert all(f">{word}<" in Path("p.svg").read_text() for word in ("kink", "trend"))
    assert "ms, s, min" in run("signal in.csv --period 3days", 2)


def test_units_are_read_as_numbers_and_written_as_they_were():
    columns, x, _ = columns_of("price,depth\n" + "".join(f"{'-' * (i % 2)}${i}.5,{i % 3}.25 cm\n" for i in range(8)))
    assert [column["name"] for column in columns] == ["price", "depth"] and list(x[3].round(6)) == [-3.5, 0.25]
    run("signal in.csv out.tsv")
    assert "-$3.5\t0.25 cm\t" in Path("out.tsv").read_text()


def test_mixed_units_are_not_taken_for_one():
    Path("in.csv").write_text("site,depth\n" + "".join(f"a,{i % 3}.5{'cm' if i % 4 else 'm'}\n" for i in range(12)))
    assert "one unit" in run("signal in.csv x.npy", 1)


def test_a_column_of_codes_is_left_out():
    columns, _, said = columns_of("v\tflags\n" + "".join(f"{i % 3}.5\t{'2,5,8' if i == 4 else 2}\n" for i in range(9)))
    assert len(columns) == 1 and "left out: 'flags'" in said


def test_the_block_with_times_wins_over_longer_settings():
    settings = "Channel,Kind,Gain\n" + "".join(f"{k},Temp,1\n" for k in range(90))
    rows = "".join(f"10:00:{i:02},{i % 4}.5\n" for i in range(12))
    columns, x, said = columns_of(f"{settings}Time,level\n{rows}")
    assert columns[0]["name"] == "level" and len(x) == 12 and "read as settings" in said


def test_a_well_log_names_its_columns_and_its_gaps():
    rows = "".join(f" {i / 2} {-999.25 if i == 3 else i % 4}\n" for i in range(9))
    columns, _, _ = columns_of(f"~W\nNULL. -999.25 : none\n~A DEPT GR\n{rows}")
    assert [(column["name"], column["missing"]) for column in columns] == [("GR", 1)]


def test_a_serial_monitor_keeps_its_first_value():
    _, x, _ = columns_of("".join(f"12:00:{i:02}.250 -> {i % 3}.5,{i % 4}\n" for i in range(9)))
    assert list(x[2].round(6)) == [2.5, 2]
    run("signal in.csv out.csv")
    assert list(pd.read_csv("out.csv").column_2[:2]) == [0.5, 1.5]


@pytest.mark.parametrize("spelling", ["%Y%m%d%H", "%Y%m%d%H%M%S", "%y.%m.%d", "%d.%m.%y", "%m/%d/%Y %H:%M:%S:500"])
def test_times_over_the_end_of_a_month_beside_a_counter(spelling):
    rows = [f"{i + 1};{datetime(2019, 2, 20) + timedelta(days=i):{spelling}};{2 * i + i % 2 / 9}" for i in range(30)]
    (column,), _, _ = columns_of("\n".join(["n;when;v", *rows]), "")
    assert not column["jumps"] and 86400 * column["drift"] == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("greatest, is_marker", [(999, True), (987, False), (99, False)])
def test_only_nines_that_stand_apart_look_like_a_missing_value(greatest, is_marker):
    _, _, said = columns_of("v\n" + "".join(f"{value}\n" for value in [91, 95, 92, greatest, 97, 90, 94]))
    assert ("--missing" in said) == is_marker
