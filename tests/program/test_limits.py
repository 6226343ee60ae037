"""Memory, and wrapping at a long reach."""
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import command, noise, run
from PIL import Image

not_sanitized = pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="a sanitizer takes memory of its own")


def amounts_in(refusal):
    """The least that it needs, the most unless that is the same, and the limit."""
    return list(map(int, re.findall(r"(\d+) MiB", refusal)))


def peak_mebibytes(words):
    subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "peak", *command(words)], capture_output=True)
    return int(Path("peak").read_text().split()[-1]) / 1024


@not_sanitized
@pytest.mark.parametrize("alpha", [20, 5000])
def test_the_estimate_is_about_the_peak(alpha):
    photo = np.array(Image.open(Path(__file__).parents[2] / "assets/coffee.png").convert("RGB"))
    Image.fromarray(np.tile(photo, (3, 3, 1))).save("a.ppm")
    words = f"a.ppm out.ppm --lambda 1e3 --alpha {alpha} --threads 2"
    estimate = amounts_in(run(f"{words} --max-memory 9M", status=1))[0]
    assert 0.6 * estimate < peak_mebibytes(words) < estimate + 15


@not_sanitized
def test_the_estimate_holds_for_each_round_of_a_look():
    Image.fromarray(noise(2400, 3000, 3) // 8 + 100).save("a.ppm")
    words = "a.ppm out.ppm --preset denoise --per-channel --threads 2"
    estimate = amounts_in(run(f"{words} --max-memory 30M", status=1))[0]
    assert peak_mebibytes(words) < estimate + 25


@not_sanitized
def test_what_outgrows_its_estimate_is_refused():
    Image.fromarray(noise(1000, 1500, 3)).save("a.ppm")
    words = "a.ppm out.ppm --lambda 1e3 --alpha 50 --max-memory 72M --threads 2"
    assert amounts_in(run(words, status=1))[0] == 73 and peak_mebibytes(words) < 72 + 15


@not_sanitized
@pytest.mark.parametrize("words", [
    "out.ppm --regions 10", "out.ppm --alpha 1e6 --labels out.geojson --table out.csv",
    "out.svg --alpha 1e6 --level 1e-9",
    "out.ppm --alpha 1e6 --contours out.svg", "out.ppm --lambda 1e3 --alpha 50", "out.jxl"])
def test_the_amount_that_is_named_is_enough_and_any_limit_holds(words):
    Image.fromarray(noise(400, 500, 3)).save("a.ppm")
    least, *_, most = 2 * amounts_in(run(f"a.ppm {words} --max-memory 2M", status=1))[:-1]
    run(f"a.ppm {words} --max-memory {most}M")
    for limit in {least, (least + most) // 2, most}:
        assert peak_mebibytes(f"a.ppm {words} --max-memory {limit}M") < limit + 15


@not_sanitized
def test_an_animations_frames_are_not_held():
    frames = [Image.fromarray(noise(150, 200, seed=seed)) for seed in range(150)]
    frames[0].save("a.gif", save_all=True, append_images=frames[1:])
    assert peak_mebibytes("a.gif out.webp --effort fast --alpha 1e6 --max-memory 8M") < 8 + 8
    assert Image.open("out.webp").n_frames == 150


def test_a_solver_that_stalls_without_room_for_the_exact_one_refuses():
    Image.open(Path(__file__).parents[2] / "assets/coffee.png").resize((300, 200)).save("a.png")
    Image.fromarray(np.pad(np.zeros((120, 180), "u1"), [(40,), (60,)], constant_values=255)).save("mask.png")
    words = "a.png out.png --lambda 1e12 --alpha 20 --mask mask.png"
    enough = amounts_in(run(f"{words} --max-memory 25M", status=1))[-2]
    assert run(f"{words} --max-memory {enough}M") == ""


@not_sanitized
def test_a_column_takes_no_more_than_a_row():
    Image.fromarray(noise(500000, 1)).save("a.pgm")
    assert peak_mebibytes("a.pgm out.pgm --threads 2") < 45


def test_a_narrow_picture_is_the_wide_one_on_its_side():
    image, mask = noise(4096, 3, 3), noise(4096, 3)
    for name, turn in (("tall", lambda a: a), ("wide", lambda a: a.swapaxes(0, 1))):
        np.save(f"{name}.npy", turn(image)), np.save("mask.npy", turn(mask))
        along = "y" if name == "tall" else "x"
        run(f"{name}.npy {name}-out.npy --mask mask.npy --edges {name}-edges.npy --wrap={along}")
    assert np.array_equal(np.load("tall-out.npy"), np.load("wide-out.npy").swapaxes(0, 1))
    assert np.array_equal(np.load("tall-edges.npy"), np.load("wide-edges.npy")[::-1].swapaxes(1, 2))
    assert np.load("tall-edges.npy").any()


@pytest.mark.parametrize("reach", [1e3, 1e4, 1e6, 1e9])
def test_a_wrapped_ramp_is_the_periodic_solution(reach):
    ramp = np.linspace(0, 1, 200)
    np.save("in.npy", np.tile(ramp, (4, 1)))
    run(f"in.npy out.npy --mu 1 --lambda {reach} --wrap=x --report r.json")
    exact = np.fft.ifft(np.fft.fft(ramp) / (1 + reach * (2 - 2 * np.cos(2 * np.pi * np.arange(200) / 200)))).real
    assert abs(np.load("out.npy") - exact).max() < 1e-3 and json.loads(Path("r.json").read_text())["converged"]


def test_a_seam_that_stays_open_is_reported():
    np.save("in.npy", np.tile(np.linspace(0, 1, 1000, dtype="f4"), (900, 1)))
    assert "seam" in run("in.npy out.pgm --depth 8 --mu 1 --lambda 1e6 --wrap=x --report r.json")
    assert not json.loads(Path("r.json").read_text())["converged"]
