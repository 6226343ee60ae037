"""The Windows build under Wine, beside the Linux build. THSMOOTH_WINDOWS and THSMOOTH_PROGRAM name the two."""
import os
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
WINDOWS = ["wine", os.environ["THSMOOTH_WINDOWS"]]
LINUX = [os.environ["THSMOOTH_PROGRAM"]]
README_COMMANDS = [shlex.split(line)[1:] for line in (ROOT / "README.md").read_text().splitlines()
                   if line.startswith("thsmooth ") and "assets/" in line]
needs_fftw = pytest.mark.skipif(bool(os.environ.get("QUICK")), reason="the quick build has no FFTW")


@pytest.fixture(autouse=True)
def in_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_photo("in.png")


def save_photo(path, left=100, size=96):
    Image.open(ROOT / "assets/coffee.png").convert("RGB").crop((left, 50, left + size, 50 + size)).save(path)


def run(*words, program=WINDOWS, status=0, given=b""):
    done = subprocess.run([*program, *words], capture_output=True, timeout=120, input=given)
    assert done.returncode == status, done.stderr.decode(errors="replace")
    return done


def on_drive(path):
    return "Z:" + str(Path(path).resolve()).replace("/", "\\")


def assert_alike(one, other):
    """The two C libraries round differently, which may move a few borderline edges."""
    difference = np.abs(np.asarray(Image.open(one), int) - np.asarray(Image.open(other), int))
    assert np.mean(difference > 1) < 0.01


def assert_smoothed(path):
    run("in.png", "linux.png", "--force", program=LINUX)
    assert_alike(path, "linux.png")


@pytest.mark.parametrize("words", README_COMMANDS, ids=lambda words: words[1].replace("/", ""))
def test_readme(words):
    os.mkdir("assets")
    for path in (ROOT / "assets").iterdir():
        if path.suffix in (".png", ".jpg"):
            save_photo(f"assets/{path.name}", size=200)
        else:
            shutil.copy(path, "assets")
    run(*words)
    outputs = [word for word in words if not word.startswith("assets") and word[-4:].lstrip(".").isalpha()
               and "." in word or word == "smoothed/"]
    assert outputs and all(Path(word).stat().st_size > 0 for word in outputs)


@pytest.mark.parametrize("name, options", [
    ("out.png", "--mu 0.05 --alpha 20"), ("out.tif", "--lambda 1e5"), ("out.webp", "--preset cartoon"),
    ("out.jpg", "--preset denoise"), pytest.param("out.png", "--solver fft", marks=needs_fftw),
    pytest.param("out.png", "--preset deblur --psf gauss:1", marks=needs_fftw)])
def test_results_are_those_of_linux(name, options):
    run("in.png", name, *options.split())
    run("in.png", f"linux-{name}", *options.split(), program=LINUX)
    assert_alike(name, f"linux-{name}")
    run(name, "again.png")


@pytest.mark.parametrize("words", [["signal", "tank.csv"], ["recover", "A.csv", "b.csv"]])
def test_tables_are_those_of_linux(words):
    words = [words[0], *(str(ROOT / "assets" / name) for name in words[1:])]
    run(*words, "windows.npy")
    run(*words, "linux.npy", program=LINUX)
    np.testing.assert_allclose(np.load("windows.npy"), np.load("linux.npy"), atol=1e-6)


def test_names_in_any_script_with_a_drive_and_backslashes():
    os.mkdir("Фото 写真")
    shutil.copy("in.png", "Фото 写真/é😀.png")
    run(on_drive("Фото 写真/é😀.png"), "Фото 写真\\صورة.tif")
    assert_smoothed("Фото 写真/صورة.tif")
    assert "ünknown.png" in run("ünknown.png", "out.png", status=1).stderr.decode()


def test_long_paths():
    folder = Path(*["a" * 100] * 4)
    folder.mkdir(parents=True)
    shutil.copy("in.png", folder)
    run(on_drive(folder), on_drive(folder / "out"))
    assert_smoothed(folder / "out/in.png")


def test_wildcards():
    save_photo("a.jpg")
    save_photo("B.JPG")
    run("*.jpg", "-o", "out")
    assert sorted(name.lower() for name in os.listdir("out")) == ["a.jpg", "b.jpg"]


def test_names_that_differ_in_case_are_one_file():
    before = Path("in.png").read_bytes()
    assert run("in.png", "IN.PNG", status=2).stderr
    assert run("in.png", "out.png", "--edges", "OUT.png", status=2).stderr
    assert os.listdir() == ["in.png"] and Path("in.png").read_bytes() == before


def test_pipes_are_binary():
    Path("out.png").write_bytes(run("-", "-", given=Path("in.png").read_bytes()).stdout)
    assert_smoothed("out.png")


def test_a_file_that_is_open_elsewhere_is_named_and_kept():
    shutil.copy("in.png", "held.png")
    held_by_cmd = f"{on_drive(WINDOWS[1])} in.png held.png --force < held.png"
    message = run("/c", held_by_cmd, program=["wine", "cmd"], status=1).stderr.decode()
    assert "held.png" in message and "another program" in message
    assert Path("held.png").read_bytes() == Path("in.png").read_bytes()


def test_bands_are_those_of_linux():
    Image.open(ROOT / "assets/coffee.png").resize((600, 4000)).save("tall.tif")
    assert b"bands" in run("tall.tif", "out.tif", "--max-memory", "50M").stderr
    run("tall.tif", "linux.tif", program=LINUX)
    assert_alike("out.tif", "linux.tif")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_folder_resumes(stop):
    os.mkdir("d")
    names = [f"{k:02}.png" for k in range(16)]
    for k, name in enumerate(names):
        save_photo(f"d/{name}", left=10 * k, size=200)
    run("d", "once")
    originals = {name: Path("d", name).read_bytes() for name in names}

    def count_changed():
        return sum(Path("d", name).read_bytes() != originals[name] for name in names)

    with subprocess.Popen([*WINDOWS, "d", "d", "--force", "--threads", "1"], stdin=subprocess.DEVNULL) as job:
        while job.poll() is None and count_changed() == 0:
            time.sleep(0.002)
        job.send_signal(stop)
    assert job.returncode != 0 and 0 < count_changed() < len(names)
    run("d", "d", "--force")
    assert sorted(os.listdir("d")) == names
    assert all(Path("d", name).read_bytes() == Path("once", name).read_bytes() for name in names)
