import os
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image


@pytest.fixture
def environment():
    system = subprocess.check_output(["pkg-config", "--variable=pluginsdir", "gegl-0.4"], text=True).strip()
    return {**os.environ, "GEGL_PATH": f"{ROOT}/build/gegl:{system}"}


@pytest.fixture
def gegl(tmp_path, environment):
    """Gives the result, and what was printed."""
    def run(words, source="in.png"):
        done = subprocess.run(["gegl", source, "-o", "out.png", "--", "thsmooth:smooth", *words.split()], cwd=tmp_path,
                              env=environment, capture_output=True, text=True, check=True, timeout=60)
        return np.array(Image.open(tmp_path / "out.png").convert("RGBA")), done.stdout + done.stderr

    return run


@pytest.mark.parametrize("properties, words", [
    ("mu=0.05 alpha=20", "--mu 0.05 --alpha 20"), ("preset=denoise", "--preset denoise"),
    ("look=photo strength=2 alpha=30", "--preset photo --strength 2"), ("look=hdr", "--preset hdr"),
    ("look=denoise sigma=0.05", "--preset denoise --sigma 0.05"), ("look=photo sigma=0.05", "--preset photo"),
    ("look=segment", "--preset segment"), ("alpha=20 soft=true", "--alpha 20 --soft"),
    ("preset=cartoon alpha=30", "--preset cartoon --alpha 30"),
    ("alpha=20 detail=0.5 antialias=1 round=true", "--alpha 20 --detail 0.5 --antialias --round")])
def test_it_gives_the_programs_result(picture, gegl, expected, properties, words):
    assert np.array_equal(gegl(properties)[0], expected(words))


def test_edges_a_mask_and_alpha(picture, gegl, expected, tmp_path):
    Image.fromarray(picture[..., 0] > 100).convert("RGB").save(tmp_path / "mask.png")
    Image.fromarray(np.dstack([picture, picture[..., 1]])).save(tmp_path / "rgba.png")
    assert np.array_equal(gegl("show=edges")[0], expected("--edges edges.png", result="edges.png"))
    assert np.array_equal(gegl("aux=[ load path=mask.png ]")[0], expected("--mask mask.png"))
    assert np.array_equal(gegl("", "rgba.png")[0], expected("", "rgba.png"))


def test_a_failure_leaves_the_picture_and_says_why(picture, gegl, tmp_path):
    Image.fromarray(0 * picture).save(tmp_path / "black.png")
    result, said = gegl("aux=[ load path=black.png ]")
    assert np.array_equal(result[..., :3], picture) and "no pixel is known" in said


LIST_PROPERTIES = """
import gi
gi.require_version("Gegl", "0.4")
from gi.repository import Gegl
Gegl.init(None)
for spec in Gegl.Operation.list_properties("thsmooth:smooth"):
    values = spec.enum_class.__enum_values__.values() if hasattr(spec, "enum_class") else []
    print(spec.nick, spec.blurb, *(value.value_name for value in values))
"""


def test_every_label_can_be_read_as_a_dialog_reads_it(environment):
    labels = subprocess.check_output([sys.executable, "-c", LIST_PROPERTIES], env=environment, text=True, timeout=60)
    assert "Remove noise" in labels and "Its edges" in labels
