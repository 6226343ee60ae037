"""Time against lambda, beside OpenCV's filters at a like radius. Prints a table, and draws the manual's plot."""
from functools import partial

import cv2
import matplotlib
from common import ROOT, WORK, least_seconds_of_each, photo, print_table, run

matplotlib.use("svg")
import matplotlib.pyplot as plt  # noqa: E402

LAMBDAS = [10, 40, 100, 300, 1000, 3000, 10**4, 10**5, 10**6]
SIZES = [(1536, 1024), (4000, 3000)]


def measure(width, height):
    image = photo(width, height)
    cv2.imwrite(str(WORK / "in.ppm"), image)
    jobs = {
        "thsmooth": lambda lam: run("in.ppm", "out.ppm", "--lambda", lam, "--alpha", 20),
        "thsmooth --effort fast": lambda lam: run("in.ppm", "out.ppm", "--lambda", lam, "--alpha", 20,
                                                  "--effort", "fast"),
        "fastGlobalSmootherFilter": lambda lam: cv2.ximgproc.fastGlobalSmootherFilter(image, image, lam, 8),
        "guidedFilter": lambda lam: cv2.ximgproc.guidedFilter(image, image, round(lam ** 0.5), 400),
    }
    times = least_seconds_of_each({(name, lam): partial(job, lam) for name, job in jobs.items() for lam in LAMBDAS},
                                  repeats=15, budget=2)
    return {name: [times[name, lam] for lam in LAMBDAS] for name in jobs}


plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "thsmooth"})
figure, panels = plt.subplots(1, len(SIZES), figsize=(9, 3.4), layout="constrained")
for panel, size in zip(panels, SIZES):
    title, times = "{} x {}".format(*size), measure(*size)
    print_table([f"{title}, seconds at lambda", *LAMBDAS],
                [[name, *(f"{seconds:.3g}" for seconds in row)] for name, row in times.items()])
    for name, row in times.items():
        panel.semilogx(LAMBDAS, row, "o-" if name.startswith("thsmooth") else "s--", markersize=3, label=name)
    panel.set(title=title, xlabel="lambda", ylabel="seconds", ylim=0)
    panel.grid(alpha=0.3)
figure.legend(*panels[0].get_legend_handles_labels(), loc="lower center", ncol=4, bbox_to_anchor=(0.5, -0.1))
figure.savefig(ROOT / "docs/pictures/strength.svg", bbox_inches="tight", metadata={"Date": None, "Creator": None})
