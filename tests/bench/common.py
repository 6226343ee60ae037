"""What the benchmarks share."""
import subprocess
import tempfile
import time
from pathlib import Path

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


def least_seconds(job, repeats=7, budget=4):
    """The quickest of several runs; fewer if they take long."""
    times = []
    while len(times) < repeats and sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(header, rows):
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
