"""A gigapixel under a memory limit, beside a blur by libvips."""
import subprocess
import time

import numpy as np
from common import WORK, peak_bytes, photo, print_table, run

SIDE, TILE = 32000, 2000


def row(name, job):
    start = time.perf_counter()
    peak = peak_bytes(job)
    return name, f"{time.perf_counter() - start:.0f} s", f"{peak / 2 ** 20:.0f} MiB"


strip = np.tile(photo(TILE, TILE), (1, SIDE // TILE, 1)).tobytes()
with open(WORK / "in.ppm", "wb") as file:
    file.write(b"P6 %d %d 255\n" % (SIDE, SIDE))
    for _ in range(SIDE // TILE):
        file.write(strip)
OURS = "--mu 0.05 --alpha 20 --max-memory 1G"
print_table([f"{SIDE:,} x {SIDE:,}, PPM to TIFF", "time", "peak memory"], [
    row(f"`thsmooth {OURS}`",
        lambda prefix: run("in.ppm", "out.tif", *OURS.split(), "--max-pixels", 2e9, prefix=prefix)),
    row("`vips gaussblur`, sigma 6", lambda prefix: subprocess.run(
        [*prefix, "vips", "gaussblur", "in.ppm", "out.tif[compression=deflate,bigtiff]", "6"], cwd=WORK, check=True))])
