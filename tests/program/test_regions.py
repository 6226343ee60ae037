"""Tables, drawings and polygons, as pandas, librsvg and GDAL read them."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from conftest import mottle, noise, run
from osgeo import gdal, osr
from PIL import Image, ImageDraw

gdal.UseExceptions()


def fields():
    """Two fields, of which the second has a pond, under a row of no-data."""
    values = np.full((20, 30), 10000, "u2")
    values[:, 10:], values[8:12, 18:22], values[0] = 30000, 60000, 0
    return values


def rendered(name, *words):
    subprocess.run(["rsvg-convert", "-o", "drawn.png", *words, name], check=True)
    return np.asarray(Image.open("drawn.png").convert("RGBA")).astype(int)


def logo(scale):
    image = Image.new("RGBA", (120 * scale, 90 * scale))
    pen = ImageDraw.Draw(image)
    pen.ellipse([scale * place for place in (10, 10, 80, 80)], "#2040c0")
    pen.polygon([scale * place for place in (40, 30, 110, 18, 90, 75)], "#f0c020")
    return image


@pytest.mark.parametrize("name, driver, system, point", [
    ("a.tif", "GTiff", "EPSG:32633", False), ("a.tif", "GTiff", "EPSG:4326", True),
    ("a.png", "PNG", "EPSG:2263", False), ("a.tif", "GTiff", "+proj=laea +lat_0=50 +lon_0=12 +ellps=GRS80", False)])
def test_polygons_are_where_gdal_has_the_pixels(name, driver, system, point):
    source = gdal.GetDriverByName("MEM").Create("", 30, 20, 1, gdal.GDT_UInt16)
    source.GetRasterBand(1).WriteArray(fields()), source.GetRasterBand(1).SetNoDataValue(0)
    source.SetGeoTransform((10, 0.5, 0, 50, 0, -0.25))
    reference = osr.SpatialReference()
    reference.SetFromUserInput(system)
    source.SetSpatialRef(reference), source.SetMetadataItem("AREA_OR_POINT", "Point" if point else "Area")
    gdal.GetDriverByName(driver).CreateCopy(name, source)
    run(f"{name} out-{name} --regions 3 --labels l.geojson --table t.csv")
    shapes = gdal.OpenEx("l.geojson")
    layer, table = shapes.GetLayer(), pd.read_csv("t.csv")
    assert layer.GetSpatialRef().ExportToProj4() == reference.ExportToProj4()
    crs = json.loads(Path("l.geojson").read_text())["crs"]["properties"]["name"]
    assert not system.startswith("EPSG:") or crs == f"urn:ogc:def:crs:EPSG::{system[5:]}"
    assert layer.GetExtent() == (10, 25, 45, 49.75) and list(table.mean_1) == [10000, 30000, 60000]
    for feature, row in zip(layer, table.itertuples(), strict=True):
        polygon = feature.geometry()
        assert polygon.IsValid() and polygon.Area() == row.area == feature["area"] == row.pixels / 8
        assert polygon.Centroid().GetPoint_2D() == pytest.approx((row.place_x, row.place_y))


def test_polygons_of_noise_are_valid_even_across_a_seam():
    Image.fromarray(noise(30, 30) // 128 * 255).save("a.png")
    run("a.png b.png --alpha 1e4 --min-area 1 --wrap --labels l.geojson")
    shapes = gdal.OpenEx("l.geojson")
    areas = [(one.geometry().IsValid(), one.geometry().Area() - one["pixels"]) for one in shapes.GetLayer()]
    assert len(areas) > 50 and set(areas) == {(True, 0)}


@pytest.mark.parametrize("options", [dict(imagej=True, resolution=(4, 2), metadata={"unit": "um"}),
                                     dict(ome=True, metadata={"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5})])
def test_a_stacks_table_has_all_planes_in_real_units(options):
    tifffile.imwrite("a.tif", np.stack([fields()] * 2), **options)
    run("a.tif b.tif --regions 4 --table t.csv")
    table = pd.read_csv("t.csv")
    assert list(table.frame) == [0] * 4 + [1] * 4 and all(table.area == table.pixels / 8) and table.unit[0][1] == "m"


def test_a_table_has_the_files_own_numbers():
    Path("a.pgm").write_bytes(b"P5 2 1 1023\n\0\x10\3\xff")
    run("a.pgm a.pgm --force --regions 2 --table t.csv")
    assert list(pd.read_csv("t.csv").mean_1) == pytest.approx([16, 1023], abs=0.01)


def test_a_logo_is_traced_with_its_transparency():
    logo(8).reduce(8).save("logo.png")
    run("logo.png logo.svg")
    drawn, truth = rendered("logo.svg", "-z", "4"), np.asarray(logo(4)).astype(int)
    wrong = (abs(drawn[..., 3] - truth[..., 3]) > 128) | (abs(drawn - truth).max(2) > 128) & (truth[..., 3] > 0)
    assert wrong.mean() < 0.004 and Path("logo.svg").read_text().count("region") == 2
    assert os.path.getsize("logo.svg") < 1500


def test_a_translucent_shape_keeps_its_colour_and_its_opacity():
    pixels = np.zeros((40, 60, 4), np.uint8)
    pixels[8:32, 6:26], pixels[8:32, 34:54] = (32, 64, 192, 255), (240, 160, 32, 128)
    Image.fromarray(pixels).save("a.png")
    run("a.png a.svg")
    assert abs(rendered("a.svg") - pixels)[20, [2, 16, 44]].max() <= 3


def test_a_drawing_has_no_hairlines():
    Image.fromarray(noise(6, 8, 3)).resize((160, 120), Image.BICUBIC).save("a.png")
    run("a.png a.svg --regions 60")
    assert rendered("a.svg")[..., 3].min() > 240


def test_contours_are_drawn_and_change_nothing():
    Image.fromarray(fields()).save("a.png")
    run("a.png plain.png"), run("a.png b.png --contours c.svg"), run("a.png b.png --contours c.png")
    assert Path("b.png").read_bytes() == Path("plain.png").read_bytes()
    ink, grey = rendered("c.svg")[..., 3], np.asarray(Image.open("c.png"))
    assert ink[10, 9] > 50 and grey[10, 9] < 200 and ink[10, 4] == 0 and grey[10, 4] == 255


def test_a_batch_gets_every_output_and_passes_drawings_over():
    os.mkdir("in")
    logo(1).save("in/a.png")
    Path("in/old.svg").write_text("<svg/>")
    run("in out --format svg --table t --contours c --labels l --labels-format geojson")
    assert [os.listdir(name) for name in "tcl"] == [["a.png.csv"], ["a.png.png"], ["a.png.geojson"]]
    assert os.listdir("out") == ["a.svg"]


def test_a_drawing_does_not_replace_its_picture():
    logo(1).save("a.png")
    assert "--allow-loss" in run("a.png a.png --force --format svg", status=1)


def png_map():
    Image.fromarray((fields() // 256).astype("u1")).save("a.png")
    Path("a.png.aux.xml").write_text(f"<PAMDataset><SRS>{osr.GetUserInputAsWKT('EPSG:32633')}</SRS>"
                                     "<GeoTransform>500000, 10, 0, 4000000, 0, -10</GeoTransform></PAMDataset>")


def test_a_map_placed_by_its_sidecar_has_a_unit_and_is_not_resized():
    png_map()
    run("a.png b.png --regions 4 --table t.csv")
    assert set(pd.read_csv("t.csv").unit) == {"metre"}
    assert "gdalwarp" in run("a.png c.png --resize 10", 1)


def test_the_labels_of_a_map_declare_their_no_data():
    png_map()
    gdal.Translate("a.tif", "a.png", noData=0)
    run("a.tif b.tif --regions 3 --labels l.tif")
    assert gdal.Info("l.tif", format="json")["bands"][0]["noDataValue"] == 0


def test_a_format_that_is_asked_for_holds_for_one_file():
    png_map()
    run("a.png b.png --regions 4 --labels l.json --labels-format geojson")
    assert "FeatureCollection" in Path("l.json").read_text()


def test_a_drawing_says_what_it_cannot_do():
    tifffile.imwrite("a.tif", noise(12, 12, 6), planarconfig="contig")
    assert "first three of its 6 bands" in run("a.tif a.svg")
    Image.fromarray(noise(12, 12)).save("a.png")
    assert "--only" in run("a.png b.svg --only a.png", 2)


def labels_of(picture, words):
    np.save("in.npy", picture)
    run(f"in.npy out.npy {words} --labels l.npy")
    return np.load("l.npy")


def squares(across):
    return np.kron(1 + np.arange(across**2).reshape(across, across), np.ones((120 // across,) * 2, int))


@pytest.mark.parametrize("step, sigma", [(0.003, 0.0005), (0.02, 0.005), (0.1, 0.01)])
def test_fields_are_found_at_any_contrast(step, sigma):
    labels = labels_of(0.1 + step * (squares(3) * 4 % 9) + sigma * mottle((120, 120), 0), "--min-area 4")
    assert labels.max() == 9 and (labels == squares(3)).mean() > 0.97


def test_noise_alone_is_not_taken_for_faint_fields():
    assert labels_of(0.5 + 0.01 * mottle((120, 120), 0), "--min-area 4").max() == 1


@pytest.mark.parametrize("across", [2, 4])
def test_segment_finds_about_as_many_objects_as_there_are(across):
    colours = np.random.default_rng(0).permutation(0.3 + np.array(list(np.ndindex(3, 3, 2))) * [0.2, 0.2, 0.4])
    labels = labels_of(colours[squares(across)] + 0.025 * mottle((120, 120, 1), 1.2), "--preset segment")
    assert labels.max() == pytest.approx(across**2, rel=0.25)
