"""What a file says of its samples is applied or named, and nothing in a pipe is dropped in silence."""
import io
import os
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from conftest import UNCHANGED, command, noise, run
from PIL import Image, ImageSequence

COLOUR = np.array([200, 110, 60])
D65, SRGB = (0.3127, 0.329), [(0.64, 0.33), (0.3, 0.6), (0.15, 0.06)]
BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


def coded(array, kind, **options):
    file = io.BytesIO()
    Image.fromarray(array).save(file, kind, **options)
    return file.getvalue()


def piped(data, words):
    done = subprocess.run(command(words), input=data, capture_output=True, timeout=60, check=True)
    return done.stdout, done.stderr.decode()


@pytest.mark.parametrize("kind", ["png", "jpeg"])
def test_all_frames_of_a_pipe_are_smoothed(kind):
    frames = [coded(noise(50, 60, 3, seed=seed), kind) for seed in range(3)]
    assert piped(b"".join(frames), "- -") == (b"".join(piped(frame, "- -")[0] for frame in frames), "")
    assert "only the first" in piped(b"".join(frames), f"- out.{kind}")[1]
    piped(b"".join(frames), "- out.tif")
    assert Image.open("out.tif").n_frames == 3


@pytest.mark.parametrize("kind", ["bmp", "gif", "webp"])
def test_other_frames_in_a_pipe_are_warned_of(kind):
    assert "dropped" in piped(2 * coded(noise(20, 20, 3), kind), "- out.png")[1]


def to_xyz(primaries, white):
    """With the white at 1, 1, 1 in Bradford's cones."""
    columns = np.array([[x, y, 1 - x - y] for x, y in [*primaries, white]]).T
    matrix = BRADFORD @ (columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3]))
    return matrix / matrix.sum(1, keepdims=True)


def in_srgb(light, primaries=SRGB, white=D65):
    light = np.linalg.solve(to_xyz(SRGB, D65), to_xyz(primaries, white) @ light)
    return 255 * (1.055 * light ** (1 / 2.4) - 0.055)


SRGB_LIGHT = ((COLOUR / 255 + 0.055) / 1.055) ** 2.4


def write_with_cicp(numbers):
    png, chunk = coded(np.full((8, 8, 3), COLOUR, "u1"), "png"), b"cICP" + bytes(numbers)
    framed = struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Path("in.png").write_bytes(png[:33] + framed + png[33:])


@pytest.mark.parametrize("numbers, expected", [
    ((1, 4, 0, 1), in_srgb((COLOUR / 255) ** 2.2)), ((1, 5, 0, 1), in_srgb((COLOUR / 255) ** 2.8)),
    ((4, 13, 0, 1), in_srgb(SRGB_LIGHT, [(0.67, 0.33), (0.21, 0.71), (0.14, 0.08)], (0.31, 0.316))),
    ((22, 13, 0, 1), in_srgb(SRGB_LIGHT, [(0.63, 0.34), (0.295, 0.605), (0.155, 0.077)])),
    ((1, 13, 0, 0), (COLOUR - 16) * 255 / 219)])
def test_srgb_applies_cicp(numbers, expected):
    write_with_cicp(numbers)
    run(f"in.png out.png --srgb {UNCHANGED}")
    assert Image.open("out.png").getpixel((0, 0)) == pytest.approx(expected, abs=0.7)


def test_srgb_refuses_a_curve_that_it_does_not_know():
    write_with_cicp((1, 9, 0, 1))
    assert "curve 9" in run("in.png out.png --srgb", status=1)


def test_srgb_applies_a_cameras_adobe_rgb_once():
    Image.new("RGB", (16, 16), tuple(COLOUR)).save("in.jpg", quality=100, subsampling=0)
    subprocess.run("exiftool -q -n -ColorSpace=65535 -InteropIndex=R03 in.jpg".split(), check=True)
    run(f"in.jpg out.png --srgb {UNCHANGED}")
    run(f"out.png again.png --srgb {UNCHANGED}")
    stored = np.array(Image.open("in.jpg").getpixel((0, 0)))
    expected = in_srgb((stored / 255) ** (563 / 256), [(0.64, 0.33), (0.21, 0.71), (0.15, 0.06)])
    for name in "out.png", "again.png":
        assert Image.open(name).getpixel((0, 0)) == pytest.approx(expected, abs=0.7)


XMP = """<?xpacket begin='' id='W5M0MpCehiHzreSzNTczkc9d'?><x:xmpmeta xmlns:x='adobe:ns:meta/'>
<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>
<rdf:Description xmlns:e='http://ns.adobe.com/exif/1.0/' xmlns:gain='http://ns.adobe.com/hdr-gain-map/1.0/'
 xmlns:dc='http://purl.org/dc/elements/1.1/' e:PixelXDimension = '60' gain:Version='1.0' dc:format='a &amp; b'>
<e:PixelYDimension>50</e:PixelYDimension></rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end='w'?>"""


@pytest.mark.parametrize("words, orientation, sizes", [
    ("", 1, ["ExifImageHeight: 50", "ExifImageWidth: 60"]), ("", 6, ["ExifImageHeight: 60", "ExifImageWidth: 50"]),
    ("--resize 30", 1, [])])
def test_xmp_is_kept_true_however_it_is_spelled(words, orientation, sizes):
    exif = Image.Exif()
    exif[0x112] = orientation
    jpeg, segment = coded(noise(50, 60, 3), "jpeg", exif=exif), b"http://ns.adobe.com/xap/1.0/\0" + XMP.encode()
    Path("in.jpg").write_bytes(jpeg[:2] + b"\xff\xe1" + struct.pack(">H", len(segment) + 2) + segment + jpeg[2:])
    run(f"in.jpg out.jpg {words}")
    tags = subprocess.check_output("exiftool -S -XMP:all out.jpg".split(), text=True)
    assert sorted(tags.splitlines()) == [*sizes, "Format: a & b"]


@pytest.mark.parametrize("name", ["a.webp", "a.jxl"])
def test_a_quality_does_not_replace_a_lossless_file(name):
    Image.fromarray(noise(32, 32, 3)).save("a.png")
    run(f"a.png {name}")
    assert "without loss" in run(f"{name} {name} --force --quality 60", status=1)
    run(f"{name} {name} --force --quality 60 --allow-loss")
    run(f"{name} {name} --force --quality 60")


@pytest.mark.parametrize("low, high, is_warned", [(1, 9, True), (101, 109, True), (0, 25, True), (60, 110, False)])
def test_bytes_in_a_sliver_of_their_range_are_warned_of(low, high, is_warned):
    Image.fromarray(low + noise(40, 40) % (high - low + 1)).save("in.png")
    assert ("--range" in run("in.png out.png")) == is_warned


def test_an_animation_keeps_alpha_that_only_a_later_frame_has():
    frames = [noise(20, 20, 4, seed=seed) | np.uint8([0, 0, 0, 255 if seed < 2 else 1]) for seed in range(3)]
    Image.fromarray(frames[0]).save("in.webp", save_all=True, append_images=list(map(Image.fromarray, frames[1:])),
                                    lossless=True, xmp=XMP.replace("gain:Version='1.0'", "").encode())
    run(f"in.webp out.webp {UNCHANGED}")
    result = Image.open("out.webp")
    assert np.array_equal([np.array(frame) for frame in ImageSequence.Iterator(result)], frames)
    assert b"a &amp; b" in result.info["xmp"] and not [name for name in os.listdir() if "webp" not in name]
