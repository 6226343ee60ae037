"""Y4M through ffmpeg, and what a steady video does at a cut and in a fade."""
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import mottle, run
from PIL import Image
from scipy import ndimage

COFFEE = Path(__file__).parents[2] / "assets/coffee.png"
PHOTO = np.asarray(Image.open(COFFEE).convert("L"), float)[60:220, 200:392]


def ffmpeg(*words):
    return subprocess.run(["ffmpeg", "-y", "-v", "error", *words], check=True, stdout=subprocess.PIPE).stdout


def make_clip(name, layout, filters):
    ffmpeg("-loop", "1", "-r", "30000/1001", "-i", str(COFFEE), "-frames", "6", "-strict", "-1",
           "-vf", f"scale=322:211,setsar=4/3,format={layout}{filters}", name)


def decoded(name):
    return np.frombuffer(ffmpeg("-i", name, "-f", "rawvideo", "-"), np.uint8).reshape(-1, 3, 211, 322)


@pytest.mark.parametrize("layout", ["yuv420p", "yuv422p10le", "yuv444p16le", "gray"])
def test_y4m_keeps_its_form(layout):
    make_clip("in.y4m", layout, "")
    run("in.y4m same.y4m --preset exact")
    run("in.y4m out.y4m --preset enhance --steady")
    before, same, after = (Path(name).read_bytes() for name in ("in.y4m", "same.y4m", "out.y4m"))
    assert same == before != after and len(after) == len(before) and after.split(b"\n")[0] == before.split(b"\n")[0]
    assert layout != "yuv422p10le" or np.frombuffer(after[-322 * 211:], "<u2").max() < 1024


def test_all_three_planes_are_denoised():
    make_clip("clean.y4m", "yuv444p", "")
    make_clip("noisy.y4m", "yuv444p", ",noise=alls=12:allf=t")
    run("noisy.y4m out.y4m --preset denoise --steady")
    before, after = (np.std(decoded(name) - 1.0 * decoded("clean.y4m"), (0, 2, 3)) for name in ("noisy.y4m", "out.y4m"))
    assert (after < 0.6 * before).all()
    assert "both files must be Y4M" in run("noisy.y4m out.png", status=1)
    Path("cut.y4m").write_bytes(Path("noisy.y4m").read_bytes()[:-9])
    assert "truncated" in run("cut.y4m none.y4m", status=1) and not Path("none.y4m").exists()


def errors(scenes, options):
    """Of each frame, in levels."""
    frames = np.uint8((scenes + np.random.default_rng(0).normal(0.5, 5, scenes.shape)).clip(0, 255))
    Path("in.pgm").write_bytes(b"".join(b"P5 192 160 255 " + frame.tobytes() for frame in frames))
    run(f"in.pgm out.pgm --preset denoise {options}")
    out = np.fromfile("out.pgm", np.uint8).reshape(len(frames), -1)[:, -PHOTO.size:].reshape(frames.shape)
    return np.sqrt(((out - scenes) ** 2).mean((1, 2)))


def test_a_cut_between_dim_scenes_leaves_no_ghost():
    texture = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=PHOTO.shape), 1.5)
    scenes = np.array([40 + 7 * texture / texture.std()] * 6 + [np.full(PHOTO.shape, 40.0)] * 3)
    assert (errors(scenes, "--steady")[6:] < 1.5 * errors(scenes, "")[6:]).all()


def test_a_fade_gains_from_its_past_as_a_still_scene_does():
    for gains in np.ones(14), np.linspace(1, 0.3, 14):
        scenes = 16 + 0.9 * gains[:, None, None] * PHOTO
        assert errors(scenes, "--steady")[6:].mean() < 0.9 * errors(scenes, "")[6:].mean()


def test_a_quick_change_of_contrast_is_followed():
    scenes = 128 + np.resize([0.9, 0.6], 14)[:, None, None] * (PHOTO - 128)
    assert errors(scenes, "--steady")[6:].mean() < 0.95 * errors(scenes, "")[6:].mean()


def test_a_thing_that_enters_a_still_scene_shows_at_once():
    scenes = np.full((7, *PHOTO.shape), 100.0)
    scenes[6, 60:100, 70:110] += 30 * mottle((40, 40), 1, seed=1)
    assert errors(scenes, "--steady")[6] < 2.5
