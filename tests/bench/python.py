"""What the Python package adds to a call, and how it scales on a local Dask cluster."""
import resource

import dask.array as da
import numpy as np
import thsmooth
import thsmooth.dask
from common import least_seconds, least_seconds_of_each, photo, print_table
from distributed import Client
from thsmooth._arrays import image_view
from thsmooth._call import call
from thsmooth._library import library
from thsmooth._settings import Chosen

MILD = {"mu": 0.05, "alpha": 20}
CHUNK, CHUNKS, WORKER_MEMORY = 2048, 12, 700 * 2**20


def overhead(image):
    view = image_view(image)
    chosen = Chosen(thsmooth.Settings(**MILD))

    def bare():
        output = np.empty_like(image)
        call(library.ths_smooth, view, image_view(output), chosen.address, None, None)

    jobs = {"c": bare, "python": lambda: thsmooth.smooth(image, **MILD)}
    c, python = least_seconds_of_each(jobs, repeats=60, budget=np.inf).values()
    return [image.dtype, f"{c:.4f} s", f"{python:.4f} s"]


def tile(_):
    return photo(CHUNK, CHUNK)


def cluster(workers):
    """The mosaic is made chunk by chunk, and the result summed, so that neither is ever whole."""
    sides = (CHUNK,) * CHUNKS
    mosaic = da.zeros((CHUNKS, CHUNKS, 1), chunks=1).map_blocks(
        tile, chunks=(sides, sides, (3,)), meta=np.empty((0, 0, 0), np.uint8))
    with Client(n_workers=workers, threads_per_worker=1, memory_limit=WORKER_MEMORY, dashboard_address=None,
                host="127.0.0.1", silence_logs=40) as client:
        seconds = least_seconds(thsmooth.dask.smooth(mosaic, **MILD).sum().compute, 1)
        peaks = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return [workers, f"{mosaic.nbytes / 2**20:.0f} MiB", f"{seconds:.1f} s", f"{max(peaks.values()) / 1024:.0f} MiB"]


if __name__ == "__main__":
    megapixel = photo(1000, 1000)
    print_table(["one megapixel", "the C function", "`thsmooth.smooth`"], map(overhead, [megapixel, megapixel / 255]))
    print_table(["workers", "the array", "time", "a worker's peak"], [cluster(1), cluster(2)])
