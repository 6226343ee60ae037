"""Video, animations and volumes."""
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from conftest import UNCHANGED, noise, run
from scipy.ndimage import gaussian_filter
from PIL import Image, ImageSequence
from scipy import sparse
from scipy.sparse.linalg import spsolve

PHOTO = np.asarray(Image.open(Path(__file__).parents[2] / "assets/coffee.png").convert("RGB"))


def through(frames, words):
    Path("in.ppm").write_bytes(b"".join(b"P6 %d %d 255\n" % frame.shape[1::-1] + frame.tobytes() for frame in frames))
    run(f"in.ppm out.tif {words}")
    return tifffile.imread("out.tif", key=range(len(frames))).astype(int)


def grainy(frame, seed):
    return np.uint8((frame + np.random.default_rng(seed).normal(0, 5, frame.shape)).clip(0, 255))


def test_a_fast_pan_does_not_flicker():
    frames = [grainy(PHOTO[100 + 3 * i:228 + 3 * i, 100 + 11 * i:292 + 11 * i], i) for i in range(8)]
    plain, steady = (abs(x[3:, :-3, :-11] - x[2:-1, 3:, 11:]).max(3) > 20
                     for x in (through(frames, ""), through(frames, "--steady")))
    assert steady[:, 16:-16, 16:-16].mean() < plain[:, 16:-16, 16:-16].mean() / 10


def test_neither_a_fade_nor_a_cut_lags():
    frames = [np.uint8(PHOTO[:96, :128] * (1 - 0.03 * i)) for i in range(10)] + [PHOTO[200:296, 200:328]]
    differences = through(frames, "--steady") - through(frames, "--effort fast")
    assert abs(differences[9].mean()) < 1 and abs(differences[10]).mean() < 0.5


def frames_of(name):
    with Image.open(name) as file:
        frames = [(np.array(frame.convert("RGBA")), frame.info["duration"]) for frame in ImageSequence.Iterator(file)]
        return np.array([pixels * (pixels[..., 3:] > 0) for pixels, _ in frames]), [time for _, time in frames]


@pytest.mark.parametrize("name, disposal", [("a.gif", 1), ("a.gif", 2), ("a.webp", 0)])
def test_an_animation_keeps_its_frames_and_their_times(name, disposal):
    frames = [Image.new("RGBA", (40, 30), (0, 0, 0, 0) if disposal == 2 else "navy") for _ in range(4)]
    for i, frame in enumerate(frames):
        frame.paste("orange", (8 * i, 5, 8 * i + 10, 15))
    frames[0].save(name, save_all=True, append_images=frames[1:], duration=[30, 70, 200, 30], loop=0, lossless=True,
                   disposal=disposal)
    run(f"{name} out.webp {UNCHANGED}")
    pixels, times = frames_of("out.webp")
    assert np.array_equal(pixels, [np.array(frame) for frame in frames]) and times == [30, 70, 200, 30]
    run(f"{name} out.tif")
    assert len(tifffile.TiffFile("out.tif").pages) == 4 and "WebP holds them all" in run(f"{name} out.png")


def balls(shape=(12, 30, 34), sigma=0.08):
    """Of two balls, on voxels that are twice as long along z."""
    z, y, x = np.mgrid[:shape[0], :shape[1], :shape[2]]
    truth = (np.hypot(np.hypot(2 * z - 8, y - 9), x - 9) < 6) + 2 * (np.hypot(np.hypot(2 * z - 14, y - 20), x - 24) < 7)
    clean = np.array([0.2, 0.6, 0.8])[truth]
    return truth, clean, clean + np.random.default_rng(1).normal(0, sigma, shape)


def differences_along(shape, axis):
    parts = [sparse.eye(n, k=1) - sparse.diags(1.0 * (np.arange(n) < n - 1)) if i == axis else sparse.eye(n)
             for i, n in enumerate(shape)]
    return sparse.kron(sparse.kron(parts[0], parts[1]), parts[2]).tocsr()


@pytest.mark.parametrize("lambda_, has_hole", [(10, False), (3000, False), (30, True)])
def test_a_volume_ends_at_a_fixed_point_of_its_energy(lambda_, has_hole):
    b, alpha, sides = balls((9, 16, 19))[2].astype("f4"), 40, (1, 1.5, 2)
    weights = np.ones(b.shape)
    if has_hole:
        b[4:6, 8:11, 3:6], weights[4:6, 8:11, 3:6] = np.nan, 0
    np.save("in.npy", b)
    run(f"in.npy x.npy --volume --spacing 2,1.5,1 --lambda {lambda_} --alpha {alpha} --depth double --edges e.npy "
        "--report r.json")
    x, cuts, limit = np.load("x.npy").ravel(), np.load("e.npy").reshape(3, -1), 2 / alpha / lambda_
    system, data = sparse.diags(weights.ravel() + 1e-12), np.nan_to_num(b).ravel()
    energy = alpha / 2 * (weights.ravel() * (x - data) ** 2).sum()
    for axis, side in enumerate(sides):
        d = differences_along(b.shape, 2 - axis)
        assert np.array_equal(cuts[axis], (d @ x) ** 2 > limit * side)
        system += lambda_ / side ** 2 * d.T @ sparse.diags(1.0 - cuts[axis]) @ d
        energy += np.minimum((d @ x) ** 2 / (limit * side ** 2), 1 / side).sum()
    error = abs(spsolve(system.tocsc(), data) - x)[weights.ravel() > 0].max()
    assert cuts.any() and error < (1e-3 if has_hole else 2e-5) and np.isfinite(x).all()
    assert json.loads(Path("r.json").read_text())["energy"] == pytest.approx(energy, rel=1e-4)


