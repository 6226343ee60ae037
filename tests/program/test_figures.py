"""Cells, ink, palettes and exact drawings, on pictures whose answer is known."""
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from conftest import load, mottle, noise, run, save
from PIL import Image, ImageDraw
from test_regions import logo, rendered

CENTRES = [(20, 20), (22, 39), (60, 30), (70, 80), (25, 95), (95, 110), (100, 20)]


def grain(shape, deviation):
    return np.random.default_rng(1).normal(0, deviation, shape)


def cells(centres=CENTRES):
    """Discs of radius 10 and of unlike brightness, in uneven light. The first two touch."""
    y, x = np.mgrid[:128, :128]
    picture = np.zeros(x.shape)
    for index, (row, column) in enumerate(centres):
        picture[np.hypot(y - row, x - column) < 10] = 150 - 12 * index
    return (picture + 15 + x / 4 + grain(x.shape, 4)).clip(0, 255).astype("u1")


def fills(name):
    return set(re.findall(r'<path [^>]*fill="(#\w+)"', Path(name).read_text()))


@pytest.mark.parametrize("gain, dtype", [(1, "u1"), (16, "u2")])
def test_each_cell_is_found_once_at_its_size(gain, dtype):
    tifffile.imwrite("a.tif", cells().astype(dtype) * gain)
    assert "7 cells" in run("a.tif b.tif --preset cells --labels l.npy")
    labels = np.load("l.npy")
    assert sorted(labels[centre] for centre in CENTRES) == list(range(1, 8)) and labels[0, 127] == 0
    assert np.bincount(labels.ravel())[1:] == pytest.approx(np.pi * 100, rel=0.15)
    assert "0 cells" in run("a.tif b.tif --preset cells --min-area 500")


@pytest.mark.parametrize("deviation", [0.03, 0.5])
def test_balls_in_a_volume_are_counted(deviation):
    z, y, x = np.mgrid[:24, :48, :48]
    balls = sum(np.sqrt((z - 12) ** 2 + (y - row) ** 2 + (x - column) ** 2) < 7 for row, column in [(12, 12), (32, 30)])
    np.save("a.npy", (0.1 + 0.5 * balls + grain(x.shape, deviation)).astype("f4"))
    assert "2 cells" in run("a.npy b.npy --volume --preset cells")


def test_a_batch_gives_one_table_even_when_it_is_repeated():
    os.mkdir("in")
    for name, count in ("a,b.png", 7), ("=c.png", 3), ("empty.png", 0):
        Image.fromarray(cells(CENTRES[:count])).save(f"in/{name}")
    for _ in range(2):
        run("in -o out --preset cells --table all.csv")
        assert pd.read_csv("all.csv").file.value_counts().to_dict() == {"a,b.png": 7, "'=c.png": 3}
        assert sorted(os.listdir()) == ["all.csv", "in", "out"]
    Image.fromarray(cells()).convert("RGB").save("in/rgb.png")
    assert "other columns" in run("in -o out --preset cells --table all.csv", 1)
    assert len(pd.read_csv("all.csv")) == 10


def test_ink_is_freed_from_uneven_paper():
    page = Image.new("1", (240, 160))
    for row in range(20, 150, 25):
        ImageDraw.Draw(page).line([(15, row), (120, row + 10), (225, row - 4)], 1, 4)
    ink = np.asarray(page)
    Image.fromarray((np.linspace(90, 230, 240) * (1 - 0.6 * ink) + grain(ink.shape, 4)).astype("u1")).save("a.png")
    run("a.png b.png --preset ink"), run("a.png b.svg --preset ink")
    assert np.array_equal(np.asarray(Image.open("b.png"))[:10], np.full((10, 240), 255))
    for found in np.asarray(Image.open("b.png")) < 128, rendered("b.svg")[..., 3] > 127:
        assert (found != ink).sum() < 0.12 * ink.sum()
    assert len(fills("b.svg")) == 1


def test_a_palette_holds_in_a_picture_and_in_a_drawing():
    Image.fromarray(noise(6, 8, 3).repeat(10, 0).repeat(10, 1)).save("a.png")
    run("a.png b.png --preset cartoon --colours 5"), run("a.png b.svg --colors 5")
    assert len(Image.open("b.png").getcolors()) == len(fills("b.svg")) == 5


def test_exact_copies_and_draws_each_pixel():
    pixels = noise(9, 11, 3) // 128 * 200
    Image.fromarray(pixels).save("a.png")
    run("a.png b.png --preset exact"), run("a.png b.svg --preset exact")
    assert np.array_equal(Image.open("b.png"), pixels)
    assert np.array_equal(rendered("b.svg", "--zoom", "4")[2::4, 2::4, :3], pixels)


def test_a_sieve_keeps_the_classes():
    classes = np.repeat(np.array([[3, 40]], "u1"), 20, 1).repeat(20, 0)
    speckled = classes.copy()
    speckled[5, 5], speckled[10:12, 30] = 40, 7
    Image.fromarray(speckled).save("a.png")
    run("a.png b.png --preset exact --min-area 4")
    assert np.array_equal(Image.open("b.png"), classes)


