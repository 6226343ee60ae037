"""The whole thsmooth process beside OpenCV's filters, which are called in memory."""
import os
import subprocess
import sys
from functools import partial

import cv2
from common import WORK, least_seconds, least_seconds_of_each, peak_bytes, photo, print_table, run

SETTINGS = ("--mu", 0.05, "--alpha", 20)
SIZES = [(768, 512), (1536, 1024), (4000, 3000)]
PEERS = {  # the call, and the most megapixels to wait for
    "fastGlobalSmootherFilter": ("cv2.ximgproc.fastGlobalSmootherFilter(image, image, 400, 8)", 12),
    "guidedFilter": ("cv2.ximgproc.guidedFilter(image, image, 8, 400)", 12),
    "l0Smooth": ("cv2.ximgproc.l0Smooth(image)", 2),
}
VARIANTS = {"": 12, "--effort fast": 12, "--effort best": 2, "--solver fft": 2, "--solver cholmod": 2,
            "--threads 1": 12, "--preset cartoon": 12, "--preset photo": 12, "--preset denoise": 12,
            "--preset segment": 12, "--regions 300": 12}


def ours(path, options, prefix=()):
    run(path, "out.ppm", *(() if "preset" in options else SETTINGS), *options.split(), prefix=prefix)


def peer(path, call, prefix):
    subprocess.run([*prefix, sys.executable, "-c", f"import cv2; image = cv2.imread('{path}'); {call}"], check=True)


def measure_size(width, height):
    image, path, megapixels = photo(width, height), WORK / "in.ppm", width * height / 1e6
    cv2.imwrite(str(path), image)
    jobs, peaks = {}, {}

    def run_variant(name, options):
        peaks[name] = max(peaks.get(name, 0), peak_bytes(partial(ours, path, options)))

    for options, most in VARIANTS.items():
        name = f"`thsmooth {options}`".replace(" `", "`")
        if megapixels <= most:
            jobs[name] = partial(run_variant, name, options)
    for simd in ("avx512", "avx2", "portable"):
        if simd != "avx512" or "avx512bw" in open("/proc/cpuinfo").read():
            jobs[f"`THSMOOTH_SIMD={simd}`"] = partial(ours, path, "", ("env", f"THSMOOTH_SIMD={simd}"))
    idle = peak_bytes(partial(peer, path, "pass")) - image.nbytes
    for name, (call, most) in PEERS.items():
        if megapixels <= most:
            jobs[f"OpenCV `{name}`"] = partial(eval, call, {"cv2": cv2, "image": image})
            peaks[f"OpenCV `{name}`"] = peak_bytes(partial(peer, path, call)) - idle
    return {name: f"{seconds:.3g} s" + (f", {peaks[name] / 2**20:.0f} MiB" if name in peaks else "")
            for name, seconds in least_seconds_of_each(jobs, repeats=15).items()}


def measure_files(extension, count=20):
    folder, image = WORK / extension, photo(1536, 1024)
    folder.mkdir()
    for i in range(count):
        cv2.imwrite(str(folder / f"{i}.{extension}"), image)
    source, target = folder / f"0.{extension}", WORK / f"peer.{extension}"

    def opencv():
        image = cv2.imread(str(source))
        cv2.imwrite(str(target), cv2.ximgproc.fastGlobalSmootherFilter(image, image, 400, 8))

    return [extension, f"{least_seconds(lambda: run(source, f'out.{extension}', *SETTINGS)):.3g} s",
            f"{least_seconds(opencv):.3g} s",
            f"{count / least_seconds(lambda: run(folder, 'batch', '--force', *SETTINGS)):.1f}"]


print(len(os.sched_getaffinity(0)), "cores, OpenCV", cv2.__version__)
columns = [measure_size(*size) for size in SIZES]
print_table(["", *(f"{w} x {h}" for w, h in SIZES)],
            [[name, *(column.get(name, "") for column in columns)] for name in columns[0]])
print_table(["1536 x 1024", "thsmooth", "OpenCV's read, filter and write", "files a second in a batch"],
            [measure_files(extension) for extension in ("png", "jpg")])
