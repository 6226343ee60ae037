"""What the benchmarks share."""
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/thsmooth"
_folder = tempfile.TemporaryDirectory()
WORK = Path(_folder.name)


def run(*words, prefix=()):
    subprocess.run([*prefix, PROGRAM, *map(str, words), "--quiet"], cwd=WORK, check=True)


def peak_bytes(job):
    """`job` takes the words to put before its command."""
    job(("/usr/bin/time", "-f", "%M", "-o", WORK / "peak"))
    return 1024 * int((WORK / "peak").read_text())


def least_seconds_of_each(jobs, repeats=7, budget=4):
    """The quickest of several runs; fewer if they take long. The jobs take turns, so all meet the same load."""
    times = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            if sum(times[name]) < budget:
                start = time.perf_counter()
                job()
                times[name].append(time.perf_counter() - start)
    return {name: min(runs) for name, runs in times.items()}


def least_seconds(job, repeats=7, budget=4):
    return least_seconds_of_each({"": job}, repeats, budget)[""]


def print_table(header, rows):
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def photo(width, height):
    """The sample photos side by side and mirrored, so that their detail keeps its scale."""
    coffee, cat = (cv2.imread(str(ROOT / "assets" / name)) for name in ("coffee.png", "chelsea.png"))
    pair = np.hstack([coffee, np.pad(cat, ((0, 100), (0, 0), (0, 0)), "symmetric")])
    return np.ascontiguousarray(np.pad(pair, ((0, height), (0, width), (0, 0)), "symmetric")[:height, :width])
