"""The program as its users meet it, on files that other programs write and read back."""
import os
import shlex
import subprocess

import numpy as np
import pytest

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