@pytest.mark.parametrize("words", ["--lambda 1e3 --tol 1e-12", "--lambda 1e5 --tol 1e-12"])
def test_a_volume_is_solved_near_the_rounding_of_its_samples(words):
    z, y, x = np.indices((14, 25, 27))
    blocks = 30.3 + 0.4 * ((z >= 7) ^ (x + y > 26)) + 0.002 * x
    tifffile.imwrite("in.tif", blocks + np.random.default_rng(0).normal(0, 0.04, x.shape), photometric="minisblack")
    run(f"in.tif out.tif --volume --alpha 50 {words} --report r.json")
    assert json.loads(Path("r.json").read_text())["converged"]


def test_denoising_across_planes_beats_doing_each_alone():
    _, clean, noisy = balls(sigma=0.15)
    tifffile.imwrite("in.tif", noisy.astype("f4"), photometric="minisblack")
    run("in.tif planes.tif --preset denoise")
    run("in.tif whole.tif --preset denoise --volume --spacing 2,1,1")
    assert (tifffile.imread("whole.tif") - clean).std() < 0.75 * (tifffile.imread("planes.tif") - clean).std()


@pytest.mark.parametrize("axes", ["TZCYX", "CTZYX"])
def test_a_hyperstack_is_measured_in_real_units_time_by_time(axes):
    truth, _, noisy = balls()
    stack = np.stack([np.stack([time, np.full_like(time, 0.5)], 1) for time in (noisy, noisy[::-1])])
    stack = np.moveaxis(np.uint16(60000 * stack.clip(0, 1)), range(3), [axes.index(letter) for letter in "TZC"])
    if axes == "TZCYX":
        tifffile.imwrite("in.tif", stack, imagej=True, resolution=(2, 2),
                         metadata=dict(axes=axes, spacing=1, unit="um"))
    else:
        tifffile.imwrite("in.tif", stack, ome=True, metadata=dict(
            axes=axes, PhysicalSizeX=0.5, PhysicalSizeY=0.5, PhysicalSizeZ=1000, PhysicalSizeZUnit="nm"))
    run("in.tif out.tif --volume --regions 3 --alpha 60 --labels l.tif --table t.csv --edges e.tif")
    out, labels, table = tifffile.imread("out.tif"), tifffile.TiffFile("l.tif"), pd.read_csv("t.csv")
    assert out.shape == stack.shape and np.ptp(out.take(1, axes.index("C"))) == 0
    assert (labels.asarray()[0] == truth + 1).mean() > 0.995 and labels.imagej_metadata["spacing"] == 1
    assert list(table.frame) == [0, 0, 0, 1, 1, 1] and np.allclose(table.z[[1, 5]], [4, 7], atol=0.1)
    assert table.volume[1] == pytest.approx(4 / 3 * np.pi * 3 ** 3, rel=0.15)
    assert tifffile.imread("e.tif").shape == (2, *truth.shape)


def test_an_array_that_is_replaced_keeps_its_type_and_one_range_serves_all_planes():
    values = np.int16(noise(5, 9, 7)) * np.int16([1, 2, 3, 4, 50])[:, None, None]
    np.save("a.npy", values)
    run(f"a.npy a.npy --force --volume --range auto {UNCHANGED}")
    assert np.load("a.npy").dtype == "i2" and np.array_equal(np.load("a.npy"), values)


def test_what_a_volume_refuses():
    tifffile.imwrite("in.tif", noise(40, 200, 200))
    assert "Dask" in run("in.tif out.tif --volume --max-memory 20M", 1) and not Path("out.tif").exists()
    assert "write TIFF" in run("in.tif out.png --volume", 1)
    assert "cartoon" in run("in.tif out.tif --volume --preset cartoon", 2)
    assert "Z,Y,X" in run("in.tif out.tif --volume --spacing 1,2", 2)


def blurred_balls():
    """Four balls of 12-bit values, none of them in the first plane."""
    z, y, x = np.mgrid[:28, :56, :56]
    balls = sum((z - 14) ** 2 + (y - row) ** 2 + (x - column) ** 2 < 64 for row in (14, 42) for column in (14, 42))
    stack = gaussian_filter(1500.0 * balls, 1.5) + np.random.default_rng(0).normal(400, 80, z.shape)
    tifffile.imwrite("in.tif", stack.clip(0, 4095).astype(np.uint16))
    return balls


def test_a_blurred_rim_is_not_counted():
    balls = blurred_balls()
    run("in.tif out.tif --volume --range 0:4095 --min-area 100 --labels labels.npy")
    sizes = np.bincount(np.load("labels.npy").ravel())[2:]
    assert sizes == pytest.approx([balls.sum() / 4] * 4, rel=0.4)  # a voxel of radius


def test_the_range_warning_tells_of_the_whole_volume():
    blurred_balls()
    assert f"to {tifffile.imread('in.tif').max()}, but" in run("in.tif out.tif --volume")
