"""An option means the same for planes, a video and a volume, and says so if it can do nothing."""
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import command, noise, run
from PIL import Image
from scipy.ndimage import gaussian_filter

KINDS = ["", "--steady", "--volume"]


def stack(planes=4):
    frames = np.uint8(noise(planes, 40, 48) // 16 + 100 * (np.arange(48) % 24 < 12) + 50)
    tifffile.imwrite("in.tif", frames, photometric="minisblack")
    return frames


def logo():
    pixels = np.dstack([noise(4, 4, 3).repeat(10, 0).repeat(10, 1), np.full((40, 40), 255, np.uint8)])
    pixels[:, 15:22, 3] = 0
    Image.fromarray(pixels).save("in.png")


@pytest.mark.parametrize("kind", KINDS)
def test_only_protects_the_rest(kind):
    frames = stack()
    Image.fromarray(np.tile(np.arange(48) < 10, (40, 1))).save("only.png")
    run(f"in.tif out.tif {kind} --only only.png")
    out = tifffile.imread("out.tif")
    assert np.array_equal(out[..., 30:], frames[..., 30:]) and out[..., :8].std() < frames[..., :8].std() / 3


def test_a_volume_takes_a_mask_and_puts_detail_back():
    frames = stack()
    mask = np.full(frames.shape, 255, np.uint8)
    mask[1, 10:14, 4:8], frames[1, 10:14, 4:8] = 0, 0
    tifffile.imwrite("in.tif", frames, photometric="minisblack")
    tifffile.imwrite("mask.tif", mask, photometric="minisblack")
    run("in.tif filled.npy --volume --mask mask.tif")
    assert abs(np.load("filled.npy")[1, 10:14, 4:8] - 157.5 / 255).max() < 0.02
    run("in.tif plain.npy --volume")
    run("in.tif half.npy --volume --detail 0.5")
    assert np.allclose(np.load("half.npy"), (np.load("plain.npy") + frames / 255) / 2, atol=1e-4)


@pytest.mark.parametrize("lambda_", [40, 1e5])
def test_equal_planes_reach_the_energy_of_their_picture(lambda_):
    plane = np.float32(np.asarray(Image.open(Path(__file__).parents[2] / "assets/chelsea.png").convert("L")) / 255)
    np.save("plane.npy", plane[60:188, 120:248])
    np.save("volume.npy", np.stack([plane[60:188, 120:248]] * 6))
    run(f"plane.npy out.npy --lambda {lambda_} --alpha 20 --report plane.json")
    run(f"volume.npy out.npy --lambda {lambda_} --alpha 20 --report volume.json --volume")
    plane, volume = (json.loads(Path(name).read_text())["energy"] for name in ("plane.json", "volume.json"))
    assert volume / 6 < 1.05 * plane


@pytest.mark.parametrize("lambda_", [1, 1e3, 1e7, 1e12])
def test_a_volume_with_a_hole_and_flat_voxels_converges(lambda_):
    volume = np.float32(8 * gaussian_filter(noise(14, 45, 52) / 255 - 0.5, 2) + 0.5)
    volume[:, 10:22, 10:22] = np.nan
    np.save("in.npy", volume)
    assert "warning" not in run(f"in.npy out.npy --volume --spacing 7,1,1 --lambda {lambda_} --alpha 50")
    assert np.isfinite(np.load("out.npy")).all()


@pytest.mark.parametrize("more", ["--table t.csv", "--contours c.npy", "--edges e.png", "--report r.json"])
def test_one_output_does_not_change_another(more):
    logo()
    run("in.png first.png --labels first.npy")
    run(f"in.png second.png --labels second.npy {more}")
    assert all(Path(f"first.{end}").read_bytes() == Path(f"second.{end}").read_bytes() for end in ("png", "npy"))


@pytest.mark.parametrize("option, ending", [("--labels", "geojson"), ("--labels", "tif"), ("--contours", "svg")])
def test_a_format_by_option_is_the_same_as_by_name(option, ending):
    logo()
    Path("in.pgw").write_text("2\n0\n0\n-2\n500\n900\n")
    run(f"in.png out.png --regions 5 {option} named.{ending}")
    run(f"in.png out.png --regions 5 {option} other {option}-format {ending}")
    assert Path("other").read_bytes() == Path(f"named.{ending}").read_bytes()


@pytest.mark.parametrize("words, message", [
    ("--objects", "--objects does nothing without --regions"),
    ("--volume --round", "--round does nothing on a volume"),
    ("--volume --effort best", "--effort best does nothing on a volume"),
    ("--preset photo --preset cartoon", "--preset"),
    ("--labels-format tif", "--labels-format does nothing without --labels"),
    ("--quality 50", "--quality does nothing")])
def test_an_idle_option_is_named_as_it_is_typed(words, message):
    stack()
    said = run(f"in.tif out.tif {words}")
    assert "warning" in said and message in said and "`" not in said


def test_a_drawing_lies_on_its_background():
    logo()
    run("in.png out.svg --background blue")
    subprocess.run(["rsvg-convert", "out.svg", "-o", "drawn.png"], check=True)
    assert Image.open("drawn.png").convert("RGBA").getpixel((18, 20)) == (0, 0, 255, 255)


def test_the_help_says_what_each_preset_is_for():
    lines = [line.split() for line in subprocess.check_output(command("--help"), text=True).splitlines()]
    for preset in ("denoise", "clipart", "texture", "cartoon", "enhance", "photo", "hdr", "segment"):
        assert any(words[:1] == [preset] and len(words) > 2 for words in lines), preset
