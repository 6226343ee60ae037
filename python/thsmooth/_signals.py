"""Denoising a signal, and finding its jumps."""
import ctypes
import datetime
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, doubles, matrix_view, vector
from ._call import ProgressCallable, Watch, call, choice, copied, count, positive, result_of
from ._library import SignalOptions, SignalResult, library

_SEGMENT = np.dtype([("row", np.intp), ("rows", np.intp), ("level", float), ("slope", float), ("deviation", float)])


@dataclass(frozen=True)
class Fit:
    """What `signal` found.

    Attributes
    ----------
    x : ndarray
        The fit, with the input's shape. Floats keep their dtype, and others become float64.
    jumps, outliers : ndarray of int
        The first row of each new segment, and the rows that were left out.
    segments : structured ndarray
        With the fields `row`, `rows`, `level`, `slope` and `deviation`; for several columns, one row for each.
    drift : float or ndarray
        Per unit of time or per row; for several columns, one for each.

    The others are the fields of the program's report.
    """

    x: Array
    jumps: Array
    outliers: Array
    segments: Array
    drift: Any
    mu: float
    alpha: float
    lambda_: float
    energy: float
    missing: int
    sigma: float
    sigma_ratio: float
    correlation: float
    slow_jumps: int


def _as_numbers(times: ArrayLike, length: int) -> Array:
    """Dates and durations count in seconds."""
    array = np.asarray(times)
    if array.dtype == object and array.size and hasattr(array.flat[0], "timestamp"):
        times = [time.timestamp() for time in array.flat]
    elif array.dtype == object and array.size and isinstance(array.flat[0], (datetime.date, datetime.timedelta)):
        times = [(time - array.flat[0]).total_seconds() for time in array.flat]
    elif array.dtype.kind in "mM":
        exact = array.astype(np.promote_types(array.dtype, f"{array.dtype.kind}8[s]"))
        times = (exact - exact.flat[0]) / np.timedelta64(1, "s")
    return vector("times", times, length)


def _fit_from(found: SignalResult, x: Array) -> Fit:
    columns = x[0].size
    parts = found.segments[:columns * (found.jump_count + 1)]
    segments = np.array([(part.row, part.rows, part.level, part.slope, part.deviation) for part in parts], _SEGMENT)
    return Fit(x, copied(found.jumps, found.jump_count, np.intp), copied(found.outliers, found.outlier_count, np.intp),
               segments.reshape(*x.shape[1:], -1), copied(found.drift, columns).reshape(x.shape[1:])[()],
               found.mu, found.alpha, library.ths_lambda(found.mu, found.alpha), found.energy, found.missing,
               found.sigma, found.sigma_ratio, found.correlation, found.slow_jumps)


def signal(values: ArrayLike, times: Optional[ArrayLike] = None, *, mu: Optional[float] = None,
           alpha: Optional[float] = None, lambda_: Optional[float] = None, sigma: Optional[float] = None,
           outliers: str = "auto", noise: str = "auto", method: str = "exact", min_length: int = 1,
           max_jumps: Optional[int] = None, equalise: Optional[bool] = None, weights: Optional[ArrayLike] = None,
           threads: Optional[int] = None, max_memory: Optional[int] = None,
           progress: Optional[ProgressCallable] = None) -> Fit:
    """Fit a signal with a smooth curve that may jump. Nothing needs tuning.

    Parameters
    ----------
    values : array_like, shape (n,) or (n, columns)
        Columns share their jumps, as with the program's ``--joint``. NaN is missing, and is filled.
    times : array_like, optional
        Numbers, dates or durations, in order.
    mu, alpha, lambda_ : float, optional
        In the data's units; at most two. If any is given, outliers are kept and the noise is white by default.
    sigma : float, optional
        The noise's deviation, where it is known.
    outliers : {"auto", "drop", "keep"}
    noise : {"auto", "measured", "white"}
    method : {"exact", "bcd"}
    min_length, max_jumps : int, optional
        The fewest rows in a segment, and the most jumps.
    equalise : bool, optional
        Give all columns the first one's noise level. On unless `mu`, `alpha` or `sigma` is given.
    weights : array_like, optional
        One for each row.
    threads, max_memory, progress
        As in `Settings`.

    Examples
    --------
    >>> import thsmooth
    >>> fit = thsmooth.signal([0] * 13 + [1] * 17)
    >>> fit.jumps, fit.segments["level"].round(6)
    (array([13]), array([0., 1.]))
    """
    samples = doubles("the signal", values)
    if samples.ndim not in (1, 2) or not samples.size:
        raise ValueError(f"the signal has the shape {samples.shape}, and must have (n,) or (n, columns)")
    options, length = SignalOptions(), len(samples)
    library.ths_signal_options_init(ctypes.byref(options))
    options.mu, options.alpha = positive("mu", mu), positive("alpha", alpha)
    options.lambda_, options.sigma = positive("lambda", lambda_), positive("sigma", sigma)
    options.outliers, options.noise = choice("outliers", outliers), choice("noise", noise)
    options.method, options.min_length = choice("method", method), count("min_length", min_length)
    options.equalise = samples.ndim > 1 and (not (mu or alpha or sigma) if equalise is None else equalise)
    if max_jumps is not None:
        options.max_jumps = count("max_jumps", max_jumps)
    if weights is not None:
        weights = vector("weights", weights, length)
        options.weights = weights.ctypes.data
    if times is not None:
        times = _as_numbers(times, length)
        options.times = times.ctypes.data

    x, dtype = np.empty(samples.shape), getattr(values, "dtype", None)
    views = [matrix_view(array.reshape(length, -1)) for array in (samples, x)]
    with result_of(SignalResult) as result:
        with Watch(options.control, threads, max_memory, progress):
            call(library.ths_smooth_signal, *views, options, ctypes.byref(result))
        is_float = isinstance(dtype, np.dtype) and dtype.kind == "f"
        return _fit_from(result[0], x.astype(dtype, copy=False) if is_float else x)
