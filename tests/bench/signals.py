"""thsmooth signal beside scikit-image's total variation denoiser, which gets its best weight."""
import numpy as np
import thsmooth
from common import WORK, least_seconds, print_table, run
from scipy.signal import lfilter
from skimage.restoration import denoise_tv_chambolle

random = np.random.default_rng(1)


def blocks(length):
    """Donoho and Johnstone's test signal."""
    places = [0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81]
    heights = [4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2]
    time = np.arange(1, length + 1) / length
    return sum(height * np.heaviside(time - place, 0.5) for place, height in zip(places, heights))


def ours(noisy, *options):
    np.save(WORK / "in.npy", noisy)
    run("signal", "in.npy", "out.npy", *options)
    return np.load(WORK / "out.npy")


def total_variation(noisy, weight):
    return denoise_tv_chambolle(noisy, weight=weight, eps=1e-5, max_num_iter=1000)


def error(denoise, draws, clean):
    return np.mean([np.sqrt(np.mean((denoise(noisy) - clean) ** 2)) for noisy in draws])


short, long = blocks(256), np.resize(blocks(1024), 10**6)
draws, long_draw = short + random.normal(0, 0.5, (100, 256)), long + random.normal(0, 0.5, long.size)
rows = []
for options in ("", "--lambda 1e4 --alpha 0.6", "--method bcd"):
    np.save(WORK / "long.npy", long_draw)
    seconds = least_seconds(lambda: run("signal", "long.npy", "out.npy", *options.split()))
    long_error = error(lambda _: np.load(WORK / "out.npy"), [long_draw], long)
    rows.append([f"`thsmooth signal {options}`".replace(" `", "`"),
                 f"{error(lambda noisy: ours(noisy, *options.split()), draws, short):.3f}",
                 f"{long_error:.3f}", f"{seconds:.3g} s"])
short_error, weight = min((error(lambda noisy: total_variation(noisy, w), draws, short), w)
                          for w in (0.5, 0.75, 1, 1.5, 2))
long_weight = min((1, 1.5, 2, 3),
                  key=lambda w: error(lambda n: total_variation(n, w), [long_draw[:20000]], long[:20000]))
results = []
seconds = least_seconds(lambda: results.append(total_variation(long_draw, long_weight)))
rows.append([f"total variation, weights {weight} and {long_weight}", f"{short_error:.3f}",
             f"{error(lambda x: x, results[:1], long):.3f}", f"{seconds:.3g} s"])
print_table(["", "RMSE, 256 samples", "RMSE, a million", "time for a million"], rows)


def instrument(kind, jumps):
    """2,000 samples, with jumps of 3 to 6 deviations. Gives the times, the samples, the truth and the jumps."""
    places = np.sort(random.choice(np.arange(1, 25), jumps, replace=False)) * 80
    times, noise = np.arange(2000.0), random.normal(size=2000)
    sizes = random.uniform(3, 6, jumps) * random.choice([-1, 1], jumps)
    rise = 10 if kind == "steps that take 10 samples" else 1
    truth = np.clip((times[:, None] - places + 0.5) / rise + 0.5, 0, 1) @ sizes
    if kind == "1% spikes":
        noise += (random.random(2000) < 0.01) * random.uniform(8, 20, 2000) * random.choice([-1, 1], 2000)
    elif kind == "heavy tails":
        noise = random.standard_t(3, 2000) / 3**0.5
    elif kind == "one noisy stretch":
        noise[810:870] *= 4
    elif kind == "correlated":
        noise = lfilter([0.75**0.5], [1, -0.5], noise)
    elif kind == "uneven times, on a drift":
        times = np.cumsum(random.exponential(1, 2000) + 200 * (random.random(2000) < 0.003))
        truth += 0.02 * times
    return times, truth + noise, truth, places


def scores(kind, **settings):
    figures = []
    for _ in range(50):
        times, samples, truth, places = instrument(kind, 10)
        fit = thsmooth.signal(samples, times, **settings)
        hits = sum(np.any(abs(fit.jumps - place) <= 5) for place in places)
        times, samples, *_ = instrument(kind, 0)
        figures.append([2 * hits / (len(fit.jumps) + 10), np.sqrt(np.mean((fit.x - truth) ** 2)),
                        len(thsmooth.signal(samples, times, **settings).jumps)])
    return "{:.2f}, {:.2f}, {:.1f}".format(*np.mean(figures, axis=0))


KINDS = ["white", "1% spikes", "heavy tails", "one noisy stretch", "correlated", "steps that take 10 samples",
         "uneven times, on a drift"]
print_table(["noise", "nothing given", "`--outliers keep --noise white`"],
            [[kind, scores(kind), scores(kind, outliers="keep", noise="white")] for kind in KINDS])
