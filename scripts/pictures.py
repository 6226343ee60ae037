#!/usr/bin/python3
"""Makes the generated samples in assets/ and the pictures in docs/pictures/ again.

Needs build/thsmooth, and Debian's python3-opencv, python3-scipy, python3-skimage, python3-tifffile,
python3-selenium, chromium-driver, librsvg2-bin and ffmpeg.
"""
import subprocess
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import scipy.io
import scipy.sparse
import skimage.data
import tifffile
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

Image = Any

ROOT = Path(__file__).resolve().parents[1]
ASSETS, PICTURES = ROOT / "assets", ROOT / "docs/pictures"
FOLDER = tempfile.TemporaryDirectory()
WORK = Path(FOLDER.name)
random = np.random.default_rng(1)


def thsmooth(*words: object) -> None:
    subprocess.run([str(ROOT / "build/thsmooth"), "--quiet", *map(str, words)], cwd=WORK, check=True)


def saved(name: str, image: Image) -> str:
    cv2.imwrite(str(WORK / name), image, [cv2.IMWRITE_JPEG_QUALITY, 12])
    return name


def load(name: str) -> Image:
    return cv2.imread(str(WORK / name))


def smooth(name: str, options: str) -> tuple[str, Image]:
    thsmooth(name, "out.png", "--edges", "edges.png", *options.split())
    return options, load("out.png")


def drawn(name: str, options: str) -> tuple[str, Image]:
    thsmooth(name, "out.svg", *options.split())
    subprocess.run(["rsvg-convert", "-b", "white", "-o", "out.png", "out.svg"], cwd=WORK, check=True)
    return f"out.svg {options}", load("out.png")


