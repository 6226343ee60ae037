"""What the denoising preset does with files, and says about them."""
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import load, mottle, run, save
from PIL import Image

ASSETS = Path(__file__).parents[2] / "assets"
PHOTO = np.asarray(Image.open(ASSETS / "chelsea.png").convert("RGB"))[:256, 100:356]


def psnr(path, truth=PHOTO):
    return 10 * np.log10(255**2 / np.mean((load(path) - truth) ** 2))


@pytest.mark.parametrize("name, least", [("in.jpg", 0.7), ("decoded.png", 0.5)])
def test_a_jpegs_damage_is_removed_with_or_without_its_tables(name, least):
    Image.fromarray(PHOTO).save("in.jpg", quality=15)
    Image.open("in.jpg").save("decoded.png")
    run(f"{name} out.png --preset denoise")
    assert psnr("out.png") > psnr("in.jpg") + least


def test_it_says_what_noise_it_found():
    np.save("noisy.npy", 0.5 + np.random.default_rng(0).normal(0, 0.04, (128, 128)))
    np.save("flat.npy", np.full((64, 64), 0.5))
    assert "removed noise of 0.04\n" in run("noisy.npy a.npy --preset denoise --report a.json")
    noise = json.loads(Path("a.json").read_text())["noise"]
    assert noise["sigma"] == pytest.approx(0.04, rel=0.03) and noise["doubt"] == 0
    assert "next to no noise" in (said := run("flat.npy b.npy --preset denoise")) and "--sigma" in said
    assert "0.1, as given" in run("flat.npy c.npy --preset denoise --sigma 0.1")
    assert "--preset denoise" in run("flat.npy d.npy --sigma 0.1", status=2)


def test_it_warns_where_rounding_loses_the_light():
    tifffile.imwrite("in.tif", np.random.default_rng(0).poisson(0.3, (128, 128)).astype(np.uint16))
    assert "--depth float" in run("in.tif a.tif --preset denoise --range auto")
    assert "warning" not in run("in.tif b.tif --preset denoise --range auto --depth float")


def test_power_beside_a_bright_target_stays_positive():
    random = np.random.default_rng(5)
    power = np.kron(10 ** random.uniform(-2.5, -0.7, (12, 12)), np.ones((20, 20)))
    power[30::60, 30::60] = power[31::60, 30::60] = 150
    tifffile.imwrite("in.tif", (power * random.gamma(4, 1 / 4, power.shape)).astype("f4"))
    run("in.tif out.tif --preset denoise --range auto")
    assert tifffile.imread("out.tif").min() >= 0


def test_one_side_of_a_picture_does_not_leak_into_the_other():
    halves = np.tile(np.repeat([0.1, 0.9], 150), (64, 1))
    np.save("in.npy", halves + np.random.default_rng(0).normal(0, 0.1, halves.shape))
    run("in.npy out.npy --preset denoise --sigma 0.1")
    errors = np.sqrt(((np.load("out.npy") - halves) ** 2).mean(0))
    assert max(errors[0], errors[-1]) < 0.02


def test_a_dithered_scan_is_traced_as_its_tones():
    tones = np.kron([[70, 180], [180, 70]], np.ones((64, 64))).astype("u1")
    Image.fromarray(tones).convert("1").convert("L").save("in.png")
    run("in.png out.svg")
    assert Path("out.svg").read_text().count("M") < 100


def test_a_grey_mask_gives_a_share_of_the_change():
    Image.fromarray(PHOTO).save("in.png")
    Image.new("L", PHOTO.shape[:2], 128).save("grey.png")
    run("in.png whole.png")
    run("in.png half.png --only grey.png")
    whole, half = (np.asarray(Image.open(name), int) for name in ("whole.png", "half.png"))
    assert np.abs(half - (whole + PHOTO) / 2).max() <= 1 < np.abs(whole - PHOTO).max()


@pytest.mark.parametrize("sigma, least_gain", [(5, 4.5), (20, 8.5)])
def test_noise_is_told_from_a_photos_texture(sigma, least_gain):
    save("in.png", PHOTO + sigma * mottle(PHOTO.shape, 0))
    assert "guess" not in run("in.png out.png --preset denoise --report r.json")
    assert 255 * json.loads(Path("r.json").read_text())["noise"]["sigma"] == pytest.approx(sigma, rel=0.1)
    assert psnr("out.png") > psnr("in.png") + least_gain


def test_a_clean_photo_loses_little():
    save("in.png", PHOTO)
    run("in.png out.png --preset denoise")
    assert psnr("out.png") > 40.5


def test_a_cameras_patchy_noise_gets_a_guess_that_helps():
    clean = load(ASSETS / "coffee.png")[20:276, 140:396, :3]
    grain = 4 * mottle((256, 256, 1), 0.8) + 3 * mottle(clean.shape, 1.5, seed=1)
    save("in.png", clean + grain * np.exp(0.4 * mottle((256, 256, 1), 8, seed=2)))
    assert "a cautious guess" in run("in.png out.png --preset denoise")
    assert psnr("out.png", clean) > psnr("in.png", clean) + 1.5


def test_pale_sand_is_kept_and_a_sensors_grain_is_not():
    sand = (1 + 0.15 * mottle((192, 192, 1), 1)) * [170, 160, 145]
    save("sand.png", sand)
    save("grain.png", 160 + 24 * mottle(sand.shape, 1))
    run("sand.png kept.png --preset denoise"), run("grain.png flat.png --preset denoise")
    assert np.std(load("kept.png") - sand) < 4 and np.std(load("flat.png")) < 12


@pytest.mark.parametrize("quality, sigma, least_gain", [(50, 0, 0.4), (90, 15, 4.5)])
def test_the_larger_of_a_jpegs_damage_and_its_noise_counts(quality, sigma, least_gain):
    save("in.jpg", PHOTO + sigma * mottle(PHOTO.shape, 0), quality=quality)
    run("in.jpg out.png --preset denoise")
    assert psnr("out.png") > psnr("in.jpg") + least_gain


def test_hot_and_dead_pixels_go_but_lamps_and_wires_stay():
    clean = np.full((160, 96), 128.0)
    clean[2:48:16] = 230
    for y, x in np.ndindex(2, 2):
        clean[12 + y:48:16, 4 + x::16] = 255
    spoilt = clean + 5 * mottle(clean.shape, 0)
    spoilt[7::16, 10::32], spoilt[7::16, 26::32] = 255, 0
    save("in.png", spoilt)
    run("in.png out.png --preset denoise")
    assert abs(load("out.png") - clean)[:, 1:-1].max() < 30  # A wire's end has one neighbour, as a hot pixel may.


@pytest.mark.parametrize("level, white", [(0.96, 1), (0.96, np.inf), (0.04, np.inf)])
def test_the_shift_of_clipping_is_undone_only_where_there_was_some(level, white):
    noise = mottle((128, 128), 0)
    np.save("in.npy", np.minimum(level + 0.08 * (noise - noise.mean()), white))
    run("in.npy out.npy --preset denoise")
    assert np.load("out.npy").mean() == pytest.approx(level, abs=0.004)
