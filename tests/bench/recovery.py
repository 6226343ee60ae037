"""The experiments of Yang, Morigi, Ng and Wen on seeded problems, beside the figures in their paper."""
import multiprocessing
import time
import warnings

import numpy as np
import thsmooth
from common import WORK, least_seconds, peak_bytes, print_table, run
from scipy.optimize import linprog

warnings.simplefilter("ignore", thsmooth.DoubtWarning)


def recover(a, b, sigma=0, threads=1, **settings):
    return thsmooth.recover(a, b, sigma=sigma or None, threads=threads, **settings).x


def least_l1(a, b):
    both = linprog(np.ones(2 * a.shape[1]), A_eq=np.hstack([a, -a]), b_eq=b, options={"presolve": False}).x
    return np.zeros(a.shape[1]) if both is None else both[:a.shape[1]] - both[a.shape[1]:]


METHODS = {
    "least L1 norm": lambda a, b, sigma: least_l1(a, b),
    "`--restarts 0`": lambda a, b, sigma: recover(a, b, sigma=sigma, restarts=0),
    "`--restarts 0 --weighted`": lambda a, b, sigma: recover(a, b, sigma=sigma, restarts=0, weighted=True),
    "thsmooth": lambda a, b, sigma: recover(a, b, sigma=sigma),
    "`--weighted`": lambda a, b, sigma: recover(a, b, sigma=sigma, weighted=True),
}
USUAL = ["least L1 norm", "`--restarts 0`", "thsmooth"]


def problem(seed, kind, shape, count, m=64, n=512, sigma=0, norm=None, values=None):
    random = np.random.default_rng([seed, count, m])
    if kind == "DCT":
        a = np.cos(2 * np.pi / shape * np.outer(random.random(m), np.arange(1, n + 1))) / np.sqrt(m)
    else:
        a = np.sqrt(shape) * random.normal(size=(m, 1)) + np.sqrt(1 - shape) * random.normal(size=(m, n))
    x = np.zeros(n)
    x[random.permutation(n)[:count]] = random.normal(size=count) if values is None else values
    x /= np.linalg.norm(x, norm) if norm else 1
    return a, a @ x + sigma * random.normal(size=m), x


def trial(method, seed, case):
    a, b, truth = problem(seed, **case)
    start = time.perf_counter()
    x = METHODS[method](a, b, case.get("sigma", 0))
    return np.linalg.norm(x - truth) / np.linalg.norm(truth), time.perf_counter() - start


def experiment(title, cases, paper, score, methods=USUAL, trials=50):
    rows = [[f"the paper's {name}", *figures.split(), ""] for name, figures in paper.items()]
    for method in methods:
        with multiprocessing.Pool() as pool:
            results = np.array(pool.starmap(trial, [(method, s, c) for c in cases.values() for s in range(trials)], 5))
        rows.append([method, *map(score, results[:, 0].reshape(-1, trials)), f"{1000 * results[:, 1].mean():.3g} ms"])
    print_table([title, *cases, "mean time"], rows)


def success(errors):
    return f"{np.mean(errors < 1e-3):.2f}"


def mean_error(errors):
    return f"{errors.mean():.4f}"


def timing(name, *problem_words, **case):
    a, b, truth = problem(0, *problem_words, **case)
    np.save(WORK / "a.npy", a)
    np.save(WORK / "b.npy", b)
    peak = peak_bytes(lambda prefix: run("recover", "a.npy", "b.npy", "x.npy", prefix=prefix))
    found = np.allclose(np.load(WORK / "x.npy"), truth)
    return [name, "yes" if found else "no", f"{1000 * least_seconds(lambda: recover(a, b, threads=0)):.4g} ms",
            f"{peak / 2**20:.0f} MiB", f"{a.nbytes / 2**20:.2g} MiB"]


print_table(["problem", "recovered", "library call", "peak of the program", "A"], [
    timing("64 x 512, 8 entries", "Gaussian", 0.5, 8), timing("64 x 512, 50 entries", "Gaussian", 0.5, 50),
    timing("640 x 5120, 120 entries", "Gaussian", 0.5, 120, m=640, n=5120)])
experiment("Gaussian(0.8), 64 x 512: s", {s: dict(kind="Gaussian", shape=0.8, count=s) for s in range(10, 30, 2)},
           {"TH": "1.00 1.00 0.98 0.92 0.84 0.54 0.44 0.20 0.12 0.06"}, success)
experiment("DCT(10), 64 x 2048: s", {s: dict(kind="DCT", shape=10, count=s, n=2048) for s in range(8, 18, 2)},
           {"TH": "1.00 0.82 0.56 0.30 0.08"}, success)
experiment("Gaussian(0.5), 64 x 512, s = 12: dB",
           {db: dict(kind="Gaussian", shape=0.5, count=12, sigma=10 ** (-db / 20)) for db in (18, 24, 30, 36, 45, 60)},
           {"TH": "0.0333 0.0146 0.0068 0.0032 0.0011 0.0002"}, mean_error)
experiment("DCT(5), 64 x 1024, s = 8: dB",
           {db: dict(kind="DCT", shape=5, count=8, n=1024, norm=np.inf, sigma=10 ** (-db / 20))
            for db in (30, 39, 45, 51, 60, 72)},
           {"TH": "0.4268 0.2157 0.0799 0.0302 0.0038 0.0007"}, mean_error)
experiment("Gaussian(0), m x 512, s = 12: m",
           {m: dict(kind="Gaussian", shape=0, count=12, m=m, norm=2, sigma=0.01) for m in (50, 70, 90, 130, 210)},
           {"TH": "0.2378 0.0042 0.0031 0.0020 0.0015", "WTH": "0.2843 0.0031 0.0025 0.0018 0.0015"},
           mean_error, METHODS)
DECAYING = dict(count=14, n=1024, values=np.sqrt(200) / (1 + np.exp((np.arange(1, 200, 15) - 100) / 20)))
experiment("decaying signal, 64 x 1024",
           {"Gaussian(0.5)": dict(kind="Gaussian", shape=0.5, **DECAYING),
            "DCT(5)": dict(kind="DCT", shape=5, **DECAYING)},
           {"TH": "1e-15 1e-15"}, lambda errors: f"{np.median(errors):.0e}", trials=10)
