"""Steady video and volumes, beside the same frames and planes one by one."""
import cv2
import numpy as np
import tifffile
from common import WORK, least_seconds, peak_bytes, photo, print_table, run

FRAMES, SHAPE = 30, (48, 256, 256)
random = np.random.default_rng(0)


def noisy(image, deviation):
    return np.uint8((image + random.normal(0, deviation, image.shape)).clip(0, 255))


def frame_rates(options):
    return [f"{FRAMES / least_seconds(lambda: run('clip.ppm', 'out.ppm', *options.split(), *steady)):.1f}"
            for steady in ((), ("--steady",))]


def volume_costs(options):
    alone = ("stack.tif", "out.tif", *options.split())
    joined = (*alone, "--volume", "--spacing", "1,1,1")
    return [*(f"{least_seconds(lambda: run(*words)):.2g} s" for words in (alone, joined)),
            f"{peak_bytes(lambda prefix: run(*joined, prefix=prefix)) / np.prod(SHAPE):.0f}"]


scene = photo(1280 + 2 * FRAMES, 720)
(WORK / "clip.ppm").write_bytes(b"".join(cv2.imencode(".ppm", noisy(scene[:, 2 * i:2 * i + 1280], 4))[1].tobytes()
                                         for i in range(FRAMES)))
print_table(["frames a second at 1280 x 720", "plain", "`--steady`"],
            [[f"`{options}`", *frame_rates(options)]
             for options in ("--mu 0.05 --alpha 20", "--preset cartoon", "--preset denoise")])

places, stack = np.stack(np.mgrid[tuple(map(slice, SHAPE))], axis=-1), np.full(SHAPE, 40.0)
for centre in random.uniform(0, SHAPE, (40, 3)):
    stack[np.linalg.norm(places - centre, axis=-1) < random.uniform(8, 16)] = random.uniform(100, 200)
tifffile.imwrite(WORK / "stack.tif", noisy(stack, 10))
print_table(["48 planes of 256 x 256", "one by one", "`--volume`", "its bytes a voxel"],
            [[f"`{options}`", *volume_costs(options)]
             for options in ("--mu 0.05 --alpha 20", "--preset denoise", "--min-area 100", "--lambda 1e3",
                             "--lambda 1e6")])
