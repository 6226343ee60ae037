"""Regions, volumes, video and ranges, and the manual's table of other libraries' calls."""
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import thsmooth
import thsmooth.dask
from conftest import ROOT


@pytest.fixture
def volume():
    clean = np.full((16, 40, 48), 0.2)
    clean[4:11, 10:30, 12:36] = 0.7
    return clean, (clean + np.random.default_rng(0).normal(0, 0.1, clean.shape)).astype("f4")


def test_the_table_and_contours_are_the_programs(small, program, tmp_path):
    np.save(tmp_path / "in.npy", small)
    program("in.npy", "out.npy", "--regions", 9, "--table", "t.csv", "--contours", "c.npy")
    parts = thsmooth.segment(small, regions=9)
    pd.testing.assert_frame_equal(pd.DataFrame(parts.table), pd.read_csv(tmp_path / "t.csv").drop(columns="frame"))
    assert np.array_equal(parts.contours, np.load(tmp_path / "c.npy"))


def test_a_volume_is_the_programs_whatever_its_strides(volume, program, tmp_path):
    np.save(tmp_path / "in.npy", volume[1])
    program("in.npy", "out.npy", "--volume", "--spacing", "3,1,1", "--alpha", 20)
    for array in volume[1], np.asfortranarray(volume[1]), np.pad(volume[1], 2)[2:-2, 2:-2, 2:-2]:
        x = thsmooth.smooth(array, volume=True, spacing=(3, 1, 1), alpha=20, threads=1)
        assert np.array_equal(x, np.load(tmp_path / "out.npy"))
    parts = thsmooth.segment(volume[1], volume=True, spacing=(3, 1, 1), regions=2, alpha=20)
    assert parts.edges.shape == (3, 16, 40, 48) and parts.table["volume"][1] == pytest.approx(3 * 7 * 20 * 24, rel=0.01)


def test_dask_denoises_a_volume_as_well_as_the_whole(volume):
    clean, noisy = volume
    settings = dict(volume=True, spacing=(2, 1, 1), preset="denoise")
    chunked = thsmooth.dask.smooth(da.from_array(noisy, (8, 20, 48)), overlap=10, **settings).compute()
    assert (chunked - clean).std() < 1.5 * (thsmooth.smooth(noisy, **settings) - clean).std() < 0.006


def test_steady_frames_come_one_by_one(small):
    taken = []

    def frames():
        for seed in range(6):
            taken.append(seed)
            yield small / 255 + np.random.default_rng(seed).normal(0, 0.02, small.shape)

    results = thsmooth.steady(frames())
    assert next(results).shape == small.shape and taken == [0]
    steady, plain = np.array(list(results)), np.array([thsmooth.smooth(frame) for frame in frames()])
    assert np.diff(steady, axis=0).std() < np.diff(plain, axis=0).std() / 3


def test_what_is_hidden_or_no_data_sets_no_range(small):
    heights = 1000.0 + small[..., 0]
    holed = heights.copy()
    holed[:32, :40] = -3.4e38
    hidden = np.ma.masked_array(np.where(holed < 0, -9999, holed), holed < 0)
    span = heights[holed > 0].min(), heights[holed > 0].max()
    assert thsmooth.resolve(holed, range="auto")["range"] == thsmooth.resolve(hidden, range="auto")["range"] == span
    chunked = thsmooth.dask.smooth(da.from_array(holed, 20), range="auto", overlap=8).compute()
    assert chunked[0, 0] == -3.4e38 and abs(chunked - heights)[40:].mean() < 10


def test_a_grey_picture_takes_a_colour_guide(small):
    guided = thsmooth.segment(small[..., 0], guide=small)
    assert np.array_equal(guided.edges, thsmooth.segment(small).edges)


def calls_of_the_table():
    table = (ROOT / "docs/python.md").read_text().split("| there | here |")[1].split("\n\n")[0]
    return [call for row in table.splitlines()[2:] for call in re.findall(r"`(\w+\(.*?)`", row.split("|")[2])]


@pytest.mark.parametrize("call", calls_of_the_table())
def test_each_call_of_the_manuals_table_does_its_job(call):
    random = np.random.default_rng(0)
    clean = np.kron(np.eye(2)[..., None] * 0.5 + [0.1, 0.2, 0.3], np.ones((40, 40, 1)))
    A, values = random.normal(size=(30, 60)), np.repeat([0, 5], 20) + random.normal(0, 0.3, 40)
    given = dict(image=clean + random.normal(0, 0.02, clean.shape), guide=clean, holes=np.eye(80, k=55, dtype=bool),
                 A=A, b=3 * A[:, 7] + random.normal(0, 0.01, 30), values=values, p=5, m=3, k=1)
    result = eval(call, {**vars(thsmooth), **given})
    if call.startswith("smooth"):
        assert (result - clean).std() < (0.06 if "enhance" in call else 0.012)
    elif call.startswith("segment"):
        quarters = np.unique(result[10::40, 10::40])
        assert len(quarters) == 4 and np.isin(result, quarters).mean() > 0.98
    else:
        assert list(result if call.startswith("signal") else np.flatnonzero(result)) in ([20], [7])


def test_a_blur_by_name_or_as_an_array():
    step = np.repeat([[0.2] * 20 + [0.8] * 20], 30, axis=0)
    bell = np.exp(-np.arange(-7, 8) ** 2 / 8)
    soft = np.array([np.convolve(np.pad(row, 7, "edge"), bell / bell.sum(), "valid") for row in step])
    found = thsmooth.segment(soft, psf="gauss:2", lambda_=100, alpha=500)
    assert abs(found.image - step).max() < 0.02 and found.labels.max() == 2
    assert np.allclose(found.psf, np.outer(bell, bell) / bell.sum() ** 2, atol=1e-6)
    assert np.allclose(thsmooth.smooth(soft, psf=found.psf, lambda_=100, alpha=500), found.image, atol=1e-4)
