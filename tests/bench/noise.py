"""The denoise preset, with nothing given, beside two peers that get the best of several strengths."""
import cv2
import numpy as np
from common import ROOT, WORK, least_seconds, print_table, run
from skimage.restoration import denoise_tv_chambolle

PHOTOS = [cv2.imread(str(ROOT / "assets" / name)) for name in ("coffee.png", "chelsea.png")]
PEERS = {
    "OpenCV `fastNlMeansDenoisingColored`": (
        lambda image, h: cv2.fastNlMeansDenoisingColored(image, None, h, 2 * h), (2, 3, 4, 6, 8, 12)),
    "scikit-image `denoise_tv_chambolle`": (
        lambda image, weight: np.uint8(255 * denoise_tv_chambolle(image, weight, channel_axis=-1) + 0.5),
        (0.015, 0.03, 0.05, 0.08, 0.12)),
}


def spoilt(image, deviation, grain):
    noise = np.random.default_rng(0).normal(size=image.shape)
    noise = cv2.GaussianBlur(noise, (0, 0), grain) if grain else noise
    return np.uint8((image + deviation * noise / noise.std()).round().clip(0, 255))


def ours(image):
    cv2.imwrite(str(WORK / "in.ppm"), image)
    run("in.ppm", "out.ppm", "--preset", "denoise")
    return cv2.imread(str(WORK / "out.ppm"))


def score(denoise, noise):
    return np.mean([cv2.PSNR(denoise(spoilt(photo, *noise)), photo) for photo in PHOTOS])


NOISES = {"white, 10 levels": (10, 0), "white, 25 levels": (25, 0), "coarse, 10 levels": (10, 0.8)}
timed = spoilt(PHOTOS[0], 10, 0)
rows = [["`thsmooth --preset denoise`", *(f"{score(ours, noise):.1f} dB" for noise in NOISES.values()),
         f"{least_seconds(lambda: ours(timed)):.2g} s"]]
for name, (peer, strengths) in PEERS.items():
    best = [max(score(lambda image: peer(image, one), noise) for one in strengths) for noise in NOISES.values()]
    seconds = least_seconds(lambda: peer(timed, strengths[2]))
    rows.append([name, *(f"{value:.1f} dB" for value in best), f"{seconds:.2g} s"])
print_table(["noise", *NOISES, "time for 600 x 400"], rows)


def gain_on_jpeg(quality, name):
    gains = []
    for photo in PHOTOS:
        cv2.imwrite(str(WORK / "in.jpg"), photo, [cv2.IMWRITE_JPEG_QUALITY, quality])
        decoded = cv2.imread(str(WORK / "in.jpg"))
        cv2.imwrite(str(WORK / "in.png"), decoded)
        run(name, "out.ppm", "--preset", "denoise")
        gains.append(cv2.PSNR(cv2.imread(str(WORK / "out.ppm")), photo) - cv2.PSNR(decoded, photo))
    return f"{np.mean(gains):.2f}"


QUALITIES = 10, 20, 50, 80
print_table(["dB gained at quality", *QUALITIES],
            [[label, *(gain_on_jpeg(quality, name) for quality in QUALITIES)]
             for label, name in (("the JPEG itself", "in.jpg"), ("its pixels, as PNG", "in.png"))])
