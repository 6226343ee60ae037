"""These tests need build/thsmooth, build/gegl and build-web/thsmooth.html, which .ci/fronts makes."""
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def picture(tmp_path):
    """in.png, in the test's folder."""
    pixels = np.array(Image.open(ROOT / "assets/chelsea.png").convert("RGB"))[50:200, 100:300]
    Image.fromarray(pixels).save(tmp_path / "in.png")
    return pixels


@pytest.fixture
def expected(tmp_path):
    """What the program makes of a file in the test's folder."""
    def run(words, source="in.png", result="program.png"):
        subprocess.run([ROOT / "build/thsmooth", source, "program.png", *words.split()], cwd=tmp_path, check=True)
        return np.array(Image.open(tmp_path / result).convert("RGBA"))

    return run
