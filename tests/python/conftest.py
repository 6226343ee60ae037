import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def photo():
    return np.array(Image.open(ROOT / "assets/coffee.png").convert("RGB"))


@pytest.fixture
def small(photo):
    return photo[100:160, 200:280].copy()


@pytest.fixture
def program(tmp_path):
    """Runs the program that was built with the library, in the test's folder."""
    def run(*words):
        path = Path(os.environ["THSMOOTH_LIBRARY"]).with_name("thsmooth")
        subprocess.run([path, "--quiet", *map(str, words)], cwd=tmp_path, check=True)

    return run
