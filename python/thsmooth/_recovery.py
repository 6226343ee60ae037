"""Sparse solutions of A x = b."""
import ctypes
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, doubles, matrix_view, vector
from ._call import ProgressCallable, Watch, call, copied, count, doubt, positive, result_of
from ._library import RecoverOptions, RecoverResult, library


@dataclass(frozen=True)
class Recovery:
    """What `recover` found.

    Attributes
    ----------
    x : ndarray
    support : ndarray of int
        Where x is not 0.
    sparse : bool
        Whether the answer can be trusted.

    The others are the fields of the program's report.
    """

    x: Array
    support: Array
    sparse: bool
    residual: float
    restarts: int
    steps: int
    mu_by_step: Array
    energy_by_step: Array


def recover(a: Any, b: ArrayLike, *, sigma: Optional[float] = None, alpha: Optional[float] = None,
            mu: Optional[float] = None, rho: Optional[float] = None, weighted: bool = False,
            restarts: Optional[int] = None, seed: int = 1, threads: Optional[int] = None,
            max_memory: Optional[int] = None, progress: Optional[ProgressCallable] = None) -> Recovery:
    """Find an x with few entries that are not 0, and A x = b.

    Parameters
    ----------
    a : array_like, shape (m, n)
    b : array_like, shape (m,)
    sigma : float, optional
        The deviation of the noise in b. By default there is none.
    alpha, mu, rho, weighted, restarts, seed
        As the program's options.
    threads, max_memory, progress
        As in `Settings`.

    Examples
    --------
    >>> import thsmooth
    >>> found = thsmooth.recover([[1, 0, 0, 1, 2], [0, 1, 0, 1, -1], [0, 0, 1, 1, 3]], [2, 2, 2])
    >>> found.support, found.sparse
    (array([3]), True)
    """
    options = RecoverOptions()
    library.ths_recover_options_init(ctypes.byref(options))
    options.sigma, options.alpha = positive("sigma", sigma), positive("alpha", alpha)
    options.mu, options.rho = positive("mu", mu), positive("rho", rho)
    options.weighted, options.seed = bool(weighted), count("seed", seed)
    if restarts is not None:
        options.restarts = count("restarts", restarts, 10**9)

    matrix = doubles("A", a)
    if matrix.ndim != 2:
        raise ValueError(f"A has the shape {matrix.shape}, and must have two dimensions")
    side, x = vector("b", b, len(matrix)), np.empty(matrix.shape[1])
    with result_of(RecoverResult) as result:
        with Watch(options.control, threads, max_memory, progress):
            call(library.ths_recover, matrix_view(matrix), side.ctypes.data, x.ctypes.data, options,
                 ctypes.byref(result))
        found = result[0]
        if not found.sparse:
            doubt("the answer is not sparse enough to trust")
        return Recovery(x, copied(found.support, found.support_count, np.intp), found.sparse, found.residual,
                        found.restarts, found.steps, copied(found.mu_by_step, found.steps),
                        copied(found.energy_by_step, found.steps))
