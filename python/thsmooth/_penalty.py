"""The truncated Huber penalty itself, value by value. It is for study, and not quick."""
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import doubles
from ._call import real
from ._library import library


def _apply(function: Any, dtype: type, values: ArrayLike, mu: float, *more: float) -> Any:
    if not real("mu", mu) > 0:
        raise ValueError(f"mu is {mu}, and must be positive")
    return np.vectorize(lambda value: function(value, mu, *more), [dtype])(doubles("the values", values))[()]


def penalty(t: ArrayLike, mu: float) -> Any:
    """min(1, t**2 / mu**2)

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.penalty([1, 3], mu=2)
    array([0.25, 1.  ])
    """
    return _apply(library.ths_penalty, float, t, mu)


def threshold(t: ArrayLike, mu: float) -> Any:
    """Whether abs(t) > mu.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.threshold([1, -3], mu=2)
    array([False,  True])
    """
    return _apply(library.ths_threshold, bool, t, mu)


def prox(a: ArrayLike, mu: float, s: float = 1) -> Any:
    """The t that minimises ``s * penalty(t, mu) + (t - a)**2 / 2``.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.prox([0.3, 5], mu=1)
    array([0.1, 5. ])
    """
    if not real("s", s) >= 0:
        raise ValueError(f"s is {s}, and must not be negative")
    return _apply(library.ths_prox, float, a, mu, s)
