"""Denoising a signal, and finding its jumps."""
import ctypes
import datetime
from dataclasses import dataclass, field
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, doubles, matrix_view, vector
from ._call import ProgressCallable, Watch, call, choice, copied, count, doubt, positive, result_of
from ._library import SignalOptions, SignalResult, library

_SEGMENT = np.dtype([("row", np.intp), ("rows", np.intp), ("level", float), ("slope", float), ("deviation", float)])
_CHANGE = np.dtype([*((name, np.intp) for name in ("row", "earliest", "latest")),
                    *((name, float) for name in ("before", "after", "size", "error", "score"))])
_NAMED_PERIODS = {"none": -1.0, "auto": -2.0}

Period = Union[float, str, datetime.timedelta, np.timedelta64, None]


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
    kinks : ndarray of int
        The rows at which the slope changes.
    jump_table, kink_table : structured ndarray
        With the fields `row`, `earliest` and `latest` (a 95% interval), `before`, `after`, `size`, `error` and `score`;
        for several columns, one row for each.
    season : ndarray or None
        The part of `x` that repeats every `period` rows.
    labelled : Series, DataFrame, DataArray or None
        `x` with the input's labels, if it had any.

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
    kinks: Array = field(default_factory=lambda: np.empty(0, np.intp))
    jump_table: Array = field(default_factory=lambda: np.empty(0, _CHANGE))
    kink_table: Array = field(default_factory=lambda: np.empty(0, _CHANGE))
    period: float = 0
    season: Optional[Array] = None
    held: int = 0
    labelled: Any = None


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


def _own_dates(values: Any) -> Optional[Array]:
    """In seconds: the index of pandas, or xarray's first coordinate, if that holds dates or durations in order."""
    index: Any = values.indexes.get(values.dims[0]) if hasattr(values, "dims") else getattr(values, "index", None)
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    if not hasattr(index, "dtype") or index.dtype.kind not in "mM":
        return None
    seconds = _as_numbers(index.values, len(index))
    if (np.diff(seconds) >= 0).all() or (np.diff(seconds) <= 0).all():
        return seconds
    doubt("the dates are missing or out of order, so the samples count as evenly spaced; sort them")
    return None


def _labelled(values: Any, x: Array) -> Any:
    if hasattr(values, "dims"):
        return values.copy(data=x)
    if hasattr(values, "columns"):
        return type(values)(x, values.index, values.columns)
    return type(values)(x, values.index, name=values.name) if hasattr(values, "iloc") else None


def _period_in_rows(period: Period, times: Optional[Array]) -> float:
    if isinstance(period, str):
        if period not in _NAMED_PERIODS:
            raise ValueError(f'period must be "auto", "none", a number of rows or a timedelta, not {period!r}')
        return _NAMED_PERIODS[period]
    if not isinstance(period, (datetime.timedelta, np.timedelta64)):
        rows = positive("period", period)
    elif times is None:
        raise ValueError("a period that is a duration needs times")
    else:
        rows = float(np.timedelta64(period) / np.timedelta64(1, "s") / abs(np.median(np.diff(times))))
    if rows < 0:
        raise ValueError(f"the period is {period}, and must be positive")
    return rows


def _records(structs: Any, length: int, dtype: "np.dtype[Any]", x: Array) -> Array:
    """`length` for each column."""
    rows = [tuple(getattr(struct, name) for name in dtype.names or ()) for struct in structs[:x[0].size * length]]
    return np.array(rows, dtype).reshape(*x.shape[1:], length)


def _fit_from(found: SignalResult, x: Array, values: Any) -> Fit:
    return Fit(x, copied(found.jumps, found.jump_count, np.intp), copied(found.outliers, found.outlier_count, np.intp),
               _records(found.segments, found.jump_count + 1, _SEGMENT, x),
               copied(found.drift, x[0].size).reshape(x.shape[1:])[()],
               found.mu, found.alpha, library.ths_lambda(found.mu, found.alpha), found.energy, found.missing,
               found.sigma, found.sigma_ratio, found.correlation, found.slow_jumps,
               copied(found.kinks, found.kink_count, np.intp),
               _records(found.jump_changes, found.jump_count, _CHANGE, x),
               _records(found.kink_changes, found.kink_count, _CHANGE, x), found.period,
               copied(found.season, x.size).reshape(x.shape) if found.season else None, found.held,
               _labelled(values, x))


def signal(values: ArrayLike, times: Optional[ArrayLike] = None, *, mu: Optional[float] = None,
           alpha: Optional[float] = None, lambda_: Optional[float] = None, sigma: Optional[float] = None,
           outliers: str = "auto", noise: str = "auto", method: str = "exact", min_length: int = 1,
           max_jumps: Optional[int] = None, equalise: Optional[bool] = None, weights: Optional[ArrayLike] = None,
           trend: str = "default", period: Period = None, modulo: Optional[float] = None,
           threads: Optional[int] = None, max_memory: Optional[int] = None,
           progress: Optional[ProgressCallable] = None) -> Fit:
    """Fit a signal with steps, lines or a curve, and a season. Nothing needs tuning.

    Parameters
    ----------
    values : array_like, shape (n,) or (n, columns)
        Columns share their jumps, as with the program's ``--joint``. NaN is missing, and is filled.
    times : array_like, optional
        Numbers, dates or durations, in order. By default the dates in the index of `values`, unless `mu`, `alpha` or
        `lambda_` is given.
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
    trend : {"default", "auto", "flat", "broken"}
        Whatever fits, no slope, or straight lines. The default is "auto", unless `mu`, `alpha` or `lambda_` is given.
    period : float, timedelta, "auto" or "none", optional
        The season's length, in rows or in time. It is found by default, with the same exception.
    modulo : float, optional
        Values that differ by this much are the same, as headings are by 360.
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
    has_prices = bool(mu or alpha or lambda_)
    seconds = _as_numbers(times, length) if times is not None else None if has_prices else _own_dates(values)
    options.times = None if seconds is None else seconds.ctypes.data
    options.trend, options.modulo = choice("trend", trend), positive("modulo", modulo)
    options.period = _period_in_rows(period, seconds)

    x, dtype = np.empty(samples.shape), getattr(values, "dtype", None)
    views = [matrix_view(array.reshape(length, -1)) for array in (samples, x)]
    with result_of(SignalResult) as result:
        with Watch(options.control, threads, max_memory, progress):
            call(library.ths_smooth_signal, *views, options, ctypes.byref(result))
        is_float = isinstance(dtype, np.dtype) and dtype.kind == "f"
        return _fit_from(result[0], x.astype(dtype, copy=False) if is_float else x, values)
