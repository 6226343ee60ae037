"""What describes the samples stays true, as GDAL and tifffile read it."""
import json
import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import UNCHANGED, noise, run
from osgeo import gdal, osr

gdal.UseExceptions()
PLACE = (500000, 30, 0, 4000000, 0, -30)


def make_map(values, name="in.tif", options=(), no_data=None, driver="GTiff"):
    kind = {"u1": gdal.GDT_Byte, "u2": gdal.GDT_UInt16, "i2": gdal.GDT_Int16, "f4": gdal.GDT_Float32}
    source = gdal.GetDriverByName("MEM").Create("", *values.shape[::-1], 1, kind[values.dtype.str[1:]])
    source.GetRasterBand(1).WriteArray(values)
    source.SetGeoTransform(PLACE)
    system = osr.SpatialReference()
    system.ImportFromEPSG(32633)
    source.SetSpatialRef(system)
    if no_data is not None:
        source.GetRasterBand(1).SetNoDataValue(no_data)
    return gdal.GetDriverByName(driver).CreateCopy(name, source, options=list(options))


def assert_placed(name):
    file = gdal.Open(name)
    assert file.GetGeoTransform() == PLACE and "33N" in file.GetProjection()


@pytest.mark.parametrize("options", [[], ["COMPRESS=DEFLATE"], ["TILED=YES", "BLOCKXSIZE=16"]])
@pytest.mark.parametrize("kind, no_data", [("u1", None), ("i2", -9999), ("f4", np.nan)])
def test_left_out_blocks_are_no_data(options, kind, no_data):
    values = np.full((64, 32), no_data or 0, kind)
    values[16:32] = 100
    make_map(values, options=["SPARSE_OK=TRUE", "BLOCKYSIZE=16", *options], no_data=no_data)
    run(f"in.tif out.tif {UNCHANGED}")
    assert np.array_equal(gdal.Open("out.tif").ReadAsArray(), values, equal_nan=True)


@pytest.mark.parametrize("scale", [None, 0.01])
@pytest.mark.parametrize("words, step", [("", 0.1), ("--depth float", 0.1), ("--depth 8 --range 1000:1510", 1.01)])
def test_the_scale_follows_the_samples(scale, words, step):
    values = noise(20, 20).astype("u2") + 1000
    file = make_map(values, options=["NBITS=12"])
    if scale:
        file.GetRasterBand(1).SetScale(scale), file.GetRasterBand(1).SetOffset(5)
    file.GetRasterBand(1).ComputeStatistics(False)
    del file
    run(f"in.tif out.tif {UNCHANGED} {words}")
    file = gdal.Open("out.tif")
    band = file.GetRasterBand(1)
    measured = band.ReadAsArray().astype(float) * band.GetScale() + band.GetOffset()
    assert abs(measured - (values * scale + 5 if scale else values)).max() < step * (scale or 1)
    assert not any("STATISTICS" in key for key in band.GetMetadata())


@pytest.mark.parametrize("is_internal", ["YES", "NO"])
def test_masked_pixels_have_no_weight_and_stay_masked(is_internal):
    values, mask = np.full((20, 21), 100, "u1"), np.full((20, 21), 255, "u1")
    values[5:9], mask[5:9] = 104, 0
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", is_internal)
    os.mkdir("in")
    file = make_map(values, "in/a.tif")
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    file.GetRasterBand(1).GetMaskBand().WriteArray(mask)
    del file
    assert "1 done" in run("in out --mu 1 --lambda 10")
    file = gdal.Open("out/a.tif")
    assert np.array_equal(file.ReadAsArray(), values)
    assert np.array_equal(file.GetRasterBand(1).GetMaskBand().ReadAsArray(), mask)


def test_files_beside_a_map_go_with_it():
    values = noise(20, 20) // 8 + 100
    values[0, 0] = 7
    make_map(values, "in.png", ["WORLDFILE=YES"], driver="PNG")
    file = gdal.Open("in.png")
    file.GetRasterBand(1).ComputeStatistics(False)
    del file
    aux = Path("in.png.aux.xml")
    aux.write_text(aux.read_text().replace('band="1">', 'band="1"><NoDataValue>7</NoDataValue>'))
    Path("in.prj").write_text("a projection")
    run("in.png out.tif --edges out.png")
    assert_placed("out.tif"), assert_placed("out.png")
    assert Path("out.tfw").read_text() == Path("in.wld").read_text() and Path("out.prj").read_text() == "a projection"
    notes = Path("in.png.aux.xml")
    assert "STATISTICS" in notes.read_text() and "STATISTICS" not in Path("out.tif.aux.xml").read_text()
    run("in.png in.png --force")
    assert "STATISTICS" not in notes.read_text() and "NoDataValue" in notes.read_text()
    Path("roads.prj").write_text("another's")
    assert "another projection" in run("in.png roads.tif", status=1) and not Path("roads.tif").exists()


def test_edges_and_labels_have_the_maps_place():
    make_map(noise(20, 20), no_data=3)
    run("in.tif out.tif --edges e.tif --labels l.tif")
    for name in ("e.tif", "l.tif"):
        assert_placed(name)
        file = gdal.Open(name)
        assert file.GetRasterBand(1).GetNoDataValue() == (0 if name == "l.tif" else None)


