"""The denoise preset on real noise. PAIRS names a folder of NAME_real.JPG, each with the mean shot NAME_mean.JPG."""
import os
from pathlib import Path

import cv2
import numpy as np
from common import WORK, print_table, run

PATHS = sorted(Path(os.environ["PAIRS"]).resolve().glob("*_real.JPG"))


def scene_of(path):
    return path.name[:-len("_real.JPG")].rstrip("0123456789_")


def ours(path):
    run(path, "out.ppm", "--preset", "denoise", "--force")
    return cv2.imread(str(WORK / "out.ppm"))


def non_local_means(strength):
    return lambda path: cv2.fastNlMeansDenoisingColored(cv2.imread(str(path)), None, strength, strength, 5, 15)


def gains(denoise, paths):
    truths = [cv2.imread(str(path).replace("_real.", "_mean.")) for path in paths]
    return [cv2.PSNR(denoise(path), truth) - cv2.PSNR(cv2.imread(str(path)), truth)
            for path, truth in zip(paths, truths)]


scenes = sorted(set(map(scene_of, PATHS)))
halves = [[path for path in PATHS if scene_of(path) in scenes[first::2]] for first in (0, 1)]
strength = max((2, 3, 4, 5, 6), key=lambda one: np.mean(gains(non_local_means(one), halves[0])))
methods = {"`thsmooth --preset denoise`": ours, f"OpenCV's non-local means, h = {strength}": non_local_means(strength)}
print_table(["dB gained: mean, worst", f"{len(halves[0])} for tuning", f"{len(halves[1])} held out"],
            [[name, *(f"{np.mean(found):.2f}, {min(found):.2f}" for found in (gains(denoise, half) for half in halves))]
             for name, denoise in methods.items()])