def write_sheet(name: str, rows: list[list[tuple[str, Image]]], width: int) -> None:
    def tile(label: str, image: Image) -> Image:
        size = (width, width * image.shape[0] // image.shape[1])
        image = cv2.resize(image, size, interpolation=cv2.INTER_AREA if width < image.shape[1] else cv2.INTER_NEAREST)
        image = cv2.copyMakeBorder(image, 2, 22, 2, 2, cv2.BORDER_CONSTANT, value=(255, 255, 255))
        label = label.replace("--", "").replace(".png", "")
        return cv2.putText(image, label, (4, size[1] + 18), cv2.FONT_HERSHEY_SIMPLEX, 0.42, (0, 0, 0), 1, cv2.LINE_AA)

    sheet = np.vstack([np.hstack([tile(*cell) for cell in row]) for row in rows])
    cv2.imwrite(str(PICTURES / name), sheet, [cv2.IMWRITE_JPEG_QUALITY, 90])


def noisy(image: Image, deviation: float, source: np.random.Generator = random) -> Image:
    return np.clip(image + source.normal(0, 255 * deviation, image.shape), 0, 255).astype(np.uint8)


def drawing() -> Image:
    image = np.full((400, 600, 3), (235, 225, 200), np.uint8)
    cv2.circle(image, (430, 140), 90, (30, 190, 250), -1)
    cv2.fillPoly(image, [np.array([(0, 400), (200, 90), (340, 290), (420, 230), (600, 400)])], (90, 120, 40))
    cv2.putText(image, "Hills", (130, 360), cv2.FONT_HERSHEY_DUPLEX, 3, (250, 250, 250), 9)
    return cv2.resize(image, (150, 100), interpolation=cv2.INTER_AREA)


def write_presets(coffee: Image, cat: Image) -> None:
    fur = cv2.cvtColor(cat[:100, 150:300], cv2.COLOR_BGR2GRAY).astype(float)
    textured = np.clip(drawing() + (fur - cv2.GaussianBlur(fur, (0, 0), 3))[..., None], 0, 255).astype(np.uint8)
    inputs = {"photo": saved("cat.png", cat[:, :450]),
              "denoise": saved("noisy.png", noisy(coffee[40:240, 150:450], 0.06)),
              "clipart": saved("art.jpg", drawing()), "texture": saved("textured.png", textured),
              "cartoon": "coffee.png", "enhance": "cat.png"}
    write_sheet("presets.jpg", [[("input", load(name)) for name in inputs.values()],
                                [smooth(name, f"--preset {preset}") for preset, name in inputs.items()]], 240)


def write_tools(coffee: Image) -> None:
    cup, rim = saved("cup.png", coffee[40:240, 150:450]), saved("rim.png", coffee[60:100, 165:225])
    mask = cv2.putText(np.full((200, 300), 255, np.uint8), "stamp", (20, 120), cv2.FONT_HERSHEY_SIMPLEX, 2.5, 0, 4)
    saved("mask.png", mask)
    saved("guide.png", drawing())
    stamped = saved("stamped.png", np.where(mask[..., None] > 0, load(cup), 255))
    depth = saved("depth.png", noisy(cv2.cvtColor(drawing(), cv2.COLOR_BGR2GRAY) // 3 + 80, 0.15))
    write_sheet("tools.jpg", [
        [smooth(rim, "--alpha 10"), smooth(cup, "--alpha 20 --chroma 0.3"), smooth(cup, "--alpha 20 --detail 0.4"),
         ("input", load(stamped)), ("input", load(depth))],
        [smooth(rim, "--alpha 10 --antialias"), smooth(cup, "--alpha 20 --chroma 4"), smooth(cup, "--detail 3"),
         smooth(stamped, "--mask mask.png"), smooth(depth, "--guide guide.png --alpha 10")]], 240)


def write_regions(photo: str) -> None:
    objects = smooth(photo, "--preset segment --contours lines.png")[1]
    objects[load("edges.png") > 0] = 255
    write_sheet("regions.jpg", [[("preset segment", objects), ("its contours", load("lines.png"))],
                                [smooth(photo, "--regions 40 --lambda 1e5"), drawn(photo, "")]], 600)


def write_wells() -> None:
    noise = np.random.default_rng(4).normal(0, 0.15, (60, 2))
    levels = [12, 8] + (np.arange(60)[:, None] >= [20, 41]) * [-1.5, 1.2] + noise
    lines = [f"{datetime(2024, 3, 1) + timedelta(day):%Y-%m-%d},{well},{level:.2f}\n"
             for day, pair in enumerate(levels) for well, level in zip(("north", "south"), pair)]
    (ASSETS / "wells.csv").write_text("date,well,level\n" + "".join(lines))


def write_samples() -> None:
    write_wells()
    minutes = np.arange(480)
    level = 62 - 0.03 * minutes + 14 * (minutes >= 130) - 6 * (minutes >= 290) + 4 * (minutes >= 380)
    lines = [f"{datetime(2024, 5, 1, 8) + timedelta(minutes=i):%H:%M},{value:.2f}\n"
             for i, value in enumerate(level + random.normal(0, 0.8, 480))]
    (ASSETS / "tank.csv").write_text("time,level (cm)\n" + "".join(lines))
    a, x = random.integers(-9, 10, (24, 96)), np.zeros(96)
    x[[7, 23, 24, 58, 90]] = 3, -1.5, 2, 0.25, -4
    np.savetxt(ASSETS / "A.csv", a, "%d", ",")
    np.savetxt(ASSETS / "b.csv", a @ x, "%g")
    thsmooth("signal", ASSETS / "tank.csv", "tank.csv", "--plot", PICTURES / "tank.svg")


def write_spectrum() -> None:
    places, lines = np.arange(200), np.zeros(200)
    lines[[30, 62, 69, 110, 141, 150, 158]] = 1, 2, 1.2, 0.4, 1.5, 0.7, 1.1
    response = np.exp(-0.5 * ((places[:, None] - places) / 4) ** 2)
    spectrum = response @ lines + 0.3 + random.normal(0, 0.02, 200)
    scipy.io.mmwrite(ASSETS / "response.mtx", scipy.sparse.coo_matrix(response.round(4)), precision=4)
    np.savetxt(ASSETS / "spectrum.csv", spectrum, "%.3f")
    thsmooth("recover", ASSETS / "response.mtx", ASSETS / "spectrum.csv", "lines.csv", "--nonnegative", "--intercept",
             "--sigma", "auto", "--plot", PICTURES / "recovery.svg")


def write_fields(source: np.random.Generator) -> None:
    """Twenty fields in four bands, with pixels of 10 m in UTM zone 32N."""
    places = np.moveaxis(np.mgrid[:120, :180], 0, -1)
    nearest = np.abs(places[:, :, None] - source.uniform(0, (120, 180), (20, 2))).sum(axis=3).argmin(axis=2)
    bands = noisy(source.uniform(50, 200, (20, 4))[nearest], 0.04, source)
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 32632)
    tags = [(33550, "d", 3, (10, 10, 0)), (33922, "d", 6, (0, 0, 0, 5e5, 54e5, 0)), (34735, "H", len(keys), keys)]
    tifffile.imwrite(ASSETS / "fields.tif", bands, photometric="rgb", extrasamples=[0], extratags=tags, metadata=None)


def write_cells(source: np.random.Generator) -> None:
    """Twelve balls in a stack whose planes are 1 um apart, with pixels of 0.5 um."""
    z, y, x = np.mgrid[:16, :64, :96]
    stack = np.full(z.shape, 40.0)
    for row, column in np.ndindex(3, 4):
        centre = source.uniform(5, 10), 11 + 21 * row, 12 + 24 * column + source.uniform(-2, 2)
        distance = np.sqrt((2 * (z - centre[0])) ** 2 + (y - centre[1]) ** 2 + (x - centre[2]) ** 2)
        stack[distance < source.uniform(6, 9)] = source.uniform(110, 190)
    tifffile.imwrite(ASSETS / "cells.tif", noisy(stack, 0.06, source), imagej=True, resolution=(2, 2),
                     metadata={"axes": "ZYX", "spacing": 1, "unit": "um"})


def write_recipe_samples(coffee: Image) -> None:
    source = np.random.default_rng(3)
    quality = [cv2.IMWRITE_JPEG_QUALITY, 95]
    cv2.imwrite(str(ASSETS / "portrait.jpg"), skimage.data.astronaut()[10:270, 30:420, ::-1], quality)
    cv2.imwrite(str(ASSETS / "noisy.png"), noisy(coffee[40:240, 150:450], 0.05, source))
    write_fields(source)
    write_cells(source)
    for frame in range(24):
        saved(f"clip{frame}.png", noisy(coffee[60:220, 150 + frame:390 + frame], 0.02, source))
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", "clip%d.png", "-crf", "14", "-pix_fmt", "yuv420p",
                    str(ASSETS / "clip.mp4")], cwd=WORK, check=True)


