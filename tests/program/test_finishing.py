"""High dynamic range, and the options that finish a folder."""
import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import UNCHANGED, command, noise, run
from PIL import Image, ImageCms

LIGHT = (noise(20, 24, 3) * 2.0 ** (np.arange(24)[:, None] // 4 - 8)).astype("f4")


def exr(light):
    """Uncompressed scan lines of floats."""
    height, width, channels = light.shape
    names = {1: "Y", 3: "BGR", 4: "ABGR"}[channels]
    window = struct.pack("<4i", 0, 0, width - 1, height - 1)
    listed = b"".join(name.encode() + b"\0" + struct.pack("<4i", 2, 0, 1, 1) for name in names) + b"\0"
    attributes = [("channels", "chlist", listed), ("compression", "compression", b"\0"),
                  ("dataWindow", "box2i", window), ("displayWindow", "box2i", window),
                  ("lineOrder", "lineOrder", b"\0"), ("pixelAspectRatio", "float", struct.pack("<f", 1)),
                  ("screenWindowCenter", "v2f", bytes(8)), ("screenWindowWidth", "float", struct.pack("<f", 1))]
    head = b"v/1\1\2\0\0\0" + b"".join(f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value
                                       for name, kind, value in attributes) + b"\0"
    lines = [struct.pack("<2i", y, row.nbytes) + row.T[::-1].tobytes() for y, row in enumerate(light)]
    places = len(head) + 8 * height + len(lines[0]) * np.arange(height)
    return head + places.astype("<u8").tobytes() + b"".join(lines)


def radiance(mantissas, exponent):
    pixels = np.dstack([mantissas, np.full(mantissas.shape[:2], exponent, "u1")])
    return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % mantissas.shape[:2] + pixels.tobytes()


@pytest.mark.parametrize("channels", [1, 3])
def test_openexr_is_read(channels):
    Path("a.exr").write_bytes(exr(LIGHT[..., :channels]))
    run(f"a.exr a.npy {UNCHANGED}")
    assert np.allclose(np.load("a.npy").reshape(20, 24, -1), LIGHT[..., :channels], atol=1e-5)


def test_openexrs_colours_are_divided_by_their_alpha():
    Path("a.exr").write_bytes(exr(np.full((4, 4, 4), (0.1, 0.2, 0.3, 0.5), "f4")))
    run(f"a.exr a.npy {UNCHANGED}")
    assert np.allclose(np.load("a.npy"), (0.2, 0.4, 0.6, 0.5))


def test_radiance_is_read():
    Path("a.hdr").write_bytes(radiance(noise(5, 6, 3) | 128, 130))
    run(f"a.hdr a.npy {UNCHANGED}")
    assert np.allclose(np.load("a.npy"), (noise(5, 6, 3) | 128) / 64, atol=1 / 100)


@pytest.mark.parametrize("name, content", [("a.exr", exr(LIGHT)), ("a.hdr", radiance(noise(50, 60, 3) | 128, 130))])
def test_light_becomes_8_bits_unless_its_file_is_cut_short(name, content):
    Path(name).write_bytes(content)
    run(f"{name} out.png --preset hdr")
    assert Path("out.png").read_bytes()[24] == 8 and 40 < np.asarray(Image.open("out.png")).mean() < 220
    Path(name).write_bytes(content[:len(content) // 2])
    assert name in run(f"{name} half.png --preset hdr", status=1) and not os.path.exists("half.png")


def swapped_profile():
    """sRGB, with red and blue changing places."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return profile.replace(b"rXYZ", b"????").replace(b"bXYZ", b"rXYZ").replace(b"????", b"bXYZ")


def test_srgb_converts_and_strip_warns():
    Image.fromarray(noise(9, 9, 3)).save("a.png", icc_profile=swapped_profile())
    assert run(f"a.png b.png {UNCHANGED} --srgb --strip") == ""
    assert np.allclose(np.asarray(Image.open("b.png")), noise(9, 9, 3)[..., ::-1], atol=1)
    assert "--srgb" in run("a.png c.png --strip")


@pytest.mark.parametrize("longer, size", [(30, (30, 10)), (500, (90, 30)), (1, (1, 1))])
def test_resize_never_enlarges(longer, size):
    Image.fromarray(noise(30, 90, 3)).save("a.png")
    run(f"a.png b.png --resize {longer} --mask a.png --only a.png --edges e.png")
    assert Image.open("b.png").size == Image.open("e.png").size == size


@pytest.mark.parametrize("preset", ["denoise", "photo"])
def test_every_instruction_set_agrees(preset):
    clean = np.broadcast_to(np.linspace(60, 190, 150)[:, None], (140, 150, 3))
    np.save("a.npy", (clean + np.random.default_rng(0).normal(0, 8, clean.shape)).astype("f4") / 255)
    for simd in "portable", "avx2", "avx512":
        subprocess.run(command(f"a.npy {simd}.npy --preset {preset} --report {simd}.json"), check=True,
                       env={**os.environ, "THSMOOTH_SIMD": simd})
        assert np.abs(np.load(f"{simd}.npy") - np.load("portable.npy")).mean() < 2e-4
    if preset == "denoise":
        assert json.loads(Path("portable.json").read_text())["noise"]["deviation"] == pytest.approx(8 / 255, rel=0.1)


def test_tone_mapping_keeps_black_and_refuses_to_replace_floats():
    light = np.zeros((40, 40), "f4")
    light[10:20, 10:20] = 500
    tifffile.imwrite("a.tif", light)
    run("a.tif b.png --preset hdr")
    shown = np.asarray(Image.open("b.png"))
    assert shown[light == 0].max() == 0 and shown[light > 0].min() > 150
    assert "--allow-loss" in run("a.tif a.tif --force --preset hdr", 1)
    assert np.array_equal(tifffile.imread("a.tif"), light)


def test_a_failure_in_a_stack_names_the_page():
    for side in 8, 9:
        tifffile.imwrite("a.tif", np.ones((side, side), "f4"), append=True)
    tifffile.imwrite("mask.tif", np.ones((8, 8), "f4"))
    assert "page or frame 2" in run("a.tif b.tif --mask mask.tif", 2)
