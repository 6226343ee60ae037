"""The program as its users meet it, on files that other programs write and read back."""
import os
import shlex
import subprocess

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

UNCHANGED = "--mu 1 --alpha 1e12"


@pytest.fixture(autouse=True)
def in_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(words):
    return [os.environ["THSMOOTH_PROGRAM"], *shlex.split(words)]


def run(words, status=0):
    """Gives what it printed."""
    done = subprocess.run(command(words), capture_output=True, text=True, timeout=120, stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stderr
    return done.stderr


def noise(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


def mottle(shape, width, seed=0):
    """Gives noise of deviation 1, blurred by `width` pixels within each channel."""
    blurred = gaussian_filter(np.random.default_rng(seed).normal(size=shape), (width, width, 0)[:len(shape)])
    return blurred / blurred.std()


def save(name, levels, **options):
    Image.fromarray(np.uint8(np.round(levels).clip(0, 255))).save(name, **options)


def load(name):
    return np.asarray(Image.open(name), float)
