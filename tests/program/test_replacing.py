"""An input is replaced last, and only if nothing is lost."""
import io
import os
import struct
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
import tifffile
from conftest import UNCHANGED, command, noise, run
from PIL import Image


def encoded(kind, pixels=noise(40, 40, 3), mode="RGB"):
    file = io.BytesIO()
    Image.fromarray(pixels).convert(mode).save(file, kind)
    return file.getvalue()


def with_second_picture(kind):
    """A JPEG whose Multi-Picture list names another of this kind."""
    first, second = encoded("JPEG"), encoded("JPEG", noise(8, 8, 3))
    size = len(first) + 4 + 62
    entries = struct.pack("<IIII", 0x030000, size, 0, 0) + struct.pack("<IIII", kind, len(second), size - 10, 0)
    segment = b"MPF\0II*\0" + struct.pack("<IHHHIII", 8, 1, 0xB002, 7, 32, 26, 0) + entries
    return first[:2] + b"\xff\xe2" + struct.pack(">H", len(segment) + 2) + segment + first[2:] + second


def with_reduced_page(page):
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(noise(64, 64), metadata=None)
        tiff.write(page, subfiletype=1, metadata=None)
    return file.getvalue()


def two_arrays():
    file = io.BytesIO()
    np.save(file, noise(9, 9)), np.save(file, noise(9, 9))
    return file.getvalue()


def webp_with_own_chunk():
    body = encoded("WEBP")[8:] + b"NOTE\2\0\0\0hi"
    return b"RIFF" + struct.pack("<I", len(body)) + body


@pytest.mark.parametrize("name, content, thing", [
    ("a.jpg", lambda: encoded("JPEG", mode="CMYK"), "CMYK"),
    ("a.tif", lambda: encoded("TIFF", mode="CMYK"), "CMYK"),
    ("a.jpg", lambda: encoded("JPEG") + b"\0\0\0\x18ftypmp42" + bytes(noise(999)), "video"),
    ("a.jpg", lambda: with_second_picture(0), "gain map"),
    ("a.tif", lambda: with_reduced_page(noise(32, 32, seed=1)), "another picture"),
    ("a.tif", lambda: with_reduced_page(noise(64, 64)[::2, :16]), "another picture"),
    ("a.png", lambda: encoded("PNG") + b"PK\3\4 an archive", "data after"),
    ("a.npy", two_arrays, "data after"),
    ("a.tif", lambda: encoded("TIFF") + bytes(noise(20000)), "data after"),

    ("a.webp", webp_with_own_chunk, "NOTE")])
def test_a_loss_is_refused_unless_it_is_allowed(name, content, thing):
    Path(name).write_bytes(before := content())
    said = run(f"{name} {name} --force --edges e.png", status=1)
    assert thing in said and "--allow-loss" in said and "elsewhere" in said
    assert Path(name).read_bytes() == before and os.listdir() == [name]
    assert thing in run(f"{name} elsewhere-{name}")
    assert thing in run(f"{name} {name} --force --allow-loss") and Path(name).read_bytes() != before


@pytest.mark.parametrize("name, content", [
    ("a.jpg", lambda: with_second_picture(0x010001)), ("a.jpg", lambda: encoded("JPEG") + bytes(500)),
    ("a.tif", lambda: with_reduced_page(noise(64, 64)[::4, ::4])),
    ("a.tif", lambda: with_reduced_page(noise(64, 64).reshape(32, 2, 32, 2).mean((1, 3)).astype("u1")))])
def test_previews_and_padding_are_no_loss(name, content):
    Path(name).write_bytes(content())
    assert run(f"{name} {name} --force") == ""


def test_a_makers_trailer_is_carried():
    trailer = b"\0\0\1\nImage_UTC_Data1486666298918SEFH and more SEFT"
    Path("a.jpg").write_bytes(encoded("JPEG") + trailer)
    assert run("a.jpg a.jpg --force") == "" and Path("a.jpg").read_bytes().endswith(b"\xff\xd9" + trailer)


@pytest.mark.parametrize("name", ["a.avif", "a.heic"])
def test_a_video_or_gain_map_in_a_heif_is_not_replaced(name):
    Path("a.png").write_bytes(encoded("PNG"))
    subprocess.run(["exiftool", "-q", "-XMP:Title=x", "a.png"], check=True)
    run(f"a.png {name}")
    plain = Path(name).read_bytes()
    Path(name).write_bytes(plain + b"\0\0\0\x20mpvd" + bytes(noise(24)))
    assert "video" in run(f"{name} {name} --force", status=1)
    Path(name).write_bytes(plain.replace(b"\0\0mime", b"\0\0tmap"))
    assert "gain map" in run(f"{name} {name} --force", status=1)


def test_extended_attributes_stay():
    Path("a.png").write_bytes(encoded("PNG"))
    try:
        os.setxattr("a.png", "user.xdg.tags", b"holiday")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    run("a.png a.png --force")
    assert os.getxattr("a.png", "user.xdg.tags") == b"holiday"