def flicker(options: str) -> tuple[str, Image]:
    """Dark where the clip's last frame differs from the one before it, once the camera's motion is undone."""
    frames = subprocess.check_output(["ffmpeg", "-v", "error", "-i", str(ASSETS / "clip.mp4"), "-f", "image2pipe",
                                      "-c:v", "ppm", "-"])
    (WORK / "clip.ppm").write_bytes(frames)
    thsmooth("clip.ppm", "clip.tif", *options.split())
    before, last = tifffile.imread(WORK / "clip.tif", key=(22, 23)).astype(int)
    return f"flicker with {options}", (255 - 8 * abs(last[:, :-1] - before[:, 1:])).clip(0, 255).astype(np.uint8)


def write_recipes() -> None:
    def pair(name: str, before: Image, after: tuple[str, Image]) -> None:
        write_sheet(f"recipe-{name}.jpg", [[("before", before), after]], 420)

    for name, sample, options in [("portrait", "portrait.jpg", "--preset photo --strength 2"),
                                  ("noise", "noisy.png", "--preset denoise"),
                                  ("web", "chelsea.png", "--preset photo --resize 400 --srgb --strip")]:
        pair(name, load(str(ASSETS / sample)), smooth(str(ASSETS / sample), options))
    pair("drawing", load(str(ASSETS / "portrait.jpg")), drawn(str(ASSETS / "portrait.jpg"), "--preset cartoon"))

    thsmooth(ASSETS / "fields.tif", "flat.tif", "--min-area", 50, "--edges", "edges.png")
    before, after = (tifffile.imread(path)[..., 2::-1].copy() for path in (ASSETS / "fields.tif", WORK / "flat.tif"))
    after[load("edges.png") > 0] = 255
    pair("fields", before, ("min-area 50, with the borders", after))

    thsmooth(ASSETS / "cells.tif", "flat.tif", "--volume", "--preset", "cells", "--labels", "labels.tif")
    colours = np.random.default_rng(0).integers(60, 256, (256, 3), np.uint8)
    colours[0] = 0
    pair("cells", cv2.cvtColor(tifffile.imread(ASSETS / "cells.tif")[8], cv2.COLOR_GRAY2BGR),
         ("the labels of the same plane", colours[tifffile.imread(WORK / "labels.tif")[8]]))
    thsmooth(ASSETS / "coins.png", "flat.png", "--preset", "cells", "--strength", 1.5, "--labels", "labels.npy")
    pair("count", load(str(ASSETS / "coins.png")), ("the labels", colours[np.load(WORK / "labels.npy")]))
    pair("ink", load(str(ASSETS / "writing.png")), drawn(str(ASSETS / "writing.png"), "--preset ink"))
    write_sheet("recipe-video.jpg", [[flicker("--preset cartoon"), flicker("--preset cartoon --steady")]], 420)