def test_a_batch_gives_a_stack_all_its_maps_with_their_calibration():
    os.mkdir("in")
    tifffile.imwrite("in/a.tif", noise(3, 20, 20), imagej=True, resolution=(2, 2),
                     metadata={"axes": "ZYX", "spacing": 1.5, "unit": "um", "min": 5, "max": 9})
    run("in out --edges e --labels l")
    for name in ("e/a.tif.tif", "l/a.tif.tif"):
        with tifffile.TiffFile(name) as file:
            assert file.asarray().shape == (3, 20, 20) and file.pages[0].tags["XResolution"].value == (2, 1)
            assert file.imagej_metadata["spacing"] == 1.5 and "max" not in file.imagej_metadata
    assert "1 skipped" in run("in out --edges e --labels l")


def test_imagej_keeps_centimetres_and_its_calibration():
    tifffile.imwrite("in.tif", noise(9, 9), resolution=(20000, 20000), resolutionunit="CENTIMETER", metadata=None,
                     description="ImageJ=1.53\nunit=um\ncf=0\nc0=3\nc1=514\nmax=200\n")
    run("in.tif out.tif --depth 16")
    with tifffile.TiffFile("out.tif") as file:
        tags, facts = file.pages[0].tags, file.imagej_metadata
        assert tags["ResolutionUnit"].value == 3 and np.divide(*tags["XResolution"].value) == 20000
        assert (facts["c0"], facts["c1"], facts["max"]) == (3, 2, 200 * 257)


def test_a_lookup_table_stays_one():
    table = (noise(3, 256) * np.uint16(257)).astype("u2")
    tifffile.imwrite("in.tif", noise(3, 9, 9), imagej=True, colormap=table, metadata={"axes": "ZYX"})
    run(f"in.tif in.tif --force {UNCHANGED}")
    with tifffile.TiffFile("in.tif") as file:
        assert np.array_equal(file.asarray(), noise(3, 9, 9)) and np.array_equal(file.pages[0].colormap, table)


def test_ome_names_its_own_file_and_type():
    tifffile.imwrite("cells.ome.tif", noise(2, 9, 9), photometric="minisblack", metadata=None, description=(
        '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:1">'
        '<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint8" SizeX="9" SizeY="9" SizeZ="2" '
        'SizeC="1" SizeT="1" PhysicalSizeX="0.5"><Channel ID="Channel:0" SamplesPerPixel="1"/><TiffData PlaneCount="2">'
        '<UUID FileName="cells.ome.tif">urn:uuid:1</UUID></TiffData></Pixels></Image></OME>'))
    run("cells.ome.tif out.ome.tif --depth 16 --labels labels.ome.tif")
    os.remove("cells.ome.tif")
    for name, kind in (("out.ome.tif", "uint16"), ("labels.ome.tif", "uint32")):
        with tifffile.TiffFile(name) as file:
            assert "cells" not in file.ome_metadata and f'Type="{kind}"' in file.ome_metadata
            assert file.series[0].axes == "ZYX" and 'PhysicalSizeX="0.5"' in file.ome_metadata


def test_tifffiles_shape_follows_the_pages():
    tifffile.imwrite("in.tif", noise(2, 8, 9, 4), photometric="rgb", metadata={"axes": "TYXS", "note": "kept"})
    run("in.tif out.tif --background white --edges e.tif")
    for name, shape, axes in (("out.tif", [2, 8, 9, 3], "TYXS"), ("e.tif", [2, 8, 9], "TYX")):
        with tifffile.TiffFile(name) as file:
            assert json.loads(file.pages[0].description) == {"shape": shape, "axes": axes, "note": "kept"}


def test_the_picture_below_a_thumbnail_is_read():
    with tifffile.TiffWriter("in.tif") as tiff:
        tiff.write(noise(64, 64)[::4, ::4], subfiletype=1, subifds=1, metadata=None)
        tiff.write(noise(64, 64), metadata=None)
    assert run(f"in.tif in.tif --force {UNCHANGED}") == ""
    assert np.array_equal(tifffile.imread("in.tif"), noise(64, 64))


def test_a_stack_gets_one_warning_of_its_range():
    tifffile.imwrite("in.tif", noise(5, 9, 9).astype("u2") + 9 * np.arange(5, dtype="u2")[:, None, None])
    assert run("in.tif out.tif").count("--range LO:HI") == 1


def test_overviews_by_gdal_are_no_loss():
    make_map(noise(200, 200)).BuildOverviews("AVERAGE", [2, 4])
    assert run("in.tif in.tif --force") == ""


def test_a_colour_that_stands_for_no_data_has_no_weight():
    values = np.full((20, 20, 3), 30, "u1")
    values[:, 10:] = 28, 29, 30
    tifffile.imwrite("in.tif", values, metadata=None, extratags=[
        (42112, "s", 0, '<GDALMetadata><Item name="NODATA_VALUES">28 29 30</Item></GDALMetadata>')])
    run("in.tif out.tif")
    assert np.array_equal(tifffile.imread("out.tif", key=0), values)


def test_resizing_keeps_the_size_of_things():
    tifffile.imwrite("a.ome.tif", noise(40, 80), metadata={"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25})
    run("a.ome.tif b.ome.tif --resize 40")
    with tifffile.TiffFile("b.ome.tif") as file:
        pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
    assert [pixels[name] for name in ("SizeX", "SizeY", "PhysicalSizeX", "PhysicalSizeY")] == [40, 20, 1, 0.5]