@pytest.mark.parametrize("kind, offset", [("u1", 0), ("<u2", 40000), (">i2", -900), ("<i4", 2e9), ("<f2", -7),
                                          ("<f4", 0), ("<f8", 1e9), ("?", -255)])
def test_an_array_keeps_its_type_and_scale(kind, offset):
    values = np.maximum(noise(20, 30, 1) + float(offset), -1e9 if kind != "?" else 0).astype(kind)
    np.save("a.npy", values)
    run(f"a.npy a.npy --force --range auto {UNCHANGED}")
    after = np.load("a.npy")
    assert (after.dtype, after.shape) == (values.dtype, values.shape)
    assert abs(after.astype(float) - values).max() < 0.01


def test_elsewhere_float32_warns_only_where_it_loses_digits():
    np.save("a.npy", noise(9, 9) / 255)
    assert run("a.npy b.npy") == "" and np.load("b.npy").dtype == np.float32
    np.save("a.npy", noise(9, 9) + 1e9)
    assert "loses digits" in run("a.npy b.npy --range auto")
    assert run(f"a.npy b.npy --range auto --depth double {UNCHANGED}") == ""
    assert abs(np.load("b.npy") - np.load("a.npy")).max() < 0.01


def write_stereo(more=b""):
    with wave.open("a.wav", "wb") as file:
        file.setparams((2, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(noise(800)))
    body = Path("a.wav").read_bytes()[8:] + more
    Path("a.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)


def test_tables_lose_no_column_or_tag():
    write_stereo()
    assert "1 of its 2" in run("signal a.wav a.wav --force --column 1", status=1)
    run("signal a.wav a.wav --force")
    write_stereo(b"LIST\4\0\0\0INFO")
    assert "LIST" in run("signal a.wav a.wav --force", status=1)
    np.save("t.npy", np.c_[np.arange(50), noise(50)])
    run("signal t.npy t.npy --force", status=1)
    assert np.load("t.npy").shape == (50, 2)
    np.save("A.npy", np.eye(4, 8)), np.save("b.npy", np.eye(4)[0])
    assert "matrix" in run("recover A.npy b.npy A.npy --force", status=1) and np.load("A.npy").shape == (4, 8)
    assert "matrix" in run("recover A.npy b.npy A.npy --force --allow-loss") and np.load("A.npy").shape == (8,)


@pytest.mark.parametrize("words", ["a.png a.png --report nowhere/r.json", "a.png a.png --edges /dev/full",
                                   "signal t.csv t.csv --jumps j.csv --report /dev/full"])
def test_nothing_is_replaced_unless_all_was_written(words):
    files = {"a.png": encoded("PNG"), "t.csv": b"v\n1\n2\n4\n3\n"}
    for name, content in files.items():
        Path(name).write_bytes(content)
    run(f"{words} --force", status=1)
    assert {name: Path(name).read_bytes() for name in os.listdir()} == files


def test_no_map_lands_on_another_input_or_output():
    os.mkdir("in"), os.mkdir("e")
    Path("in/a.png").write_bytes(encoded("PNG"))
    Path("e/a.png.png").write_bytes(before := encoded("PNG", noise(9, 9, 3)))
    assert "another input" in run("in/a.png e/a.png.png -o out --edges e", status=1)
    assert Path("e/a.png.png").read_bytes() == before
    assert "would both become" in run("in/a.png e/a.png.png -o new/ --edges ./new --force", status=1)


def test_a_jpeg_xl_is_not_cut_short():
    Image.fromarray(noise(40, 40, 3)).save("a.png")
    run(f"a.png a.jxl {UNCHANGED}")
    Path("a.jxl").write_bytes(Path("a.jxl").read_bytes() + b"an archive" * 99)
    assert "data after" in run("a.jxl a.jxl --force", status=1)


def test_an_input_is_guarded_behind_a_link_and_as_standard_input():
    Path("a.jpg").write_bytes(before := encoded("JPEG", mode="CMYK"))
    os.symlink("a.jpg", "link.jpg")
    assert "CMYK" in run("a.jpg link.jpg --force", status=1) and "CMYK" in run("link.jpg a.jpg --force", status=1)
    with open("a.jpg", "rb") as file:
        done = subprocess.run(command("- a.jpg --force"), stdin=file, capture_output=True, text=True)
    assert done.returncode == 1 and "CMYK" in done.stderr and Path("a.jpg").read_bytes() == before


@pytest.mark.parametrize("kind", ["f4", "i2"])
def test_a_signals_array_keeps_its_type(kind):
    np.save("a.npy", np.repeat([100, 900], 50).astype(kind))
    run("signal a.npy a.npy --force")
    assert np.load("a.npy").dtype == kind and np.allclose(np.load("a.npy"), np.repeat([100, 900], 50), atol=0.5)


def test_a_lossless_avif_is_not_made_lossy():
    Image.fromarray(noise(40, 40, 3)).save("a.png")
    subprocess.run(["avifenc", "--lossless", "a.png", "a.avif"], check=True, capture_output=True)
    assert "without loss" in run("a.avif a.avif --force", status=1)