def write_shake() -> None:
    path = cv2.polylines(np.zeros((21, 21)), [np.array([(4, 3), (6, 11), (11, 15), (16, 12)])], False, 1)
    shaken = cv2.filter2D(cv2.imread(str(ASSETS / "coffee.png")), -1, path / path.sum())
    cv2.imwrite(str(ASSETS / "shaken.jpg"), noisy(shaken, 0.004, np.random.default_rng(3)))
    photo = str(ASSETS / "shaken.jpg")
    write_sheet("recipe-shake.jpg", [[("input", load(photo)), smooth(photo, "--preset deblur")]], 450)


def write_page() -> None:
    subprocess.run([str(ROOT / "scripts/web"), str(WORK / "page.html")], check=True)
    options = webdriver.ChromeOptions()
    for flag in "--headless", "--no-sandbox", "--disable-background-networking", "--disable-component-update":
        options.add_argument(flag)
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as browser:
        size = {"width": 1200, "height": 760, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.implicitly_wait(30)
        browser.get(f"file://{WORK}/page.html")
        browser.find_element("css selector", "#save-edges[href]")
        browser.save_screenshot(str(WORK / "page.png"))
    cv2.imwrite(str(PICTURES / "page.jpg"), load("page.png"), [cv2.IMWRITE_JPEG_QUALITY, 88])


def main() -> None:
    coffee, cat = (cv2.imread(str(ASSETS / name)) for name in ("coffee.png", "chelsea.png"))
    photo = saved("coffee.png", coffee)
    grainy = saved("grainy.png", noisy(coffee, 0.08, np.random.default_rng(2)))
    smooth(photo, "--mu 0.05 --alpha 20")
    edges = 255 - load("edges.png")
    write_sheet("before-after.jpg", [[("input", load(grainy)), smooth(grainy, "--preset denoise")],
                                     [drawn(photo, "--preset cartoon"), ("edges of mu 0.05 alpha 20", edges)]], 600)
    write_regions(photo)
    write_sheet("mu-alpha.jpg", [[smooth(photo, f"--mu {mu} --alpha {alpha}") for mu in (0.1, 0.03, 0.01)]
                                 for alpha in (200, 30, 5)], 300)
    write_presets(coffee, cat)
    write_tools(coffee)
    write_samples()
    write_spectrum()
    write_recipe_samples(coffee)
    write_recipes()
    write_shake()
    write_page()


if __name__ == "__main__":
    main()
