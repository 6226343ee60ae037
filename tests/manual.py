"""The commands of the README and the recipes run, and the manual's links lead somewhere."""
import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def run_commands(page, folder):
    """Leaves out the block that builds the program and runs these tests."""
    shutil.copytree(ROOT / "assets", folder / "assets")
    path = f"{Path(os.environ['THSMOOTH_PROGRAM']).parent}:{os.environ['PATH']}"
    blocks = [block for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.S) if "scripts/test" not in block]
    assert blocks
    for block in blocks:
        subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=folder, env={**os.environ, "PATH": path},
                       check=True, stdin=subprocess.DEVNULL)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_readme(tmp_path):
    run_commands(ROOT / "README.md", tmp_path)


def test_the_recipes(tmp_path):
    run_commands(ROOT / "docs/recipes.md", tmp_path)
    assert sorted(file.name for file in (tmp_path / "web").iterdir()) == ["chelsea.webp", "portrait.webp"]
    assert len(json.loads((tmp_path / "fields.geojson").read_text())["features"]) == 20
    assert sum(float(row["area"]) for row in rows_of(tmp_path / "fields.csv")) == 1200 * 1800
    assert len(rows_of(tmp_path / "cells.csv")) == 12 and len(rows_of(tmp_path / "things.csv")) == 24
    assert [row["row"] for row in rows_of(tmp_path / "jumps.csv")] == ["130", "290", "380"]
    assert (tmp_path / "steady.mp4").stat().st_size > 1000


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"
