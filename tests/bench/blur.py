"""The deblur preset beside two peers, which are told the blur and get the best of several strengths."""
import cv2
import numpy as np
from common import ROOT, WORK, least_seconds, print_table, run
from scipy import ndimage
from skimage.restoration import richardson_lucy, wiener

PHOTOS = [cv2.imread(str(ROOT / "assets" / name), cv2.IMREAD_GRAYSCALE) / 255 for name in ("coffee.png", "chelsea.png")]
INNER, PADDING = np.s_[16:-16, 16:-16], 32
RADII = np.hypot(*np.mgrid[-9:10, -9:10])
PATH = cv2.polylines(np.zeros((19, 19)), [np.int32([(4, 3), (7, 10), (10, 13), (14, 11)])], False, 1)
BLURS = {"Gaussian of 1.6": np.exp(-RADII ** 2 / 2 / 1.6 ** 2), "disc of 4": 1.0 * (RADII <= 4),
         "shake of 11": ndimage.gaussian_filter(PATH, 0.5)}
BLURS = {name: psf / psf.sum() for name, psf in BLURS.items()}
PEERS = {"scikit-image `wiener`": (lambda b, psf, weight: wiener(b, psf, weight, clip=False), (0.003, 0.01, 0.03)),
         "scikit-image `richardson_lucy`": (richardson_lucy, (5, 15, 40))}


def spoilt(photo, psf):
    """Cut from the whole, so that light comes in from outside the frame."""
    return (ndimage.convolve(photo, psf) + np.random.default_rng(0).normal(0, 0.01, photo.shape))[INNER].clip(0, 1)


def psnr(picture, truth):
    """At the best shift, since a blur that is found may move the picture."""
    errors = cv2.matchTemplate(np.float32(picture.clip(0, 1)), np.float32(truth[3:-3, 3:-3]), cv2.TM_SQDIFF)
    return -10 * np.log10(errors.min() / truth[3:-3, 3:-3].size)


def ours(*options):
    def restore(picture, psf):
        np.save(WORK / "in.npy", picture), np.save(WORK / "psf.npy", psf)
        run("in.npy", "out.npy", "--preset", "deblur", *options)
        return np.load(WORK / "out.npy")

    return [restore]


def of_peer(peer, strength):
    return lambda b, psf: peer(np.pad(b, PADDING, "reflect"), psf, strength)[PADDING:-PADDING, PADDING:-PADDING]


def row(name, restorers):
    scores = [max(np.mean([psnr(restore(spoilt(photo, psf), psf), photo[INNER]) for photo in PHOTOS])
                  for restore in restorers) for psf in BLURS.values()]
    psf = BLURS["shake of 11"]
    timed = spoilt(PHOTOS[0], psf)
    seconds = least_seconds(lambda: restorers[len(restorers) // 2](timed, psf), 3)
    return [name, *(f"{score:.1f} dB" for score in scores), f"{seconds:.2f} s"]


print_table(["blur, in pixels", *BLURS, "time for 568 x 368"], [
    row("the input", [lambda b, psf: b])[:-1] + [""], row("`--preset deblur --psf`", ours("--psf", "psf.npy")),
    row("`--preset deblur`, not told", ours()),
    *(row(name, [of_peer(peer, one) for one in strengths]) for name, (peer, strengths) in PEERS.items())])
