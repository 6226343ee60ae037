"""Steady video and volumes, beside the same frames and planes one by one."""
import subprocess

import cv2
import numpy as np
import tifffile
from common import WORK, least_seconds, peak_bytes, photo, print_table, run

FRAMES, SHAPE = 30, (48, 256, 256)
random = np.random.default_rng(0)


def noisy(image, deviation):
    return np.uint8((image + random.normal(0, deviation, image.shape)).clip(0, 255))


def ffmpeg(*words, frames=None):
    return subprocess.run(["ffmpeg", "-y", "-v", "error", *words], cwd=WORK, input=frames, check=True,
                          stdout=subprocess.PIPE).stdout


def write_clip(name, frames):
    ffmpeg(*"-f rawvideo -pix_fmt bgr24 -s 1280x720 -i - -pix_fmt yuv420p".split(), name,
           frames=b"".join(frame.tobytes() for frame in frames))


def video_row(name, job, denoises=True):
    rate = FRAMES / least_seconds(job, 3)
    result, clean = (np.frombuffer(ffmpeg("-i", f"{clip}.y4m", "-f", "rawvideo", "-"), "u1")
                     for clip in ("out", "clean"))
    return name, f"{rate:.1f}", f"{cv2.PSNR(result, clean):.1f} dB" if denoises else ""


def volume_costs(options):
    alone = ("stack.tif", "out.tif", *options.split())
    joined = (*alone, "--volume", "--spacing", "1,1,1")
    return [*(f"{least_seconds(lambda: run(*words)):.2g} s" for words in (alone, joined)),
            f"{peak_bytes(lambda prefix: run(*joined, prefix=prefix)) / np.prod(SHAPE):.0f}"]


scene = photo(1280 + 2 * FRAMES, 720)
frames = [scene[:, 2 * i:2 * i + 1280] for i in range(FRAMES)]
write_clip("clean.y4m", frames)
write_clip("clip.y4m", [noisy(frame, 6) for frame in frames])
OURS = "--mu 0.05 --alpha 20 --steady", "--preset cartoon --steady", "--preset denoise --steady", "--preset denoise"
PEERS = "nlmeans=s=4", "hqdn3d=8:6:12:9", "fftdnoiz=sigma=6"
print_table(["1280 x 720", "frames a second", "PSNR"], [
    *(video_row(f"`{words}`", lambda: run("clip.y4m", "out.y4m", *words.split()), "denoise" in words)
      for words in OURS),
    *(video_row(f"ffmpeg `{peer}`", lambda: ffmpeg("-i", "clip.y4m", "-vf", peer, "out.y4m")) for peer in PEERS)])

places, stack = np.stack(np.mgrid[tuple(map(slice, SHAPE))], axis=-1), np.full(SHAPE, 40.0)
for centre in random.uniform(0, SHAPE, (40, 3)):
    stack[np.linalg.norm(places - centre, axis=-1) < random.uniform(8, 16)] = random.uniform(100, 200)
tifffile.imwrite(WORK / "stack.tif", noisy(stack, 10))
print_table(["48 planes of 256 x 256", "one by one", "`--volume`", "its bytes a voxel"],
            [[f"`{options}`", *volume_costs(options)]
             for options in ("--mu 0.05 --alpha 20", "--preset denoise", "--min-area 100", "--lambda 1e3",
                             "--lambda 1e6")])