def test_a_transparent_logo_covers_what_it_did():
    soft = logo(4).resize((120, 90), Image.Resampling.BOX)
    soft.save("a.png")
    run("a.png b.svg")
    opacity, drawn = np.asarray(soft)[..., 3], rendered("b.svg")[..., 3]
    assert drawn.sum() == pytest.approx(opacity.sum(), rel=0.01) and drawn[45, 25] == 255


@pytest.mark.parametrize("scale", [1, 4])
def test_a_slanted_line_of_one_pixel_has_no_gaps(scale):
    line = Image.new("L", (200 * scale, 80 * scale), 255)
    ImageDraw.Draw(line).line([scale * place for place in (10, 10, 190, 60)], 0, scale)
    line.resize((200, 80), Image.Resampling.BOX).save("a.png")
    run("a.png b.svg")
    ink = (255 - rendered("b.svg", "--zoom", "4")[:, 80:720, 0]).sum(0) / 255 / 4
    assert ink.min() > 0.2


@pytest.mark.parametrize("limit, size", [("60x10", (30, 10)), ("45x500", (45, 15)), ("50%", (45, 15))])
def test_resize_takes_a_box_or_a_share(limit, size):
    Image.fromarray(noise(30, 90, 3)).save("a.png")
    run(f"a.png b.png --preset exact --resize {limit}")
    assert Image.open("b.png").size == size
    assert "--resize needs" in run(f"a.png b.png --resize {limit}z", 2)


def test_round_acts_on_objects():
    photo = Path(__file__).parents[2] / "assets/chelsea.png"
    run(f"{photo} a.png --preset segment --labels a.npy")
    assert "does nothing" not in run(f"{photo} b.png --preset segment --round --labels b.npy")
    assert not np.array_equal(np.load("a.npy"), np.load("b.npy"))


def cells_in(brightness):
    np.save("a.npy", brightness + grain(brightness.shape, 0.02))
    run("a.npy b.npy --preset cells --labels l.npy")
    return np.load("l.npy")


@pytest.mark.parametrize("radius", [6, 30])
def test_cells_of_any_size_are_parted_and_told_from_a_speck(radius):
    y, x = np.mgrid[:10 * radius, :10 * radius] / radius
    centres = [(2, 2), (2.1, 3.85), (5, 3), (8, 8), (3, 8), (8, 4)]
    inside = sum(np.hypot(y - row, x - column) < 1 for row, column in centres) > 0
    speck = np.hypot(y - 5.5, x - 6.5) < 0.2
    labels = cells_in(0.1 + x / 100 + 0.5 * (inside | speck) * (1 + 0.06 * mottle(x.shape, radius / 6)))
    assert labels.max() == 6 and ((labels > 0) != inside).sum() < 0.05 * inside.sum()


def test_a_mottled_oval_is_one_cell_and_a_hole_is_filled():
    y, x = np.mgrid[:128, :128]
    inside = sum(np.hypot((y - row) / 9, (x - column) / 22) < 1 for row in (20, 64, 106) for column in (30, 90))
    assert cells_in(0.1 + 0.5 * inside * (1 + 0.03 * mottle(x.shape, 1.5))).max() == 6
    inside[18:23, 28:33] = 0
    assert cells_in(0.1 + 0.5 * inside)[18:23, 28:33].all()


def strokes(width, top=20):
    page = Image.new("1", (240, 160))
    for row in range(top, 150, 50):
        ImageDraw.Draw(page).line([(15, row), (120, row + 10), (225, row - 4)], 1, width)
    return np.array(page)


def ink_in(darkness):
    save("a.png", np.linspace(160, 230, 240) * (1 - darkness) + grain(darkness.shape, 3))
    run("a.png b.png --preset ink")
    return load("b.png") < 128


@pytest.mark.parametrize("width, darkness", [(2, 0.6), (22, 0.35), (4, 0.2)], ids=["pen", "brush", "pencil"])
def test_ink_of_any_width_and_darkness_is_found(width, darkness):
    ink = strokes(width)
    assert (ink_in(darkness * ink) != ink).sum() < 0.1 * ink.sum()


def test_a_blot_is_ink_but_what_shows_through_and_a_blank_page_are_not():
    front, back = strokes(4), strokes(4, top=45)
    front[100:140, 100:140], back[90:] = True, False
    found = ink_in(0.8 * front + 0.4 * back)
    assert found[front].mean() > 0.98 and found[back].mean() < 0.02
    assert ink_in(np.zeros(front.shape)).mean() < 0.001


def test_a_palette_finds_the_colours_that_were_used():
    colours = 50 + 150 * np.array(list(np.ndindex(2, 2, 2)))
    patches = colours[noise(10, 12) % 8]
    save("a.png", (patches + grain(patches.shape, 10)).repeat(12, 0).repeat(12, 1))
    run("a.png b.png --preset cartoon --colours 8")
    assert abs(load("b.png")[6::12, 6::12] - patches).mean() < 5


def test_fine_print_is_not_blurred_as_a_dither_would_be():
    ink = np.zeros((160, 240), bool)
    ink[10:150, 10:230] = (noise(70, 110) < 80).repeat(2, 0).repeat(2, 1)
    assert (ink_in(0.8 * ink) != ink).sum() < 0.1 * ink.sum()
