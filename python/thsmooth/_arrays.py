"""NumPy's arrays as the library's views. An array is copied only if no view describes it."""
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Image, Matrix

Array = NDArray[Any]
Range = tuple[float, float]

_TYPES = [np.dtype(name) for name in ("u1", "u2", "f4", "f8")]


def real_array(name: str, values: ArrayLike) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def doubles(name: str, values: ArrayLike) -> Array:
    """What pandas or a masked array calls missing becomes NaN, and so does None."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, real_array(name, values))
    array = np.asarray(values)
    if array.dtype == object:
        is_missing = values.isna() if hasattr(values, "isna") else False
        array = np.where(is_missing, np.nan, array).astype(np.float64)
    return real_array(name, array).astype(np.float64, copy=False)


def working_type(dtype: "np.dtype[Any]") -> "np.dtype[Any]":
    """The library's type that holds every value of this one."""
    native = dtype.newbyteorder("=")
    return native if native in _TYPES else np.dtype("f4" if dtype.itemsize <= 2 else "f8")


def restored(array: Array, dtype: "np.dtype[Any]") -> Array:
    """From the working type back to the caller's."""
    if dtype.kind == "b":
        return array >= 0.5
    if dtype.kind in "iu" and array.dtype.kind == "f":
        limits = np.iinfo(dtype)
        array = np.clip(np.rint(array), limits.min, np.nextafter(float(limits.max) + 1, 0))
    return array.astype(dtype, copy=False)


def _is_broadcast(array: Array) -> bool:
    return any(stride == 0 and length > 1 for stride, length in zip(array.strides, array.shape))


def readable_image(array: Array) -> Array:
    """Of shape (H, W, C) or (Z, H, W, C), with each pixel's samples in a row, and each plane after the last."""
    height, width, channels = array.shape[-3:]
    is_interleaved = channels == 1 or array.strides[-1] == array.itemsize
    has_room = width == 1 or abs(array.strides[-2]) >= channels * array.itemsize
    planes_follow = array.ndim == 3 or array.strides[0] == height * array.strides[1]
    is_plain = array.dtype in _TYPES and array.flags.aligned and not _is_broadcast(array)
    is_readable = is_plain and is_interleaved and has_room and planes_follow
    return array if is_readable else array.astype(working_type(array.dtype), order="C")


def image_view(array: Array, has_alpha: bool = False, span: Optional[Range] = None) -> Image:
    """Of a readable image or volume, which the view keeps alive."""
    height, width, samples = array.shape[-3:]
    depth = len(array) if array.ndim == 4 else 0
    view = Image(array.ctypes.data, _TYPES.index(array.dtype), width, height, samples - has_alpha, has_alpha,
                 array.strides[-2] if width > 1 else 0, array.strides[-3] if max(height, depth) > 1 else 0,
                 *(span or (0, 0)), depth)
    view.array = array
    return view


def matrix_view(array: Array) -> Matrix:
    """Of doubles in two dimensions, which the view keeps alive."""
    if not array.flags.aligned or _is_broadcast(array):
        array = array.copy()
    view = Matrix(array.ctypes.data, *array.shape, *array.strides)
    view.array = array
    return view


def vector(name: str, values: ArrayLike, length: int) -> Array:
    array = np.require(doubles(name, values), requirements=["C", "A"])
    if array.shape != (length,):
        raise ValueError(f"{name} has the shape {array.shape}, and must have {length} values in one dimension")
    return array
