"""Samples and their meaning, against each format's own tools."""
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import UNCHANGED, noise, run
from PIL import Image, ImageCms

RAMP = np.tile(np.arange(256, dtype="u1"), (16, 1))


def tool(words):
    return subprocess.run(words.split(), check=True, capture_output=True, text=True).stdout


def pixels(name):
    return np.array(Image.open(name))


def cicp_of(png):
    content = Path(png).read_bytes()
    return tuple(content[content.index(b"cICP") + 4:][:2])


@pytest.mark.parametrize("name", ["a.png", "a.gif", "a.bmp", "a.tif"])
def test_a_grey_palette_stays_grey(name):
    image = Image.fromarray(RAMP).convert("P")
    image.putpalette([255 - level for level in range(256) for _ in range(3)])
    image.save(name)
    run(f"{name} out.png {UNCHANGED}")
    assert np.array_equal(pixels("out.png"), 255 - RAMP)


@pytest.mark.parametrize("where", ["beside a profile", "in the bitstream"])
def test_an_avifs_high_dynamic_range_is_carried(where):
    Image.fromarray(noise(16, 16, 3)).save("a.png")
    Path("a.icc").write_bytes(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    tool(f"avifenc -s 10 --cicp 9/16/9 {'--icc a.icc' if 'profile' in where else ''} a.png a.avif")
    if "bitstream" in where:
        Path("a.avif").write_bytes(Path("a.avif").read_bytes().replace(b"colrnclx", b"freenclx"))
    run("a.avif out.png"), run("a.avif out.avif")
    assert cicp_of("out.png") == (9, 16) and "Transfer Char. : 16" in tool("avifdec --info out.avif")
    assert "cICP" in run("a.avif out.jpg")


def test_a_jpeg_xls_high_dynamic_range_is_carried():
    Image.fromarray(noise(16, 16, 3)).save("a.ppm")
    tool("cjxl -d 0 -x color_space=RGB_D65_202_Rel_HLG --intensity_target 600 a.ppm a.jxl")
    assert run("a.jxl a.jxl --force") == ""
    facts = tool("jxlinfo -v a.jxl")
    assert "HLG" in facts and "600" in facts and "Rec.2100" in facts
    assert "intensity target" in run("a.jxl out.png") and cicp_of("out.png") == (9, 18)


def test_a_grey_avif_of_limited_range_is_expanded():
    Image.fromarray(RAMP).save("a.png")
    tool("avifenc -s 10 --min 0 --max 0 -y 400 -r limited a.png a.avif")
    run(f"a.avif out.png {UNCHANGED}")
    assert pixels("out.png").shape == RAMP.shape and abs(pixels("out.png") - RAMP.astype(int)).max() <= 1


@pytest.mark.parametrize("name", ["a.avif", "a.heic"])
@pytest.mark.parametrize("samples", [2, 4])
def test_heif_keeps_alpha_exact_and_grey_grey(name, samples):
    image = np.dstack([RAMP[:, :64].repeat(4, 0)] * (samples - 1) + [noise(64, 64)])
    Image.fromarray(image, "LA" if samples == 2 else "RGBA").save("a.png")
    run(f"a.png {name} {UNCHANGED} --quality 50"), run(f"{name} out.png {UNCHANGED}")
    assert pixels("out.png").shape == image.shape and np.array_equal(pixels("out.png")[..., -1], image[..., -1])
    tool(f"heif-convert {name} other.png")
    assert np.array_equal(pixels("other.png")[..., -1], image[..., -1])
    assert abs(pixels("other.png")[..., 0] - image[..., 0].astype(int)).mean() < 2


def test_a_bmp_whose_offset_points_at_its_palette():
    image = Image.fromarray(noise(8, 8, 3)).quantize(16)
    image.save("a.bmp")
    content = Path("a.bmp").read_bytes()
    Path("a.bmp").write_bytes(content[:10] + struct.pack("<I", 54) + content[14:])
    run(f"a.bmp out.png {UNCHANGED}")
    assert np.array_equal(pixels("out.png"), image.convert("RGB"))


def test_what_a_pnm_header_says():
    Path("a.pgm").write_bytes(b"P5 2 1 255# made by hand\nab")
    run(f"a.pgm a.pgm --force {UNCHANGED}")
    assert Path("a.pgm").read_bytes() == b"P5\n# made by hand\n2 1\n255\nab"
    Path("a.pfm").write_bytes(b"Pf 1 1 -2.5\n" + struct.pack("<f", 0.5))
    run("a.pfm a.pfm --force")
    assert Path("a.pfm").read_bytes() == b"Pf\n1 1\n-2.5\n" + struct.pack("<f", 0.5)
    assert "PFM scale" in run("a.pfm a.npy")
    Path("a.pam").write_bytes(b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB\nENDHDR\nabc\0")
    assert "further bands" in run("a.pam a.png") and pixels("a.png").tolist() == [[[97, 98, 99]]]


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_truncated_sound_is_refused(is_wide):
    def sound(samples):
        wide = b"ds64" + struct.pack("<IQQQI", 28, 872, 800, 400, 0) if is_wide else b""
        body = b"WAVE" + wide + b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, 8000, 16000, 2, 16) + b"data" + \
            struct.pack("<I", 2**32 - 1 if is_wide else 800) + bytes(noise(samples))
        return (b"RF64\xff\xff\xff\xff" if is_wide else b"RIFF" + struct.pack("<I", len(body))) + body

    Path("whole.wav").write_bytes(sound(800)), Path("cut.wav").write_bytes(sound(796))
    assert "400 rows" in run("signal whole.wav out.csv") and "truncated" in run("signal cut.wav out.csv", status=1)


def test_names_stay_text():
    rows = "".join(f"{k},{10 * (k > 20) + k % 2},1\n" for k in range(40))
    Path("t.csv").write_text("time,-2+3,a\uffff\u009b\u202eb\n" + rows)
    said = run("signal t.csv out.csv --column 2 --column 3 --jumps j.csv --segments s.csv --plot p.svg")
    assert "a???b" in said and "-2+3" in "".join(ElementTree.parse("p.svg").getroot().itertext())
    for name in ("out.csv", "j.csv", "s.csv"):
        assert Path(name).read_text().count("'-2+3") == Path(name).read_text().count("-2+3") > 0


def test_a_profile_does_not_swell_a_lossy_jpeg_xl_and_libjxl_stays_silent():
    photo = Image.open(Path(__file__).parents[2] / "assets/chelsea.png").convert("RGB")
    photo.save("plain.png", icc_profile=None)
    photo.save("tagged.png", icc_profile=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for name in "plain", "tagged":
        run(f"{name}.png {name}.jxl --quality 85 {UNCHANGED}")
    assert Path("tagged.jxl").stat().st_size < 1.1 * Path("plain.jxl").stat().st_size
    Path("cut.jxl").write_bytes(Path("plain.jxl").read_bytes()[:3000])
    assert run("cut.jxl out.png", 1) == "thsmooth: cut.jxl: damaged or truncated JPEG XL\n"


def test_a_matrix_of_unsigned_integers():
    Path("a.mtx").write_text("%%MatrixMarket matrix array unsigned-integer general\n3 1\n4\n4\n4\n")
    run("signal a.mtx x.npy")
    assert list(np.load("x.npy")) == [4, 4, 4]
