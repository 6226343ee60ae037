"""What the presets measure in a picture, and how well their settings then suit it."""
import numpy as np
import pytest
from conftest import load, mottle, run, save

Y, X = np.mgrid[:144, :144]
CHECKS = (X // 48 + Y // 48) % 2 - 0.5


def error_of(words, clean):
    run(f"{words} out.png")
    return np.sqrt(np.mean((load("out.png") - clean) ** 2))


@pytest.mark.parametrize("deviation, step", [(4, 28), (28, 130)])
def test_texture_suits_a_mild_pattern_and_a_strong_one(deviation, step):
    clean = 128 + step * CHECKS
    save("in.png", clean + deviation * mottle(clean.shape, 0.7))
    assert error_of("in.png --preset texture", clean) < 0.35 * deviation


@pytest.mark.parametrize("pitch", [4, 6])
def test_texture_blurs_a_print_just_enough_to_lose_its_dots(pitch):
    turns = np.sqrt(2) * np.pi / pitch
    save("in.png", 255 * (0.4 * CHECKS > (np.cos(turns * (X + Y)) + np.cos(turns * (X - Y))) / 4))
    run("in.png out.png --preset texture")
    out = load("out.png")
    dark, light = out[8:40, 8:40], out[8:40, 56:88]
    assert max(dark.std(), light.std()) < 8
    assert np.mean(out[8:40, 50] - out[8:40, 45]) > 0.6 * (light.mean() - dark.mean())


def test_photo_makes_no_edges_of_noise():
    clean = 128 + 110 * CHECKS
    save("in.png", clean + 12 * mottle(clean.shape, 0))
    assert error_of("in.png --preset photo", clean) < 0.7 * 12


@pytest.mark.parametrize("quality, most_left", [(8, 0.76), (92, 0.5)])
def test_clipart_follows_the_jpegs_quality(quality, most_left):
    clean = np.kron(np.random.default_rng(0).integers(40, 215, (12, 12)), np.ones((13, 13)))[:144, :144]
    clean += 20 * (X // 5 % 4 == 0)
    save("in.jpg", clean, quality=quality)
    assert error_of("in.jpg --preset clipart", clean) < most_left * np.std(load("in.jpg") - clean)


def stops_shown(stops):
    """Gives the stops over middle grey at which `hdr` shows three stripes of light."""
    np.save("in.npy", np.float32(50 * 2.0 ** np.array(stops))[X // 48])
    run("in.npy out.png --preset hdr")
    return np.log2(((load("out.png")[72, 24::48] / 255 + 0.055) / 1.055) ** 2.4 / 0.18)


def test_hdr_shows_the_median_as_middle_grey_and_compresses_only_a_wide_range():
    assert stops_shown([-1, 0, 1]) == pytest.approx([-1, 0, 1], abs=0.35)
    dark, middle, bright = stops_shown([-7, 0, 7])
    assert abs(middle) < 0.35 and -4.5 < dark < -2.5 and 1.5 < bright < 2.4
