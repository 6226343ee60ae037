"""Smoothing arrays that are larger than one machine, in overlapping chunks."""
from __future__ import annotations

import ctypes
import math
import sys
from typing import TYPE_CHECKING, Any, Optional

import dask.array as da
import numpy as np
from dask.delayed import delayed

from . import _images, _range
from ._arrays import Array, image_view
from ._call import call, count
from ._keywords import Keywords, Settings
from ._layout import ChannelAxis, Layout
from ._library import library
from ._settings import Chosen, wrap_name

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["smooth"]

# The noise is measured on at most 8 x 8 patches of 128 x 128 pixels, from at most 4 planes.
_PATCHES, _PATCH, _PLANES = 8, 128, 4
_JPEG_BLOCK = 16
_MEASURING_PRESETS = "denoise", "texture", "photo"


def _spread_slices(length: int) -> list[slice]:
    if length <= _PATCHES * _PATCH:
        return [slice(None)]
    starts = np.linspace(0, length - _PATCH, _PATCHES, dtype=int) // _JPEG_BLOCK * _JPEG_BLOCK
    return [slice(start, start + _PATCH) for start in starts]


def _sample(planes: Any) -> Any:
    """Patches from all over (..., H, W, C), as one picture."""
    stack, (height, width) = planes.shape[:-3], planes.shape[-3:-1]
    total = math.prod(stack)
    indices = [np.unravel_index(number, stack) for number in range(0, total, math.ceil(total / _PLANES))]
    strips = [da.concatenate([planes[(*index, rows, columns)] for columns in _spread_slices(width)], axis=1)
              for index in indices for rows in _spread_slices(height)]
    return da.concatenate(strips)


def _colours(planes: Any, settings: dict[str, Any]) -> Any:
    return planes[..., :-1] if settings.get("has_alpha") else planes


def _extremes(block: Array) -> tuple[float, float]:
    hidden = np.ma.getmaskarray(block).any(-1, keepdims=True)  # type: ignore[no-untyped-call]
    found = _range.measured(np.asarray(block), ~hidden if hidden.any() else None)
    return found.low, found.white


def _resolved(sample: Array, mask: Optional[Array], extremes: Optional[list[tuple[float, float]]],
              size: tuple[int, int], settings: dict[str, Any]) -> dict[str, Any]:
    if extremes is not None:
        low, high = min(low for low, _ in extremes), max(high for _, high in extremes)
        settings = {**settings, "range": (low, high) if low < high else None}
    if settings.get("volume"):  # the sample is one plane, and a preset must see that there are more
        sample = sample[None].repeat(2, axis=0)
    return _images.resolve(sample, channel_axis=-1, mask=mask, size=size, **settings)


def _overlap_and_grid(channels: int, resolved: dict[str, Any]) -> tuple[int, int]:
    overlap, grid, chosen = ctypes.c_size_t(), ctypes.c_size_t(), Chosen(Settings(**resolved))
    call(library.ths_smooth_overlap, image_view(np.zeros((1, 1, channels))), chosen.address, ctypes.byref(overlap),
         ctypes.byref(grid))
    return overlap.value, grid.value


def _settings_of_the_whole(planes: Any, mask: Any, settings: dict[str, Any]) -> tuple[Any, tuple[int, int]]:
    """They are delayed if they need the samples. Their overlap and grid are not."""
    size, chosen = planes.shape[-3:-1], Settings(**settings)
    sample = np.zeros((1, 1, planes.shape[-1]), planes.dtype)
    guess = _resolved(sample, None, None, size, settings)
    reach = _overlap_and_grid(_colours(planes, settings).shape[-1], guess)
    needs_range, needs_noise = isinstance(chosen.range, str), chosen.preset in _MEASURING_PRESETS
    if not needs_range and not needs_noise:
        return guess, reach
    blocks = _colours(planes, settings).to_delayed().flat if needs_range else None
    extremes = None if blocks is None else [delayed(_extremes)(block) for block in blocks]
    if needs_noise:
        sample, mask = _sample(planes), None if mask is None else _sample(mask)
    return delayed(_resolved)(sample, mask if needs_noise else None, extremes, size, settings), reach


def _has_known_pixel(colours: Array, mask: Optional[Array]) -> bool:
    low, high = _extremes(colours if mask is None else np.where(mask.any(-1, keepdims=True), colours, np.nan))
    return low <= high


def _smooth_block(block: Array, leads: Array, *companions: Array, names: list[str], settings: dict[str, Any],
                  wrap: str) -> Array:
    """A block holds part of one plane or volume. One that is all hole, as a map's sea may be, stays as it is."""
    inner = [slice(None)] * 3 if settings.get("volume") else [slice(lead, None) for lead in leads.flat]
    part: tuple[Any, ...] = (*(0,) * (block.ndim - 1 - len(inner)), *inner)
    others = {name: companion[part] for name, companion in zip(names, companions)}
    result = block.copy()
    if _has_known_pixel(_colours(block[part], settings), others.get("mask")):
        chosen: dict[str, Any] = {"threads": 1, **settings, **others, "wrap": wrap}
        result[part] = _images.smooth(block[part], channel_axis=-1, **chosen)
    return result


