"""The axes and sizes that ImageJ, OME and tifffile give a stack."""
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from conftest import UNCHANGED, noise, run

MEASURE = "in.tif out.tif --regions 2 --table out.csv"


def box(planes=6, side=16):
    """The bright part has (planes - 2) x 8 x 8 voxels."""
    volume = np.full((planes, side, side), 40, "u1")
    volume[1:-1, 4:12, 4:12] = 200
    return volume


def bright_rows():
    return pd.read_csv("out.csv").query("mean_1 > 100")


@pytest.mark.parametrize("axes", ["ZCYX", "CZYX", "TZYX", "ZTYX", "PZYX", None])
def test_only_the_planes_are_linked(axes):
    array = np.full((2, 6, 16, 16), 100, "u1") + np.uint8([0, 4])[:, None, None, None]
    array = array.swapaxes(0, 1) if axes and axes[0] == "Z" else array
    tifffile.imwrite("in.tif", array, photometric="minisblack", metadata={"axes": axes} if axes else {})
    run("in.tif out.tif --volume --range 0:255 --strip")
    assert np.array_equal(tifffile.imread("out.tif", key=range(12)).reshape(array.shape), array)


def test_planes_that_were_appended_one_by_one_are_a_volume():
    for plane in box():
        tifffile.imwrite("in.tif", plane, append=True)
    run(f"{MEASURE} --volume")
    assert bright_rows()["pixels"].tolist() == [256]


def test_pages_that_are_no_pictures_are_warned_of():
    tifffile.imwrite("in.tif", noise(4, 8, 8, 5), photometric="minisblack", metadata={"axes": "ZYXC"})
    assert "ZYXC" in run("in.tif out.tif")


@pytest.mark.parametrize("options, volume, unit", [
    (dict(imagej=True, resolution=(2, 2), metadata=dict(axes="ZYX", unit="um", zunit="nm", spacing=200)), 12.8, "um"),
    (dict(imagej=True, resolution=(1, 1), metadata=dict(axes="ZYX", unit="\\u00B5m", yunit="mm")), 256000, "µm"),
    (dict(ome=True, metadata=dict(axes="ZYX", PhysicalSizeX=5, PhysicalSizeY=0.5, PhysicalSizeZ=2000,
                                  PhysicalSizeXUnit="Å", PhysicalSizeYUnit="nm", PhysicalSizeZUnit="pm")), 128000, "Å"),
    (dict(ome=True, metadata=dict(axes="ZYX", PhysicalSizeX=1, PhysicalSizeY=1, PhysicalSizeZ=1,
                                  PhysicalSizeXUnit="cm", PhysicalSizeYUnit="cm", PhysicalSizeZUnit="in")),
     650.24, "cm")])
def test_each_side_has_its_own_unit(options, volume, unit):
    tifffile.imwrite("in.tif", box(), **options)
    assert run(f"{MEASURE} --volume") == ""
    assert bright_rows()["volume"].tolist() == [pytest.approx(volume)] and bright_rows()["unit"].tolist() == [unit]


def test_each_ome_image_has_its_own_size_and_spacing():
    with tifffile.TiffWriter("in.tif", ome=True) as file:
        for volume, side in (box(6, 16), 1), (box(5, 32), 3):
            file.write(volume, metadata=dict(axes="ZYX", PhysicalSizeX=side, PhysicalSizeY=side, PhysicalSizeZ=2))
    run(f"{MEASURE} --volume")
    assert bright_rows()["volume"].tolist() == [256 * 2, 192 * 18]
    run(MEASURE)
    assert bright_rows()["area"].tolist() == [64] * 4 + [64 * 9] * 3
    run("in.tif out.tif --resize 16")
    images = tifffile.xml2dict(tifffile.TiffFile("out.tif").ome_metadata)["OME"]["Image"]
    assert [(image["Pixels"]["SizeX"], image["Pixels"]["PhysicalSizeX"]) for image in images] == [(16, 1), (16, 6)]


@pytest.mark.parametrize("words", ["", "--steady", "--preset denoise --range auto", "--regions 2 --table out.csv"])
def test_a_page_without_a_known_pixel_stays(words):
    stack = np.float32(noise(5, 16, 16) / 255)
    stack[[0, 2]] = np.nan
    tifffile.imwrite("in.tif", stack, photometric="minisblack")
    run(f"in.tif out.tif {words}")
    assert np.array_equal(np.isnan(tifffile.imread("out.tif")), np.isnan(stack))


SAMPLES_IN_IMAGEJ = """
public class Read {
    public static void main(String[] names) {
        for (String name : names) {
            ij.ImageStack stack = new ij.io.Opener().openImage(name).getStack();
            ij.process.ImageProcessor last = stack.getProcessor(stack.getSize());
            System.out.println(last.getBitDepth() == 24 ? last.get(8, 7) & 255 : last.getf(8, 7));
        }
        System.exit(0);
    }
}"""


def test_imagej_reads_what_is_written():
    sources = {"bytes": noise(5, 16, 16), "words": noise(5, 16, 16) * np.uint16(200), "rgb": noise(16, 16, 3),
               "floats": np.float32(noise(5, 16, 16) / 256), "deep": noise(16, 16, 3) * np.uint16(200)}
    for name, array in sources.items():
        tifffile.imwrite("in.tif", array, imagej=name != "deep",
                         metadata={"axes": "YXS" if array.shape[-1] == 3 else "ZYX"})
        run(f"in.tif {name}.tif {UNCHANGED}")
    run("bytes.tif out.tif --volume --regions 9 --labels labels.tif")
    arrays = [*sources.values(), tifffile.imread("labels.tif")]
    Path("Read.java").write_text(SAMPLES_IN_IMAGEJ)
    seen = subprocess.check_output(["java", "-Djava.awt.headless=true", "-cp", "/usr/share/java/ij.jar", "Read.java",
                                    *(f"{name}.tif" for name in [*sources, "labels"])], text=True)
    expected = [array[7, 8, -1] if array.shape[-1] == 3 else array[-1, 7, 8] for array in arrays]
    assert list(map(float, seen.split())) == pytest.approx(expected, abs=1e-4)
