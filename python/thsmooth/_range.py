"""The values that count as black and white."""
import math
from typing import Optional

import numpy as np

from . import _library
from ._arrays import Array, Range, image_view, readable_image
from ._call import call, doubt, real
from ._keywords import Settings

# The check of the range looks at about this many rows and columns.
_GLANCE = 64


def measured(colours: Array, known: Optional[Array] = None) -> _library.Range:
    """Of (..., H, W, C), where `known` is true. Its low is over its high if nothing is known."""
    def as_picture(array: Array) -> _library.Image:
        return image_view(readable_image(array.reshape(-1, *array.shape[-2:])))

    found = _library.Range(math.inf, -math.inf)
    call(_library.library.ths_image_range, as_picture(colours), None if known is None else as_picture(known), found)
    return found


def _warn_of_misfit(colours: Array, known: Optional[Array]) -> None:
    height, width = colours.shape[-3:-1]
    glance = np.s_[..., ::height // _GLANCE + 1, ::width // _GLANCE + 1, :]
    found = measured(colours[glance], None if known is None else known[glance])
    white = 256 ** colours.itemsize - 1 if colours.dtype.kind == "u" and colours.itemsize <= 2 else 1
    if found.misfits:
        doubt(f"the samples lie from about {found.low:g} to {found.high:g}, but 0 and {white} count as black and "
              'white; give range=(low, high) or range="auto"')


def range_of(settings: Settings, planes: Array, known: Optional[Array]) -> Optional[Range]:
    """None stands for the type's own."""
    colours = planes[..., :-1] if settings.has_alpha and planes.shape[-1] > 1 else planes
    if settings.range is None:
        _warn_of_misfit(colours, known)
        return None
    if isinstance(settings.range, str):
        if settings.range != "auto":
            raise ValueError(f'range must be (low, high) or "auto", not {settings.range!r}')
        found = measured(colours, known)
        return (found.low, found.white) if found.low < found.high else None
    low, high = settings.range
    return real("range", low), real("range", high)
