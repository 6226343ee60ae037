"""Messages say what happened once, and what to do next."""
import os
import pty
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command, run
from PIL import Image


@pytest.fixture(autouse=True)
def inputs(in_fresh_folder):
    """Makes a page with three strokes, and a level that rises by 1 a day after a month."""
    page = np.full((96, 128), 230, np.uint8)
    for left in 20, 60, 100:
        page[20:70, left:left + 5] = 30
    Image.fromarray(page).save("in.png")
    level = np.maximum(np.arange(60) - 30, 0) + np.random.default_rng(0).normal(0, 0.1, 60)
    pd.DataFrame({"day": pd.date_range("2020-01-01", periods=60), "level": level}).to_csv("in.csv", index=False)


@pytest.mark.parametrize("words, status, advice", [
    ("in.png out.png --psf line:9", 1, "gauss:SIGMA, gauss:Z,Y,X or disc:RADIUS"),
    ("sweep in.png out.html --preset denoise", 2, "leave out --preset"),
    ("in.png --preset ink --table out.csv", 2, "the output can be /dev/null"),
    ("in.png out.png --table out.csv --spacing 0.1", 2, "multiply the table's pixels")])
def test_a_refusal_says_what_to_do(words, status, advice):
    assert advice in run(words, status)


@pytest.mark.parametrize("preset", ["ink", "segment"])
def test_a_table_comes_with_its_count(preset):
    said = run(f"in.png /dev/null --preset {preset} --table out.csv")
    assert f"in.png: {len(pd.read_csv('out.csv'))} region" in said


@pytest.mark.parametrize("word, good, bad", [("", "in.png", "bad.png"), ("signal", "in.csv", "bad.csv")])
def test_a_batch_tells_of_a_failure_once(word, good, bad):
    Path(bad).write_bytes(Path("in.png").read_bytes()[:60])
    lines = run(f"{word} {good} {bad} -o out", status=1).splitlines()
    errors = [line for line in lines if line.startswith("thsmooth:")]
    assert len(errors) == 1 and bad in errors[0] and lines[-1] == "1 done, 0 skipped, 1 failed"
    assert run(f"{word} {good} {bad} -o out --quiet", status=1).splitlines() == errors


def test_a_batch_of_tables_names_a_loop_of_links():
    Path("in/below").mkdir(parents=True)
    Path("in.csv").rename("in/below/a.csv")
    Path("in/below/loop").symlink_to("..")
    said = run("signal in out --recursive")
    assert "loop: leads back" in said and "1 done, 0 skipped, 0 failed" in said


def shown_on_a_terminal(words):
    """The output must fit in the terminal's buffer."""
    screen, terminal = pty.openpty()
    subprocess.run(command(words), stdout=terminal, check=True, timeout=120)
    os.write(terminal, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(screen, 4096)
    os.close(terminal)
    os.close(screen)
    return shown.removesuffix(b"END")


def test_a_plot_keeps_the_fit_off_a_terminal_but_not_out_of_a_pipe():
    Path("short.csv").write_text("level\n" + "1\n" * 10 + "5\n" * 10)
    assert shown_on_a_terminal("signal short.csv --plot fit.svg") == b"" and "<svg" in Path("fit.svg").read_text()
    assert b"level_smooth" in shown_on_a_terminal("signal short.csv")
    assert b"level_smooth" in shown_on_a_terminal("signal short.csv - --plot fit.svg")
    assert b"level_smooth" in subprocess.check_output(command("signal short.csv --plot fit.svg"), timeout=120)


def test_slopes_come_with_their_unit():
    assert "dates count in seconds" in run("signal in.csv out.csv --kinks kinks.csv")
    assert pd.read_csv("kinks.csv")["after"].tolist() == [pytest.approx(1 / 86400, rel=0.05)]


def plotted_jump(table):
    """Returns the place of the first jump's line, and what was said."""
    table.to_csv("step.csv", index=False)
    said = run("signal step.csv out.csv --plot fit.svg --force")
    return float(re.search(r'stroke-dasharray="4 3" d="M([0-9.]+)', Path("fit.svg").read_text())[1]), said


def test_time_runs_to_the_right_whichever_row_is_first():
    level = 5 * (np.arange(60) >= 12) + np.random.default_rng(0).normal(0, 0.1, 60)
    table = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=60), "level": level})
    (place, said), (place_if_reversed, said_if_reversed) = plotted_jump(table), plotted_jump(table[::-1])
    assert place == pytest.approx(place_if_reversed, abs=0.2) and place < 300
    assert "newest first" in said_if_reversed and "newest first" not in said


def test_a_finished_folder_says_that_it_is_no_longer_guarded():
    Path("in").mkdir()
    Path("in.png").rename("in/a.png")
    assert "a second time" not in run("in out") and "a second time" in run("in in --force")


def test_a_wide_interval_does_not_tint_the_plot():
    np.save("walk.npy", np.random.default_rng(0).normal(size=400).cumsum())
    run("signal walk.npy out.npy --plot fit.svg")
    shades = re.findall(r'opacity="0.15" d="M\S+ \d+v(\d+)h([0-9.]+)', Path("fit.svg").read_text())
    heights_of_wide = [int(height) for height, width in shades if float(width) > 200]
    assert heights_of_wide and max(heights_of_wide) < 20


def test_date_labels_keep_apart_if_the_first_date_is_missing():
    days = ["", *pd.date_range("2020-01-06", periods=199).strftime("%Y-%m-%dT00:00:00Z")]
    pd.DataFrame({"day": days, "level": np.sin(np.arange(200) ** 2)}).to_csv("in.csv", index=False)
    run("signal in.csv out.csv --plot fit.svg")
    places = np.float64(re.findall(r'x="([0-9.]+)"[^>]*>2020-', Path("fit.svg").read_text()))
    assert len(places) > 1 and np.diff(places).min() >= 7 * len(days[1])
