"""The times of a signal's samples, and periods."""
import datetime
import re
from collections.abc import Sequence
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, vector
from ._call import doubt, positive

Period = Union[float, str, datetime.timedelta, np.timedelta64, None]

_DAY = 86400.0
_MONTH = 365.2425 * _DAY / 12
_UNITS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY, "mo": _MONTH, "y": 12 * _MONTH}
_NAMED_PERIODS = {"none": -1.0, "auto": -2.0}
_MOST_SEASONS = 3


def _is_date(value: object) -> bool:
    """cftime's dates are no datetime's, but act as they do."""
    return isinstance(value, datetime.timedelta) or hasattr(value, "timetuple")


def _holds_periods(times: object) -> bool:
    return str(getattr(times, "dtype", "")).startswith("period")


def as_numbers(times: ArrayLike, length: int) -> Array:
    """Dates and durations count in seconds."""
    to_timestamp = getattr(times, "to_timestamp", None) if _holds_periods(times) else None
    array = np.asarray(to_timestamp() if to_timestamp else times)
    if array.dtype == object and array.size and hasattr(array.flat[0], "timestamp"):
        times = [time.timestamp() for time in array.flat]
    elif array.dtype == object and array.size and _is_date(array.flat[0]):
        times = [(time - array.flat[0]).total_seconds() for time in array.flat]
    elif array.dtype.kind in "mM":
        exact = array.astype(np.promote_types(array.dtype, f"{array.dtype.kind}8[s]"))
        times = (exact - exact.flat[0]) / np.timedelta64(1, "s")
    return vector("times", times, length)


def _holds_dates(index: Any) -> bool:
    if not hasattr(index, "dtype") or not len(index):
        return False
    return index.dtype.kind in "mM" or _holds_periods(index) or _is_date(index[0])


def time_dimension(values: Any) -> Any:
    """Of an xarray: the first with dates, or else the first."""
    return next((name for name in values.dims if _holds_dates(values.indexes.get(name))), values.dims[0])


def own_index(values: Any) -> Any:
    """The labels of the rows, or None. Of several levels, the first with dates."""
    index = values.indexes.get(time_dimension(values)) if hasattr(values, "dims") else getattr(values, "index", None)
    if not hasattr(index, "nlevels"):
        return None
    levels = map(index.get_level_values, range(index.nlevels))
    return next(filter(_holds_dates, levels), index)


def own_seconds(index: Any) -> Optional[Array]:
    """None unless the index holds dates or durations in order."""
    if not _holds_dates(index):
        return None
    seconds = as_numbers(index.values if index.dtype.kind in "mM" else index, len(index))
    if (np.diff(seconds) >= 0).all() or (np.diff(seconds) <= 0).all():
        return seconds
    doubt("the dates are missing or out of order, so the samples count as evenly spaced; sort them")
    return None


def _seconds_of(period: Union[str, datetime.timedelta, np.timedelta64]) -> float:
    if not isinstance(period, str):
        return float(np.timedelta64(period).astype("m8[us]") / np.timedelta64(1, "s"))
    spelt = re.fullmatch(r"(\d+(?:\.\d*)?) ?([a-z]+)", period.lower())
    if not spelt or spelt[2] not in _UNITS:
        raise ValueError(f'period must be "auto", "none", a number of rows, a timedelta or a time in '
                         f'{", ".join(_UNITS)}, not {period!r}')
    return float(spelt[1]) * _UNITS[spelt[2]]


def _period_in_rows(period: Period, seconds: Optional[Array]) -> float:
    if isinstance(period, str) and period in _NAMED_PERIODS:
        return _NAMED_PERIODS[period]
    if not isinstance(period, (str, datetime.timedelta, np.timedelta64)):
        rows = positive("period", period)
    else:
        duration = _seconds_of(period)
        if seconds is None:
            raise ValueError("a period that is a duration needs times")
        step = float(abs(np.median(np.diff(seconds))))
        months = round(step / _MONTH)  # which differ in length, so they are counted
        rows = duration / (months * _MONTH if months and abs(step - months * _MONTH) < 2.5 * _DAY else step)
    if rows < 0:
        raise ValueError(f"the period is {period}, and must be positive")
    return rows


def periods_in_rows(periods: Union[Period, Sequence[Period]], seconds: Optional[Array]) -> list[float]:
    """As many as the library takes, with 0 for none."""
    several = periods if isinstance(periods, Sequence) and not isinstance(periods, str) else [periods]
    if len(several) > _MOST_SEASONS:
        raise ValueError(f"give at most {_MOST_SEASONS} periods")
    return [_period_in_rows(period, seconds) for period in several] + [0] * (_MOST_SEASONS - len(several))
