"""Denoising a signal, and finding its jumps."""
import ctypes
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, doubles, matrix_view, vector
from ._call import ProgressCallable, Watch, call, choice, copied, count, positive, result_of
from ._library import SignalOptions, SignalResult, library
from ._times import Period, as_numbers, own_index, own_seconds, periods_in_rows, time_dimension

_FLOAT = np.dtype(float)
_SEGMENT = np.dtype([("row", np.intp), ("rows", np.intp), ("level", float), ("slope", float), ("deviation", float)])
_CHANGE = np.dtype([*((name, np.intp) for name in ("row", "earliest", "latest")),
                    *((name, float) for name in ("before", "after", "size", "error", "score"))])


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
        The part of `x` that repeats, with each of the `periods`. They are in rows, and `period` is the first.
    times, columns
        The labels of the rows and the columns, or None.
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
    periods: tuple[float, ...] = ()
    times: Any = None
    columns: Any = None

    def table(self, kind: str = "jumps") -> dict[str, Array]:
        """The "jumps", "kinks" or "segments" with their `time` and `column`, as `pandas.DataFrame` takes them."""
        tables = {"jumps": self.jump_table, "kinks": self.kink_table, "segments": self.segments}
        if kind not in tables:
            raise ValueError(f'the kind must be one of {", ".join(tables)}, not {kind!r}')
        records = np.atleast_2d(tables[kind])
        fields = {name: records[name].ravel() for name in records.dtype.names or ()}
        rows = fields.pop("row")
        names = np.fromiter(range(len(records)) if self.columns is None else self.columns, object)
        return {"row": rows, "time": rows if self.times is None else self.times[rows],
                "column": names.repeat(records.shape[1]), **fields}


def _time_first(values: Any) -> Any:
    return values.transpose(time_dimension(values), ...) if hasattr(values, "dims") and values.dims else values


def _column_names(values: Any) -> Any:
    if hasattr(values, "dims") and values.ndim == 2:
        return values.indexes.get(values.dims[1])
    name = getattr(values, "name", None)
    return getattr(values, "columns", None if name is None else [name])


def _labelled(values: Any, x: Array) -> Any:
    if hasattr(values, "dims"):
        return _time_first(values).copy(data=x).transpose(*values.dims)
    if hasattr(values, "columns"):
        return type(values)(x, values.index, values.columns)
    return type(values)(x, values.index, name=values.name) if hasattr(values, "iloc") else None


def _records(structs: Any, length: int, dtype: "np.dtype[Any]", x: Array) -> Array:
    """`length` for each column."""
    rows = [tuple(getattr(struct, name) for name in dtype.names or ()) for struct in structs[:x[0].size * length]]
    return np.array(rows, dtype).reshape(*x.shape[1:], length)


def _fit_from(found: SignalResult, x: Array, values: Any, times: Any) -> Fit:
    return Fit(x, copied(found.jumps, found.jump_count, np.intp), copied(found.outliers, found.outlier_count, np.intp),
               _records(found.segments, found.jump_count + 1, _SEGMENT, x),
               copied(found.drift, x[0].size).reshape(x.shape[1:])[()],
               found.mu, found.alpha, library.ths_lambda(found.mu, found.alpha), found.energy, found.missing,
               found.sigma, found.sigma_ratio, found.correlation, found.slow_jumps,
               copied(found.kinks, found.kink_count, np.intp),
               _records(found.jump_changes, found.jump_count, _CHANGE, x),
               _records(found.kink_changes, found.kink_count, _CHANGE, x), found.period,
               copied(found.season, x.size).reshape(x.shape) if found.season else None, found.held,
               _labelled(values, x), tuple(filter(None, found.periods)), times, _column_names(_time_first(values)))


def signal(values: ArrayLike, times: Optional[ArrayLike] = None, *, mu: Optional[float] = None,
           alpha: Optional[float] = None, lambda_: Optional[float] = None, sigma: Optional[float] = None,
           outliers: str = "auto", noise: str = "auto", method: str = "exact", min_length: int = 1,
           max_jumps: Optional[int] = None, equalise: Optional[bool] = None, weights: Optional[ArrayLike] = None,
           trend: str = "default", period: Union[Period, Sequence[Period]] = None, modulo: Optional[float] = None,
           threads: Optional[int] = None, max_memory: Optional[int] = None,
           progress: Optional[ProgressCallable] = None) -> Fit:
    """Fit a signal with steps, lines or a curve, and a season. Nothing needs tuning.

    Parameters
    ----------
    values : array_like, shape (n,) or (n, columns)
        Columns share their jumps, as with the program's ``--joint``. NaN is missing, and is filled. An xarray's
        dimension of dates may stand anywhere, and comes first in `Fit.x`.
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
    trend : {"default", "auto", "flat", "broken", "steps"}
        Whatever fits, no slope, straight lines, or only level steps. The default is "auto", unless `mu`, `alpha` or
        `lambda_` is given.
    period : float, timedelta, str, or up to three of them, optional
        A season's length, in rows or in time such as "1d"; or "auto" or "none". It is found by default, with the
        same exception.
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
    samples = doubles("the signal", _time_first(values))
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
    labels = own_index(values) if times is None else times if hasattr(times, "nlevels") else np.asarray(times)
    has_prices = bool(mu or alpha or lambda_)
    has_duration = period is not None and not isinstance(period, (int, float))
    wants_dates = not has_prices or has_duration
    seconds = as_numbers(times, length) if times is not None else own_seconds(labels) if wants_dates else None
    options.times = None if seconds is None or (has_prices and times is None) else seconds.ctypes.data
    options.trend, options.modulo = choice("trend", trend), positive("modulo", modulo)
    options.period, *options.more_periods[:] = periods_in_rows(period, seconds)

    x, dtype = np.empty(samples.shape), getattr(values, "dtype", None)
    views = [matrix_view(array.reshape(length, -1)) for array in (samples, x)]
    with result_of(SignalResult) as result:
        with Watch(options.control, threads, max_memory, progress):
            call(library.ths_smooth_signal, *views, options, ctypes.byref(result))
        is_float = isinstance(dtype, np.dtype) and dtype.kind == "f"
        return _fit_from(result[0], x.astype(dtype, copy=False) if is_float else x, values, labels)


def signals(values: Any, times: Optional[ArrayLike] = None, **options: Any) -> dict[Hashable, Fit]:
    """Fit each column by itself, as the program does. The options are those of `signal`.

    Parameters
    ----------
    values : DataFrame, Dataset, DataArray or array_like of shape (n, columns)
        Columns that hold no numbers are left out.

    Returns
    -------
    dict
        Each column's `Fit`, by its name or number.

    Examples
    --------
    >>> import thsmooth
    >>> fits = thsmooth.signals([[i >= 9, i >= 20] for i in range(30)])
    >>> fits[0].jumps, fits[1].jumps
    (array([9]), array([20]))
    """
    if hasattr(values, "items"):
        columns = {name: column for name, column in values.items() if getattr(column, "dtype", _FLOAT).kind in "biuf"}
    else:
        table = _time_first(values) if hasattr(values, "dims") else np.asanyarray(values)
        if table.ndim != 2:
            raise ValueError(f"the signals have the shape {table.shape}, and must have (n, columns)")
        names = _column_names(table)
        columns = {place if names is None else names[place]: table[:, place] for place in range(table.shape[1])}
    return {name: signal(column, times, **options) for name, column in columns.items()}