def _leads(planes: Any, spare: int, overlap: int, grid: int) -> Any:
    """For each block, the rows and columns of its overlap that come before a line of the grid."""
    starts = [np.cumsum((0, *chunks[:-1])) for chunks in planes.chunks[-3:-1]]
    leads = [np.where((start > 0) & (spare > 0), (overlap - start) % grid, 0) for start in starts]
    pairs = np.stack(np.meshgrid(*leads, indexing="ij"), -1)
    return da.from_array(pairs, (1, 1, 2))


def _overlaps(planes: Any, reaches: list[int], wrap: str) -> tuple[dict[int, int], dict[int, str], str]:
    """Dask's depths and boundaries, and the axes that a block must still wrap by itself."""
    depths, boundaries = dict.fromkeys(range(planes.ndim), 0), dict.fromkeys(range(planes.ndim), "none")
    own_wrap = ""
    for letter, axis, reach in zip("xyz", range(planes.ndim - 2, -1, -1), reversed(reaches)):
        if planes.numblocks[axis] > 1:
            depths[axis] = reach
            boundaries[axis] = "periodic" if letter in wrap else "none"
        elif letter in wrap:
            own_wrap += letter
    return depths, boundaries, own_wrap or "none"


def _reaches(overlap: int, settings: Settings) -> list[int]:
    """The overlap along each axis that is smoothed, in the array's order. It is less where the voxels are longer."""
    sides = (settings.spacing or (1, 1, 1)) if settings.volume else (1, 1)
    return [math.ceil(overlap * min(sides) / side) for side in sides]


def _rechunked(planes: Any, reaches: list[int]) -> Any:
    """One plane or volume to a chunk, with all its channels, and no chunk narrower than the overlap."""
    stack = planes.ndim - 1 - len(reaches)
    sides = [da.overlap.ensure_minimum_chunksize(min(reach, sum(chunks)), chunks)
             for reach, chunks in zip(reaches, planes.chunks[stack:])]
    return planes.rechunk((1,) * stack + (*sides, -1))


def smooth(image: Any, *, channel_axis: ChannelAxis = "auto", mask: Any = None, guide: Any = None,
           overlap: Optional[int] = None, **settings: Unpack[Keywords]) -> Any:
    """Smooth a chunked picture or volume, or each plane of a stack, lazily.

    Settings that depend on the picture come from the whole: `relative`, ``range="auto"`` and what a preset measures.

    Parameters
    ----------
    image : dask.array.Array or array_like
    channel_axis, mask, guide, **settings
        As for `thsmooth.smooth`, but without `progress`, `dejpeg` and `only`. A chunk gets one thread by default.
    overlap : int, optional
        The pixels that a chunk sees of its neighbours. By default the library chooses enough to leave no seam.

    Returns
    -------
    dask.array.Array
        With the input's shape and dtype.

    Examples
    --------
    >>> import dask.array as da, thsmooth.dask
    >>> lazy = thsmooth.dask.smooth(da.full((400, 600), 0.5, chunks=200), mu=0.05, alpha=20)
    >>> float(lazy[0, 0].compute())
    0.5
    """
    if settings.get("progress") or settings.get("dejpeg") or settings.get("only") is not None:
        raise TypeError("thsmooth.dask.smooth takes none of progress, dejpeg and only")
    if settings.get("preset") == "hdr" or settings.get("stops") or Settings(**settings).asks_for_regions():
        raise ValueError("tone mapping and regions need the whole picture; use thsmooth.smooth")
    if settings.get("preset") == "deblur" or settings.get("deblur") or settings.get("psf") is not None:
        raise ValueError("undoing a blur needs the whole picture; use thsmooth.smooth")
    image = da.asarray(image)
    layout = Layout.of(image.shape, channel_axis, bool(settings.get("volume")))
    planes = layout.arrange(image)
    others = {name: layout.arrange_companion(name, da.asarray(array), planes.shape)
              for name, array in (("mask", mask), ("guide", guide)) if array is not None}
    resolved, (needed, grid) = _settings_of_the_whole(planes, others.get("mask"), dict(settings))
    spare = grid if overlap is None and not settings.get("volume") else 0  # from which a chunk moves up to the grid
    overlap = needed + spare if overlap is None else overlap
    reaches = _reaches(count("overlap", overlap), Settings(**settings))
    planes = _rechunked(planes, reaches)
    depths, boundaries, wrap = _overlaps(planes, reaches, wrap_name(settings.get("wrap")))
    companions = [array.rechunk((*planes.chunks[:-1], -1)) for array in others.values()]
    padded = [da.overlap.overlap(array, depths, boundaries) for array in (planes, *companions)]
    smoothed = da.map_blocks(_smooth_block, padded[0], _leads(planes, spare, overlap, grid), *padded[1:],
                             names=list(others), settings=resolved, wrap=wrap, chunks=padded[0].chunks,
                             meta=np.empty((0,) * planes.ndim, planes.dtype))
    return layout.restore(da.overlap.trim_internal(smoothed, depths, boundaries))
