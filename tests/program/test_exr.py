"""OpenEXR, against what oiiotool reads from the same file."""
import itertools
import subprocess

import numpy as np
import pytest
import tifffile
from conftest import UNCHANGED, command, run

COMPRESSIONS = "none rle zips zip piz pxr24 b44 b44a dwaa dwab".split()
# The channels of a file, and those of them that make the picture.
CHANNELS = {"R,G,B": "R,G,B", "R,G,B,A": "R,G,B,A", "Y": "Y", "Y,A": "Y,A", "Z": "Z", "G": "G",
            "R,G,B,Z": "R,G,B", "R,G,B,Y": "R,G,B"}
PLAIN_TIFF = "-d float --compression none --scanline -o"
SHAPES = "", "--tile 16 32"


def oiiotool(words):
    subprocess.run(["oiiotool", *words.split()], check=True)


def make_source(height, width, count):
    values = np.random.default_rng(0).uniform(0.5, 1, (height, width, 4)).astype("f4")
    tifffile.imwrite("source.tif", values, photometric="minisblack", planarconfig="contig", metadata=None)
    return "source.tif --ch " + ",".join(map(str, range(count)))


def read_as_stored(name, has_alpha):
    """Gives thsmooth's samples, with the alpha multiplied in again."""
    found = np.atleast_3d(np.load(name))
    if has_alpha:
        found[..., :-1] *= found[..., -1:]
    return found


@pytest.mark.parametrize("names, kind", [
    *itertools.product(CHANNELS, ["half", "float"]), ("Z", "uint32"), ("R,G,B", "uint32"),
    ("R,G,B,A", "mixed"), ("R,G,B,Z", "mixed")])
def test_each_compression_is_read_right_or_refused(names, kind):
    types = f"-d {kind}" if kind != "mixed" else f"-d half -d {names[-1]}=float"
    files = [(f"{name}{k}", name, shape) for k, shape in enumerate(SHAPES) for name in COMPRESSIONS]
    oiiotool(f"{make_source(37, 45, names.count(',') + 1)} --chnames {names} {types} "
             + " ".join(f"--compression {name} {shape} -o {file}.exr" for file, name, shape in files))
    oiiotool(" ".join(f"{file}.exr --ch {CHANNELS[names]} {PLAIN_TIFF} {file}.tif" for file, _, _ in files))
    for file, name, _ in files:
        done = subprocess.run(command(f"{file}.exr out.npy {UNCHANGED} --range auto"), capture_output=True, text=True)
        if done.returncode:
            assert name.startswith("dwa") and "--compression zip" in done.stderr
            assert kind == "uint32" or names in ("Z", "G", "R,G,B,Y")
            continue
        scale = 2.0 ** 32 if kind == "uint32" else 1  # oiiotool takes integers for fractions
        expected = np.atleast_3d(tifffile.imread(f"{file}.tif"))
        np.testing.assert_allclose(read_as_stored("out.npy", "A" in names) / scale, expected, atol=1e-3, err_msg=file)


@pytest.mark.parametrize("compression", ["zip --tile 16 16", "dwaa"])
@pytest.mark.parametrize("origin", ["-8-5", "+20+5", "+100+0"])
def test_the_picture_is_the_display_window(compression, origin):
    oiiotool(f"{make_source(40, 30, 3)} --chnames R,G,B --origin {origin} --fullsize 36x32+2+1 -d half "
             f"--compression {compression} -o in.exr")
    oiiotool(f"in.exr --croptofull --origin +0+0 --fullpixels {PLAIN_TIFF} expected.tif")
    assert "display window" in run(f"in.exr out.npy {UNCHANGED}")
    np.testing.assert_allclose(np.load("out.npy"), tifffile.imread("expected.tif"), atol=1e-4)


@pytest.mark.parametrize("words", [f"--srgb {UNCHANGED}", "--preset hdr"])
@pytest.mark.parametrize("primaries, from_709", [
    ("0.708,0.292,0.170,0.797,0.131,0.046,0.3127,0.3290",
     [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]),
    ("0.7347,0.2653,0,1,0.0001,-0.077,0.32168,0.33767",
     [[0.4396, 0.3830, 0.1774], [0.0898, 0.8134, 0.0968], [0.0175, 0.1115, 0.8709]])], ids=["BT.2020", "ACES"])
def test_the_primaries_are_applied(words, primaries, from_709):
    scene = np.float32([[[0.8, 0.05, 0.05], [0.05, 0.6, 0.1]], [[0.05, 0.1, 0.7], [4, 3, 2]]])
    scene = scene.repeat(20, 0).repeat(20, 1)
    tifffile.imwrite("usual.tif", scene, photometric="rgb")
    tifffile.imwrite("wide.tif", np.float32(scene @ np.transpose(from_709)), photometric="rgb")
    oiiotool(f"usual.tif -o usual.exr wide.tif --attrib:type=float[8] chromaticities {primaries} -o wide.exr")
    for name in "usual", "wide":
        assert run(f"{name}.exr {name}.npy {words}") == ""
    np.testing.assert_allclose(np.load("wide.npy"), np.load("usual.npy"), atol=0.005)


def test_the_shape_of_the_pixels_is_kept():
    oiiotool(f"{make_source(8, 8, 3)} --attrib:type=float PixelAspectRatio 2 -o in.exr")
    run("in.exr out.tif")
    tags = tifffile.TiffFile("out.tif").pages[0].tags
    assert np.divide(*tags["YResolution"].value) == 2 * np.divide(*tags["XResolution"].value)
