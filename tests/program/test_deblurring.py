"""Undoing a blur: given or found, and the harm that it must not do."""
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import load, run, save
from PIL import Image
from scipy import ndimage, signal

ASSETS = Path(__file__).parents[2] / "assets"
COFFEE, CAT = (np.asarray(Image.open(ASSETS / name).convert("L")) / 255 for name in ("coffee.png", "chelsea.png"))
SHARP = COFFEE[20:308, 140:428]


def hook(side):
    """A shake along three quarters of an ellipse."""
    turn, path = np.linspace(0, 4.7, 400), np.zeros((side + 8, side + 8))
    places = np.stack([side / 2 * np.sin(turn), side / 3 * np.cos(turn)])
    np.add.at(path, tuple(np.int_(places - places.mean(1, keepdims=True) + len(path) / 2)), 1)
    path = ndimage.gaussian_filter(path, 0.6)
    return path / path.sum()


def disc(radius):
    inside = np.hypot(*np.mgrid[-9:10, -9:10]) <= radius
    return inside / inside.sum()


def blurred(picture, psf, noise=0.005):
    padded = np.pad(picture, len(psf) // 2, "reflect")
    return signal.fftconvolve(padded, psf, "valid") + np.random.default_rng(0).normal(0, noise, picture.shape)


def psnr(picture, truth, shift=0):
    """A blur that is found may move the picture."""
    inner, shifts = np.s_[12:-12, 12:-12], range(-shift, shift + 1)
    errors = [np.mean((np.roll(picture, (y, x), (0, 1)) - truth)[inner] ** 2) for y in shifts for x in shifts]
    return -10 * np.log10(min(errors))


def deblurred(picture, options="--preset deblur"):
    """Gives the result, and what the report says of the blur."""
    np.save("in.npy", picture)
    run(f"in.npy out.npy {options} --report report.json")
    return np.load("out.npy"), json.loads(Path("report.json").read_text())["psf"]


def test_a_given_shake_is_undone_up_to_the_borders():
    np.save("psf.npy", 7 * hook(13))
    shaken = blurred(COFFEE, hook(13))[20:308, 140:428]
    sharp, psf = deblurred(shaken, "--preset deblur --psf psf.npy")
    assert psf == {"kind": "given", "width": 21, "height": 21, "depth": 1}
    assert np.std(sharp - SHARP) < np.std(shaken - SHARP) / 2.8


@pytest.mark.parametrize("psf, kind, least_gain", [
    (hook(13), "shake", 5), (disc(4), "disc", 3.5), (ndimage.gaussian_filter(disc(0), 1.7), "gauss", 2)])
def test_a_blur_is_found(psf, kind, least_gain):
    soft = blurred(SHARP, psf)
    sharp, found = deblurred(soft)
    assert found["kind"] == kind
    assert psnr(sharp, SHARP, 2) > psnr(soft, SHARP, 2) + least_gain


def test_a_large_shake_is_found():
    large = np.block([[COFFEE, COFFEE[:, ::-1]], [COFFEE[::-1, ::-1], COFFEE[::-1]]])[:700, 100:800]
    shaken = blurred(large, hook(51))
    sharp, found = deblurred(shaken)
    assert found["height"] > 45 and psnr(sharp, large, 3) > psnr(shaken, large, 3) + 3


def test_a_sharp_photo_and_a_sharp_subject_are_left_alone():
    is_subject = np.hypot(*np.mgrid[-144:144, -144:144]) < 55
    for picture in SHARP, CAT[:288, :288], np.where(is_subject, SHARP, blurred(COFFEE[100:388, :288], disc(4))):
        same, found = deblurred(picture)
        assert found["kind"] == "none" and abs(same - picture).max() < 1e-6
    assert "found no blur" in run("in.npy again.npy --preset deblur")


@pytest.mark.parametrize("turns", [0, 1], ids=["wide", "tall"])
def test_a_sharp_subject_is_seen_at_the_far_end_of_a_long_photo(turns):
    is_subject = np.hypot(*np.mgrid[-64:64, -300:52]) < 45
    picture = np.where(is_subject, COFFEE[200:328, :352], blurred(COFFEE[100:228, 100:452], disc(4)))
    assert deblurred(picture.T if turns else picture)[1]["kind"] == "none"


def test_the_reported_energy_counts_each_pixels_misfit():
    """The blur is a point, so nothing from beyond the borders enters the misfit."""
    b = np.random.default_rng(0).normal(0.5, 0.05, (12, 20))
    np.save("psf.npy", [[0, 1.0, 0]])
    x, _ = deblurred(b, "--psf psf.npy --mu 0.5 --alpha 1")
    energy = ((x - b) ** 2).sum() / 2 + sum((np.diff(x, axis=axis) ** 2).sum() for axis in (0, 1)) / 0.5 ** 2
    assert json.loads(Path("report.json").read_text())["energy"] == pytest.approx(energy, rel=1e-3)


@pytest.mark.parametrize("psf, most_change", [(hook(13), 10), (disc(5), 15)], ids=["soft sides", "hard sides"])
def test_a_burnt_lamp_does_not_ring(psf, most_change):
    night = np.full((160, 160), 0.2)
    night[78:82, 78:82] = 300
    Image.fromarray(np.uint8(255 * blurred(night, psf, 0).clip(0, 1))).save("in.png")
    np.save("psf.npy", psf)
    run("in.png out.png --preset deblur --psf psf.npy")
    before, after = (np.asarray(Image.open(name), int) for name in ("in.png", "out.png"))
    assert abs(after - before).max() <= most_change


def test_a_saved_blur_serves_for_other_photos():
    Image.fromarray(np.uint8(255 * blurred(SHARP, hook(13)).clip(0, 1))).save("in.png")
    assert "undid a shake, within" in run("in.png found.png --preset deblur --save-psf psf.png")
    run("in.png given.png --preset deblur --psf psf.png --strength 0.7")
    assert psnr(*(np.asarray(Image.open(name)) / 255 for name in ("found.png", "given.png"))) > 36


def test_a_volume_and_its_regions():
    solid = np.full((20, 32, 32), 0.2)
    solid[6:14, 8:24, 10:20] = 0.8
    np.save("in.npy", ndimage.gaussian_filter(solid, (1.5, 1, 1)))
    run("in.npy out.npy --volume --psf gauss:1.5,1,1 --lambda 100 --alpha 500 --regions 2 --labels labels.npy")
    assert np.mean(np.load("labels.npy") != 1 + (solid > 0.5)) < 0.003
    run("in.npy photo.npy --volume --psf gauss:1.5,1,1 --preset deblur")
    assert np.std(np.load("photo.npy") - solid) < 0.7 * np.std(np.load("in.npy") - solid)


@pytest.mark.parametrize("psf, cause", [
    (np.zeros((3, 3)), "no positive sum"), (np.array([[1.0, -1]]), "no positive sum"),
    (np.array([[1, np.nan]]), "not finite"), (np.ones((3, 40)), "give a smaller one")])
def test_what_is_no_blur_is_refused(psf, cause):
    np.save("in.npy", SHARP[:30, :30])
    np.save("psf.npy", psf)
    assert cause in run("in.npy out.npy --psf psf.npy", status=1) and not Path("out.npy").exists()
    assert "disc:RADIUS" in run("in.npy out.npy --psf gauss:wide", status=2)


@pytest.mark.parametrize("noise, name", [(0.002, "in.png"), (0.05, "in.png"), (0, "in.jpg")])
def test_the_noise_that_is_measured_sets_how_far_a_blur_is_undone(noise, name):
    sharp = SHARP[:160, :160]
    save(name, 255 * blurred(sharp, ndimage.gaussian_filter(disc(0), 1.5), noise), quality=30)
    run(f"{name} out.png --preset deblur --psf gauss:1.5")
    assert psnr(load("out.png") / 255, sharp) > psnr(load(name) / 255, sharp) + (4 if noise else 1.5)
