"""Blurs, between arrays and the library's views."""
import ctypes
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, image_view, real_array
from ._call import call, copied, result_of
from ._library import Image, library


def array_of(psf: Image) -> Array:
    shape = (psf.depth, psf.height, psf.width) if psf.depth else (psf.height, psf.width)
    values = ctypes.cast(psf.data, ctypes.POINTER(ctypes.c_float))
    return copied(values, int(np.prod(shape)), np.float32).reshape(shape)


def _named(name: str, is_for_volume: bool) -> Array:
    with result_of(Image) as made:
        call(library.ths_psf_named, name.encode(), is_for_volume, ctypes.byref(made))
        return array_of(made[0])


def view_of(psf: Union[ArrayLike, str], is_for_volume: bool) -> Image:
    values = _named(psf, is_for_volume) if isinstance(psf, str) else real_array("the psf", psf)
    if values.ndim not in (2, 3) or not values.size:
        raise ValueError(f"the psf has the shape {values.shape}, and must have (H, W), or (Z, H, W) for a volume")
    return image_view(np.ascontiguousarray(values, np.float32)[..., None])
