import json
import os
import signal
import threading

import numpy as np
import pytest
import thsmooth
from PIL import Image
from thsmooth._arrays import readable_image

MILD = {"mu": 0.05, "alpha": 20}


@pytest.mark.parametrize("words, settings", [
    ("--mu 0.05 --alpha 20", MILD), ("--preset denoise", {"preset": "denoise"}),
    ("--preset cartoon --no-round --lambda 500", {"preset": "cartoon", "round": False, "lambda_": 500}),
    ("--wrap --per-channel --effort fast --range 0:400",
     {"wrap": True, "per_channel": True, "effort": "fast", "range": (0, 400)})])
def test_it_gives_the_programs_result(small, program, tmp_path, words, settings):
    Image.fromarray(small).save(tmp_path / "in.png")
    program("in.png", "out.png", "--edges", "e.npy", "--labels", "l.npy", "--report", "r.json", *words.split())
    parts = thsmooth.segment(small, **settings)
    assert np.array_equal(thsmooth.smooth(small, **settings), Image.open(tmp_path / "out.png"))
    assert np.array_equal(parts.edges, np.load(tmp_path / "e.npy"))
    assert np.array_equal(parts.labels, np.load(tmp_path / "l.npy"))
    assert parts.energy == pytest.approx(json.loads((tmp_path / "r.json").read_text())["energy"], rel=1e-12)


def test_mask_guide_alpha_and_dejpeg_are_the_programs(small, program, tmp_path):
    mask, guide = small[..., 0] > 60, small[::-1]
    for name, array in ("in", small), ("mask", mask), ("guide", guide), ("rgba", np.dstack([small, small[..., 1]])):
        Image.fromarray(array).save(tmp_path / f"{name}.png")
    Image.fromarray(small).save(tmp_path / "in.jpg", quality=20)
    program("in.png", "a.png", "--mask", "mask.png", "--guide", "guide.png")
    program("rgba.png", "b.png")
    program("in.jpg", "c.png", "--dejpeg")
    a, b, c, rgba, jpeg = (Image.open(tmp_path / name) for name in ("a.png", "b.png", "c.png", "rgba.png", "in.jpg"))
    assert np.array_equal(thsmooth.smooth(small, mask=mask, guide=guide), a)
    assert np.array_equal(thsmooth.smooth(rgba, has_alpha=True), b)
    assert np.array_equal(thsmooth.smooth(jpeg, dejpeg=thsmooth.Quantisation(list(jpeg.quantization.values()))), c)


@pytest.mark.parametrize("view, is_copied", [
    (lambda a: a[::-1, ::-2], False), (lambda a: a.transpose(1, 0, 2), False), (lambda a: a[..., 1:], False),
    (lambda a: a[:1], False), (lambda a: a[:, :1], False), (lambda a: a[..., ::-1], True), (np.asfortranarray, True),
    (lambda a: np.broadcast_to(a[:1], a.shape), True), (lambda a: (a / 255).astype(">f4"), True)])
def test_any_view_gives_what_its_copy_does(small, view, is_copied):
    small.flags.writeable = False
    array = view(small)
    plain = np.array(array, array.dtype.newbyteorder("="), order="C")
    assert np.array_equal(thsmooth.smooth(array, **MILD), thsmooth.smooth(plain, **MILD))
    assert np.shares_memory(readable_image(array), array) != is_copied


@pytest.mark.parametrize("dtype", ["u2", ">u2", "i1", "i2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g"])
def test_every_dtype_comes_back(small, dtype):
    grey = small[..., 0] // 2
    result = thsmooth.smooth(grey.astype(dtype), range=(0, 127), **MILD)
    assert result.dtype == np.dtype(dtype)
    assert np.abs(result - thsmooth.smooth(grey / 127, **MILD) * 127).mean() < 0.5


def test_channels_anywhere_and_stacks(small):
    expected = thsmooth.smooth(small)
    first = np.moveaxis(small, 2, 0)
    assert np.array_equal(thsmooth.smooth(first, channel_axis=0), np.moveaxis(expected, 2, 0))
    assert np.array_equal(thsmooth.smooth(first, channel_axis=None)[1], thsmooth.smooth(small[..., 1]))
    assert np.array_equal(thsmooth.smooth([small[::-1], small])[1], expected)


@pytest.mark.parametrize("error, words, settings", [
    (ValueError, "mu is -1", {"mu": -1}), (ValueError, "mu is 0", {"mu": 0}), (TypeError, "mu", {"mu": "1"}),
    (ValueError, "fast|normal", {"effort": "slow"}), (TypeError, "radius", {"radius": 1}),
    (ValueError, "max_steps", {"max_steps": -1}), (ValueError, "does not fit", {"mask": np.ones((2, 2))}),
    (MemoryError, "MiB", {"max_memory": 1000}), (ValueError, "axis", {"channel_axis": 5})])
def test_bad_arguments_raise(small, error, words, settings):
    with pytest.raises(error, match=words):
        thsmooth.smooth(small, **settings)


def test_doubts_are_warnings_at_the_callers_line(small):
    with pytest.warns(thsmooth.DoubtWarning, match="no fixed point") as caught:
        thsmooth.smooth(small, max_steps=1)
    assert caught[0].filename == __file__
    with pytest.warns(thsmooth.DoubtWarning, match="range="):
        thsmooth.smooth(small.astype(float))


def test_progress_rises_and_its_exception_stops_the_call(photo):
    seen = []
    thsmooth.smooth([photo, photo], progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        thsmooth.smooth(photo, progress=lambda done: 1 / 0)


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_call(photo):
    seen, started = [], threading.Event()

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def note(done):
        seen.append(done)
        started.set()

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        thsmooth.smooth(np.tile(photo, (2, 2, 1)), effort="best", progress=note)
    assert seen[-1] < 1 and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.filterwarnings("error")
def test_what_a_palette_resolves_to_gives_the_same_without_a_warning():
    image = np.random.default_rng(0).integers(0, 256, (6, 8), np.uint8).repeat(8, 0).repeat(8, 1)
    asked = {"preset": "cartoon", "colours": 4}
    assert np.array_equal(thsmooth.smooth(image, **thsmooth.resolve(image, **asked)), thsmooth.smooth(image, **asked))
