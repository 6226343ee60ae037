import os
import signal
import uuid

import dask
import dask.array as da
import numpy as np
import pytest
import thsmooth
import thsmooth.dask
from distributed import Client


def energy(x, b, mu, alpha):
    links = sum(np.minimum(1, (np.diff(x, axis=axis) ** 2).mean(-1) / mu**2).sum() for axis in (0, 1))
    return alpha / 2 * ((x - b) ** 2).mean(-1).sum() + links


@pytest.mark.parametrize("mu", [0.05, 0.01])
def test_chunks_reach_the_wholes_energy_and_show_no_seam(photo, mu):
    image = photo / 255
    x = thsmooth.dask.smooth(da.from_array(image, (200, 300, 1)), mu=mu, alpha=20).compute()
    assert energy(x, image, mu, 20) < 1.02 * energy(thsmooth.smooth(image, mu=mu, alpha=20), image, mu, 20)
    steps = np.median(abs(np.diff(x, axis=1)), axis=(0, 2))
    assert steps[299] < 2 * steps[[297, 298, 300, 301]].mean()


@pytest.mark.parametrize("settings", [{"preset": "denoise"}, {"preset": "cartoon"}, {"range": "auto"}, {"wrap": True}])
def test_settings_come_from_the_whole_and_nothing_runs_early(photo, settings):
    image = photo[..., 1] / 400 + np.random.default_rng(1).normal(0, 1, (400, 600)) * np.linspace(0, 0.05, 600)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it computed")):
        lazy = thsmooth.dask.smooth(da.from_array(image, (400, 200)), **settings)
    assert np.median(abs(lazy.compute() - thsmooth.smooth(image, **settings))) < 1e-3


def test_a_stack_with_a_mask_and_an_empty_chunk(photo):
    stack, mask = np.moveaxis(photo, 2, 0), np.broadcast_to(np.arange(600) < 200, (400, 600))
    x = thsmooth.dask.smooth(da.from_array(stack, (2, 400, 200)), channel_axis=None, mask=mask).compute()
    expected = thsmooth.smooth(stack, channel_axis=None, mask=mask)
    assert x.dtype == np.uint8 and np.median(abs(x.astype(int) - expected)[..., :200]) == 0
    assert np.array_equal(x[..., 400:], stack[..., 400:])


def test_a_cluster_survives_a_killed_worker(photo, tmp_path):
    def die_once(block):
        """The twelfth block to be finished kills its worker."""
        (tmp_path / str(uuid.uuid4())).touch()
        if len(os.listdir(tmp_path)) >= 12 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    lazy = thsmooth.dask.smooth(da.tile(da.from_array(photo, (200, 300, 3)), (3, 3, 1)), mu=0.01, alpha=20)
    expected = lazy.compute(scheduler="threads")
    with dask.config.set({"distributed.comm.timeouts.connect": "3s"}), \
            Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        doomed = lazy.map_blocks(die_once, meta=np.empty((0, 0, 0), lazy.dtype))
        assert np.array_equal(client.compute(doomed).result(timeout=90), expected)
        assert (tmp_path / "killed").exists()
