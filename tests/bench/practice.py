"""Recovery as it is met in practice, beside SciPy and scikit-learn."""
import time
import warnings

import numpy as np
import scipy.sparse
import thsmooth
from common import print_table
from scipy.fft import dct, idct
from scipy.optimize import nnls
from scipy.sparse.linalg import LinearOperator
from sklearn.linear_model import Lasso, OrthogonalMatchingPursuitCV, orthogonal_mp

warnings.simplefilter("ignore")
random = np.random.default_rng(1)


def sparse_vector(length, count):
    return random.permutation(np.r_[random.normal(size=count), np.zeros(length - count)])


def spikes(width):
    places, x = np.arange(300), np.zeros(300)
    a = np.exp(-0.5 * ((places[:, None] - places) / width) ** 2)
    x[random.choice(places[10:290], 12, replace=False)] = random.uniform(0.5, 2, 12)
    return a, a @ x + random.normal(0, 0.01, 300), x


def long_blur(length, count):
    offsets, x = np.arange(-15, 16), np.zeros(length)
    a = scipy.sparse.diags(np.exp(-0.5 * (offsets / 3) ** 2), offsets, (length, length), format="csc")
    x[random.choice(length, count, replace=False)] = random.uniform(0.5, 2, count)
    return a, a @ x + random.normal(0, 0.01, length), x


def gaussian(rows, columns, count, sigma):
    a, x = random.normal(size=(rows, columns)), sparse_vector(columns, count)
    return a, a @ x + random.normal(0, sigma, rows), x


def sparse_matrix():
    places = random.integers(0, 20000, 500000), np.arange(50000).repeat(10)
    a, x = scipy.sparse.csc_matrix((random.normal(size=500000), places)), sparse_vector(50000, 500)
    return a, a @ x, x


def partial_transform():
    rows, x = random.choice(16384, 2000, replace=False), sparse_vector(16384, 100)
    a = LinearOperator((2000, 16384), lambda x: dct(x, norm="ortho")[rows],
                       lambda y: idct(np.bincount(rows, y, 16384), norm="ortho"))
    return a, a @ x, x


def ours(**settings):
    return lambda a, b: thsmooth.recover(a, b, **settings)


def compare(title, cases, methods):
    for name, method in methods.items():
        start = time.perf_counter()
        answers = [method(a, b) for a, b, _ in cases]
        seconds = (time.perf_counter() - start) / len(cases)
        errors = np.array([np.linalg.norm(getattr(answer, "x", answer) - x) / np.linalg.norm(x)
                           for answer, (_, _, x) in zip(answers, cases)])
        trust = ""
        if isinstance(answers[0], thsmooth.Recovery):
            trusted = np.array([answer.sparse for answer in answers])
            trust = f"{trusted.sum()} of {len(cases)}, {(errors[trusted] > 0.3).sum()} wrongly"
        yield [title, name, f"{np.median(errors):.2g}", trust, f"{seconds:.2g} s"]
        title = ""


BLURRED = {"`--sigma 0.01 --nonnegative`": ours(sigma=0.01, nonnegative=True), "`--sigma 0.01`": ours(sigma=0.01),
           "SciPy's `nnls`": lambda a, b: nnls(a, b, maxiter=10000)[0]}
print_table(["problem", "method", "median error", "trusted", "time"], [
    *compare("12 spikes, blur 3", [spikes(3) for _ in range(40)], BLURRED),
    *compare("12 spikes, blur 6", [spikes(6) for _ in range(40)], BLURRED),
    *compare("64 x 512, 8 entries, noise 0.03", [gaussian(64, 512, 8, 0.03) for _ in range(40)], {
        "`--sigma 0.03`": ours(sigma=0.03), "`--sigma auto`": ours(sigma="auto"),
        "scikit-learn's `OrthogonalMatchingPursuitCV`":
            lambda a, b: OrthogonalMatchingPursuitCV(fit_intercept=False, max_iter=25).fit(a, b).coef_}),
    *compare("1,000 x 4,000, 100 entries", [gaussian(1000, 4000, 100, 0) for _ in range(5)], {
        "thsmooth": ours(),
        "scikit-learn's `orthogonal_mp`, told the count":
            lambda a, b: orthogonal_mp(a / 1000**0.5, b / 1000**0.5, n_nonzero_coefs=100)}),
    *compare("sparse 20,000 x 50,000, 500 entries", [sparse_matrix()], {
        "thsmooth": ours(),
        "scikit-learn's `Lasso`, alpha 1e-7": lambda a, b: Lasso(1e-7, fit_intercept=False).fit(a, b).coef_}),
    *compare("2,000 rows of a DCT of 16,384, 100 entries", [partial_transform()], {"a `LinearOperator`": ours()}),
    *compare("200 spikes in 20,000 samples, blur 3", [long_blur(20000, 200) for _ in range(5)], {
        "`--sigma 0.01 --nonnegative`": ours(sigma=0.01, nonnegative=True), "`--sigma 0.01`": ours(sigma=0.01),
        "scikit-learn's `Lasso`, positive, alpha 3e-6":
            lambda a, b: Lasso(3e-6, fit_intercept=False, positive=True).fit(a, b).coef_})])
