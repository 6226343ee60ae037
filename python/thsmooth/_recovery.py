"""Sparse solutions of A x = b."""
import ctypes
from dataclasses import dataclass
from typing import Any, Literal, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, doubles, matrix_view, vector
from ._call import ProgressCallable, Watch, call, copied, count, doubt, positive, result_of
from ._library import Operator, Product, RecoverOptions, RecoverResult, library


@dataclass(frozen=True)
class Recovery:
    """What `recover` found.

    Attributes
    ----------
    x : ndarray
    support : ndarray of int
        Where x is not 0.
    sparse : bool
        Whether the answer can be trusted. If not, `doubt` says why.
    errors : ndarray
        The standard error of each entry of the support; empty without noise.

    The others are the fields of the program's report.
    """

    x: Array
    support: Array
    sparse: bool
    doubt: Optional[str]
    errors: Array
    sigma: float
    intercept: float
    residual: float
    restarts: int
    steps: int
    mu_by_step: Array
    energy_by_step: Array


def _compressed(matrix: Any) -> Operator:
    """Of one of SciPy's sparse matrices."""
    columns = matrix.tocsc()
    arrays = [np.ascontiguousarray(columns.indptr, np.uintp), np.ascontiguousarray(columns.indices, np.uintp),
              np.ascontiguousarray(doubles("A", columns.data))]
    view = Operator(*columns.shape, *(array.ctypes.data for array in arrays))
    view.arrays = arrays
    return view


def _product(function: Any, lengths: tuple[int, int], watch: Watch) -> Any:
    def fill(source: Any, target: Any) -> None:
        product = np.ravel(function(copied(source, lengths[0])))
        np.ctypeslib.as_array(target, lengths[1:])[:] = vector("A's product", product, lengths[1])

    return Product(lambda _, source, target: watch.attempt(fill, source, target))


def _described(a: Any, watch: Watch) -> tuple[Any, Any]:
    """The library's function for this kind of matrix, and its first argument."""
    if hasattr(a, "tocsc"):
        return library.ths_recover_operator, _compressed(a)
    if hasattr(a, "rmatvec"):
        rows, columns = a.shape
        return library.ths_recover_operator, Operator(rows, columns, apply=_product(a.matvec, (columns, rows), watch),
                                                      apply_transposed=_product(a.rmatvec, (rows, columns), watch))
    matrix = doubles("A", a)
    if matrix.ndim != 2:
        raise ValueError(f"A has the shape {matrix.shape}, and must have two dimensions")
    return library.ths_recover, matrix_view(matrix)


def recover(a: Any, b: ArrayLike, *, sigma: Union[float, Literal["auto"], None] = None, nonnegative: bool = False,
            intercept: bool = False, alpha: Optional[float] = None,
            mu: Optional[float] = None, rho: Optional[float] = None, weighted: bool = False,
            restarts: Optional[int] = None, seed: int = 1, threads: Optional[int] = None,
            max_memory: Optional[int] = None, progress: Optional[ProgressCallable] = None) -> Recovery:
    """Find an x with few entries that are not 0, and A x = b.

    Parameters
    ----------
    a : array_like, sparse matrix or LinearOperator, shape (m, n)
    b : array_like, shape (m,)
    sigma : float or "auto", optional
        The deviation of the noise in b. By default there is none.
    nonnegative : bool
        No entry of x is negative.
    intercept : bool
        Also fit a constant that is added to b.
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
    options.nonnegative, options.intercept, options.estimate_sigma = bool(nonnegative), bool(intercept), sigma == "auto"
    options.sigma = 0 if options.estimate_sigma else positive("sigma", sigma)
    options.alpha = positive("alpha", alpha)
    options.mu, options.rho = positive("mu", mu), positive("rho", rho)
    options.weighted, options.seed = bool(weighted), count("seed", seed)
    if restarts is not None:
        options.restarts = count("restarts", restarts, 10**9)

    watch = Watch(options.control, threads, max_memory, progress)
    function, matrix = _described(a, watch)
    side, x = vector("b", b, matrix.rows), np.empty(matrix.columns)
    with result_of(RecoverResult) as result:
        with watch:
            call(function, matrix, side.ctypes.data, x.ctypes.data, options, ctypes.byref(result))
        found = result[0]
        why = found.doubt.decode() if found.doubt else None
        if why:
            doubt(why)
        return Recovery(x, copied(found.support, found.support_count, np.intp), found.sparse, why,
                        copied(found.errors, found.support_count), found.sigma, found.intercept, found.residual,
                        found.restarts, found.steps, copied(found.mu_by_step, found.steps),
                        copied(found.energy_by_step, found.steps))
