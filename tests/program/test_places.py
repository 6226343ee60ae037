"""Polygons, tables and pictures lie where GDAL says that the input does."""
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import run
from osgeo import gdal, ogr, osr
from PIL import Image

gdal.UseExceptions()
HALVES = np.uint8([[50] * 8 + [200] * 8] * 16)
REGIONS = "--regions 2 --labels out.geojson --table out.csv"


def system_named(name):
    system = osr.SpatialReference()
    system.SetFromUserInput(name)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def write_map(name, transform):
    file = gdal.GetDriverByName("GTiff").Create("in.tif", 16, 16)
    file.SetGeoTransform(transform)
    file.SetSpatialRef(system_named(name))
    file.GetRasterBand(1).WriteArray(HALVES)


def in_degrees(system, x, y):
    return osr.CoordinateTransformation(system, system_named("EPSG:4326")).TransformPoint(x, y)[:2]


def corner_of_raster(name):
    file = gdal.Open(name)
    return in_degrees(file.GetSpatialRef(), *file.GetGeoTransform()[::3])


def first_polygon():
    return json.loads(Path("out.geojson").read_text())["features"][0]


@pytest.mark.parametrize("name, unit, lon, lat", [
    ("ESRI:102100", "m", 15, 50), ("EPSG:2263+5703", "US ft", -74, 41), ("EPSG:4807", "grad", 3, 47),
    ("+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=NAD27", "m", -120, 40),
    ("+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7", "m", 9, 50),
    ("+proj=lcc +lat_1=46.8 +lat_0=46.8 +x_0=600000 +y_0=2200000 +ellps=clrk80ign +pm=paris", "m", 3, 47)])
def test_every_output_has_the_inputs_place(name, unit, lon, lat):
    x, y, _ = osr.CoordinateTransformation(system_named("EPSG:4326"), system_named(name)).TransformPoint(lon, lat)
    write_map(name, (x, 0.01, 0, y, 0, -0.01))
    run(f"in.tif out.png {REGIONS} --edges edges.jpg --contours contours.tif")
    polygons, ring = ogr.Open("out.geojson"), np.array(first_polygon()["geometry"]["coordinates"][0])
    corners = [in_degrees(polygons.GetLayer().GetSpatialRef(), ring[:, 0].min(), ring[:, 1].max()),
               *map(corner_of_raster, ["out.png", "edges.jpg", "contours.tif"])]
    np.testing.assert_allclose(corners, [corner_of_raster("in.tif")] * 4, rtol=0, atol=1e-7)
    assert pd.read_csv("out.csv")["unit"][0] == unit


@pytest.mark.parametrize("turn", [0, 0.004])
def test_degrees_give_square_metres_too(turn):
    """The reference is the polygon's area in a projection that keeps areas."""
    write_map("EPSG:4326", (10, 0.01, turn, 60, turn, -0.01))
    run(f"in.tif out.tif {REGIONS}")
    polygon = ogr.CreateGeometryFromJson(json.dumps(first_polygon()["geometry"]))
    polygon.Segmentize(0.001)
    polygon.Transform(osr.CoordinateTransformation(system_named("EPSG:4326"), system_named("EPSG:6933")))
    for area in pd.read_csv("out.csv")["area_m2"][0], first_polygon()["properties"]["area_m2"]:
        assert area == pytest.approx(polygon.GetArea(), rel=1e-6)


def test_a_world_file_with_commas_and_a_compound_prj():
    Image.fromarray(HALVES).save("in.png")
    Path("in.pgw").write_text("2,5\r\n0,0\r\n0,0\r\n-2,5\r\n500001,25\r\n3999998,75\r\n")
    Path("in.prj").write_text(system_named("EPSG:2263+5703").ExportToWkt())
    assert run(f"in.png out.png {REGIONS}") == ""
    assert pd.read_csv("out.csv").loc[0, ["place_x", "area", "unit"]].tolist() == [500010, 800, "US survey foot"]
    Path("in.pgw").write_text("nothing")
    assert "in.pgw" in run(f"in.png out.png {REGIONS}")


def test_mapinfos_file_places_a_picture_and_goes_with_it():
    Image.fromarray(HALVES).save("in.tif")
    Path("in.tab").write_text("""!table\n!version 300\nDefinition Table\n  File "in.tif"\n  Type "RASTER"
      (10,50) (0,0) Label "1",\n  (26,50) (16,0) Label "2",\n  (10,34) (0,16) Label "3"
      CoordSys Earth Projection 1, 104\n  Units "degree"\n""")
    run(f"in.tif out.tif {REGIONS}")
    assert corner_of_raster("out.tif") == pytest.approx((10, 50)) and pd.read_csv("out.csv")["place_x"][0] == 14
