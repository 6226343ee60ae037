"""Long tables, calendars, and many tables at once."""
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command, run

STEPS = {"web": 50, "=db": 120, "a, b": 200}


def hosts(path="in.csv"):
    random = np.random.default_rng(0)
    rows = [(t, host, 10 * k + 6 * (t >= at) + random.normal())
            for t in range(300) for k, (host, at) in enumerate(STEPS.items())]
    table = pd.DataFrame(rows, columns=["time", "host", "value"])
    table.to_csv(path, index=False)
    return table


def test_each_group_is_fitted_as_if_alone():
    table = hosts()
    run("signal in.csv out.csv --by host --jumps j.csv --segments s.csv --plot p.svg --report r.json")
    out, jumps, report = pd.read_csv("out.csv"), pd.read_csv("j.csv"), json.loads(Path("r.json").read_text())
    assert list(jumps.time) == list(STEPS.values()) and list(jumps.host) == ["web", "'=db", "a, b"]
    assert list(out.index[out.value_jump == 1]) == list(jumps.row) == [one["jumps"][0] for one in report["columns"]]
    assert [one["host"] for one in report["columns"]] == list(STEPS) and len(pd.read_csv("s.csv")) == 6
    for host in STEPS:
        table[table.host == host].to_csv("one.csv", index=False)
        run("signal one.csv one.npy")
        assert np.allclose(np.load("one.npy"), out.value_smooth[table.host == host], rtol=0, atol=1e-12)


def test_numbered_groups_of_an_array_and_one_without_samples():
    place = np.tile(np.arange(60) * 7.0, 3)
    values = np.r_[place[:60] > 100, np.full(60, np.nan), place[:60] > 300]
    np.save("in.npy", np.c_[np.repeat([1, 2, 3], 60), place, values])
    assert "group '2' has no samples" in run("signal in.npy out.npy --by 1 --jumps j.csv --plot p.svg --report r.json")
    assert list(pd.read_csv("j.csv").time) == [105, 301] and np.isnan(np.load("out.npy")).sum() == 60


@pytest.mark.parametrize("change", [lambda table: table, lambda table: table.sort_values("host", kind="stable"),
                                    lambda table: table.drop(columns="time")])
def test_mixed_series_get_a_warning(change):
    change(hosts()).to_csv("in.csv", index=False)
    assert "--by 'host'" in run("signal in.csv out.csv")


def test_a_column_of_notes_gets_none():
    hosts().query("host == 'web'").assign(host=["on", "off"] * 150).to_csv("in.csv", index=False)
    assert "warning" not in run("signal in.csv out.csv")


@pytest.mark.parametrize("frequency, rows", [("MS", 12), ("M", 12), ("QS", 4)])
def test_months_and_quarters_are_even_steps(frequency, rows):
    season = 10 * np.sin(2 * np.pi * (np.arange(200) + 0.3) / rows)
    dates = pd.date_range("1970", periods=200, freq=frequency, name="date")
    series = pd.Series(season + np.random.default_rng(0).normal(0, 0.3, 200), dates, name="v")
    series.drop(dates[50:70]).to_csv("in.csv")
    for period in "1y", "12mo", rows:
        run(f"signal in.csv out.csv --period {period}")
        assert abs(pd.read_csv("out.csv").v_season - np.delete(season, np.s_[50:70])).max() < 0.2


def slope_an_hour(stamps):
    pd.DataFrame({"date": stamps, "v": 3 * np.arange(len(stamps)) + 0.5}).to_csv("in.csv", index=False)
    run("signal in.csv out.csv --segments s.csv")
    return 3600 * pd.read_csv("s.csv").slope.item()


@pytest.mark.parametrize("form, cut", [("%Y-%m-%dT%H:%M:%S%z", None), ("%Y-%m-%d %H:%M%z", -2),
                                       ("%Y%m%dT%H%M%S%z", None)])
def test_zones_count_across_a_change_of_the_clocks(form, cut):
    times = pd.date_range("2023-10-28", periods=60, freq="60min", tz="Europe/Berlin")
    assert slope_an_hour([time.strftime(form)[:cut] for time in times]) == pytest.approx(3)


@pytest.mark.parametrize("form", ["%y%m%d", "%Y%j", "%d-%b-%y", "%-d %B %Y", "%b %d, %Y %H:%M"])
def test_short_ordinal_and_named_dates(form):
    assert 24 * slope_an_hour(pd.date_range("2004-11-20", periods=90).strftime(form)) == pytest.approx(3)


def test_a_second_run_adds_new_names():
    hosts().query("host == 'web'").to_csv("a.csv", index=False)
    run("signal a.csv b.csv")
    run("signal b.csv c.csv")
    names = Path("c.csv").read_text().splitlines()[0].split(",")
    assert len(set(names)) == len(names) == 11 and "value_smooth_2" in names


@pytest.mark.parametrize("title, warns", [("Tank\n", False), ("2024\n", True)])
def test_a_title_above_one_column_is_no_row(title, warns):
    Path("in.csv").write_text(f"{title}level\n1.5\n2.5\n3.5\n2.5\n1.5\n")
    assert ("warning" in run("signal in.csv x.npy")) == warns and len(np.load("x.npy")) == 5


def test_kinks_that_were_not_sought():
    hosts()
    assert "no kinks were looked for" in run("signal in.csv out.csv --by host --lambda 100 --kinks k.csv")


def test_rf64_from_a_pipe():
    samples = np.repeat([-900, 900], 50).astype("<i2")
    form = np.array([1 + (1 << 16), 8000, 16000, 2 + (16 << 16)], "<u4").tobytes()
    unknown = b"\xff" * 4
    sound = b"RF64" + unknown + b"WAVEds64\x1c\0\0\0" + bytes(28) + b"fmt \x10\0\0\0" + form + b"data" + unknown
    subprocess.run(command("signal - x.npy"), input=sound + samples.tobytes(), check=True, timeout=60)
    assert np.allclose(np.load("x.npy"), samples, atol=1)


def test_a_folder_of_tables():
    Path("in/deep").mkdir(parents=True)
    hosts("in/a.csv"), hosts("in/deep/b.csv")
    Path("in/bad.csv").write_text("no numbers")
    Path("in/notes.md").write_text("no table")
    said = run("signal in out --by host -r --jumps lists --report r.json", status=1)
    assert "2 done, 0 skipped, 1 failed" in said and "bad.csv" in said
    assert len(pd.read_csv("out/deep/b.csv")) == 900 and len(pd.read_csv("lists/a.csv.jumps.csv")) == 3
    lines = Path("r.json").read_text().splitlines()
    assert [json.loads(line)["status"] for line in lines] == ["done", "failed", "done"]
    assert "1 done, 1 skipped" in run("signal in/a.csv in/deep/b.csv -o out --by host")


def test_a_batch_never_replaces_another_input():
    Path("in/in").mkdir(parents=True)
    hosts("in/a.csv"), hosts("in/in/a.csv")
    before = Path("in/a.csv").read_text()
    assert "also an input" in run("signal in -r -o . --by host --force", status=1)
    assert "the same name" in run("signal in/a.csv in/in/a.csv -o out --by host", status=1)
    assert Path("in/a.csv").read_text() == before


def test_a_limit_on_the_jumps_leaves_no_slope_that_needs_them():
    rows = np.arange(2000)
    truth = rows % 100 / 10 + 30.0 * (rows >= 1050)
    np.save("in.npy", truth + np.random.default_rng(0).normal(0, 0.2, rows.size))
    run("signal in.npy out.npy --max-jumps 1 --period none")
    assert np.std(np.load("out.npy") - truth) < 4
