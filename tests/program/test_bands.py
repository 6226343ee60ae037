"""Pictures over the memory limit, against the same smoothed whole."""
import csv
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import command, run
from PIL import Image

PHOTO = np.asarray(Image.open(Path(__file__).parents[2] / "assets/coffee.png").convert("RGB"))
TALL = np.tile(PHOTO, (8, 2, 1))
CAP = "--max-memory 64M"


def samples(name):
    return np.asarray(Image.open(name), int)


@pytest.mark.parametrize("source, target, options", [
    ("in.ppm", "png", "--mu 0.05 --alpha 20"), ("in.jpg", "ppm", "--preset denoise"),
    ("in.tif", "tif", "--range auto")])
def test_bands_leave_no_seam(source, target, options):
    Image.fromarray(TALL).save(source)
    run(f"{source} whole.{target} {options} --edges whole-edges.npy")
    said = run(f"{source} bands.{target} {options} --edges edges.npy --report report.json {CAP}")
    report, edges = json.loads(Path("report.json").read_text()), np.load("edges.npy")
    assert f"in {report['bands']} bands" in said and report["bands"] > 3 and report["cuts"] == edges.sum()
    assert abs(samples(f"whole.{target}") - samples(f"bands.{target}")).mean((1, 2)).max() < 0.6
    assert (edges != np.load("whole-edges.npy")).sum() < 0.05 * edges.sum()


def test_a_map_keeps_its_sea_and_gets_its_fields():
    """The fields are taller than a band, and so is the sea."""
    truth = np.kron(np.arange(12).reshape(4, 3), np.ones((1500, 170), int))
    values = 1000 + 5000 * (truth * 5 % 12) + np.random.default_rng(0).normal(0, 300, truth.shape)
    values[1500:3000] = 0
    tifffile.imwrite("in.tif", np.uint16(values.clip(0)), extratags=[(42113, "s", 0, "0")])
    assert "bands" in run("in.tif out.tif --min-area 50 --labels labels.npy --table t.csv --max-memory 70M")
    expected = np.where(truth < 3, truth + 1, np.where(truth < 6, 0, truth - 2))
    assert (np.load("labels.npy") != expected).mean() < 1e-4 and (tifffile.imread("out.tif")[1500:3000] == 0).all()
    assert len(list(csv.DictReader(Path("t.csv").read_text().splitlines()))) == 9
    run("in.tif again.tif --min-area 50 --labels fields.geojson --max-memory 70M")
    assert len(json.loads(Path("fields.geojson").read_text())["features"]) == 9


def test_what_needs_the_whole_names_the_way_out():
    Image.fromarray(TALL).save("in.ppm")
    assert "only --min-area and cells" in run(f"in.ppm out.ppm --regions 20 {CAP}", status=1)
    assert "TIFF, PNG, JPEG or PNM" in run(f"in.ppm out.webp {CAP}", status=1)
    done = subprocess.run(command(f"in.ppm out.ppm {CAP}"), env={"TMPDIR": "nowhere"}, capture_output=True, text=True)
    assert "set TMPDIR" in done.stderr and not Path("out.ppm").exists()
