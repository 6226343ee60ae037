"""A folder that is smoothed in place has each original smoothed once, however it is resumed."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import command, noise, run
from PIL import Image

NAMES = [f"{k}.png" for k in range(6)] + ["sub/6.png", "sub/7.png"]
WHOLE = "d d -r --force"
SHARDS = [f"{WHOLE} --shard {k}/3" for k in (1, 2, 3)]


@pytest.fixture(autouse=True)
def folder(in_fresh_folder):
    os.makedirs("originals/sub")
    for seed, name in enumerate(NAMES):
        Image.fromarray(100 + noise(30, 30, seed=seed) // 8).save(f"originals/{name}")
    run("originals once -r")
    shutil.copytree("originals", "d")


def assert_smoothed_once():
    assert [name for name in NAMES if Path("d", name).read_bytes() != Path("once", name).read_bytes()] == []


def journals():
    return list(Path("d").rglob(".thsmooth-journal*"))


def fail_at(name, commands):
    Path("d", name).write_bytes(b"\x89PNG")
    for words in commands:
        subprocess.run(command(words), capture_output=True)
    shutil.copy(f"originals/{name}", f"d/{name}")


@pytest.mark.parametrize("name", ["0.png", "1.png", "2.png", "sub/7.png"])
@pytest.mark.parametrize("first, then", [
    ([WHOLE], ["d/{name} -o d/{parent} --force", WHOLE]), ([WHOLE], ["d/{name} d/{name} --force", WHOLE]),
    ([WHOLE], ["d d --force", WHOLE]), ([WHOLE], ["d/sub d/sub --force", WHOLE]), (["d d --force"], [WHOLE]),
    (SHARDS, SHARDS), ([WHOLE], SHARDS), (SHARDS, [WHOLE]), (SHARDS[:2], [f"{WHOLE} --shard {k}/2" for k in (2, 1)])])
def test_resuming(name, first, then):
    fail_at(name, first)
    for words in then:
        run(words.format(name=name, parent=Path(name).parent))
    assert_smoothed_once()
    assert not journals()


def test_an_unfinished_subfolder_is_taken_over():
    fail_at("sub/7.png", ["d/sub d/sub --force"])
    run(WHOLE)
    assert_smoothed_once()
    assert not journals()


def test_a_new_picture_under_an_old_name_is_done_and_a_renamed_result_is_not():
    fail_at("5.png", [WHOLE])
    os.rename("d/0.png", "d/renamed.png")
    shutil.copy("originals/1.png", "d/0.png")
    run(WHOLE)
    assert Path("d/0.png").read_bytes() == Path("once/1.png").read_bytes()
    assert Path("d/renamed.png").read_bytes() == Path("once/0.png").read_bytes()


def test_other_settings_are_refused_and_the_old_ones_named():
    fail_at("5.png", [f"{WHOLE} --mu 0.03 --round"])
    assert "--mu=0.03 --round" in run(f"{WHOLE} --mu 0.5", status=1)
    assert Path("d/5.png").read_bytes() == Path("originals/5.png").read_bytes()
    assert "1 done, 7 skipped" in run(f"{WHOLE} --round --threads 1 --mu=3e-2")


@pytest.mark.parametrize("commands", [[WHOLE] * 3, SHARDS], ids=["whole", "shards"])
def test_runs_at_once_share_the_folder(commands):
    """Each is held at its report until all have joined the journal."""
    jobs = []
    for k, words in enumerate(commands):
        os.mkfifo(f"report{k}")
        jobs.append(subprocess.Popen(command(f"{words} --quiet --report report{k}")))
    while not journals() or journals()[0].read_text().count("run ") < len(jobs):
        assert all(job.poll() is None for job in jobs)
    assert "another run" in run(f"{WHOLE} --mu 0.5", status=1)
    reports = [open(f"report{k}") for k in range(len(jobs))]
    assert sum(report.read().count('"done"') for report in reports) == len(NAMES)
    assert [job.wait() for job in jobs] == [0] * len(jobs)
    assert_smoothed_once()
    assert not journals()


def mixed(state):
    """SplitMix64, with which version 1 hashed."""
    state = (state + 0x9E3779B97F4A7C15) % 2**64
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ state >> shift) * factor % 2**64
    return state ^ state >> 31


def hashed(words):
    value = 0
    for word in words:
        value = mixed(value ^ word)
    return value


@pytest.mark.parametrize("journal", [".thsmooth-journal", ".thsmooth-journal-2-of-3"])
def test_a_journal_of_version_1_resumes(journal):
    """Three files were replaced, one was only claimed, one failed, and the last line was cut short."""
    def claim(name):
        content = Path("originals", name).read_bytes()
        words = [int.from_bytes(content[i:i + 8], "little") for i in range(0, len(content), 8)]
        return f"\n{hashed(name.encode()):016x} {hashed(words):016x}"

    replaced = ["0.png", "1.png", "sub/6.png"]
    for name in replaced:
        shutil.copy(f"once/{name}", f"d/{name}")
    failed = claim("3.png")[:18] + "1" * 16 + claim("3.png")[:18] + "0" * 16
    Path("d", journal).write_text("".join(map(claim, [*replaced, "2.png"])) + failed + claim("4.png")[:25])
    assert "5 done, 3 skipped" in run(WHOLE)
    assert_smoothed_once()
    assert not journals()


def test_a_subfolders_run_keeps_what_the_whole_run_did():
    fail_at("0.png", [WHOLE])
    Path("d/sub/new.png").write_bytes(Path("originals/1.png").read_bytes())
    run("d/sub d/sub --force")
    run(WHOLE)
    assert_smoothed_once()
    assert Path("d/sub/new.png").read_bytes() == Path("once/1.png").read_bytes()
