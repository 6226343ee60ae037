"""Smoothing pictures, and finding their edges and regions."""
from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import Array, image_view, real_array, working_type
from ._call import call, choice, choice_name, copied, result_of
from ._job import Job
from ._keywords import Keywords, Settings
from ._layout import ChannelAxis, Layout
from ._library import Control, ImageResult, library
from ._psf import array_of
from ._settings import Chosen, wrap_name
from ._table import Table, table_of

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Segmentation:
    """What `segment` found.

    Attributes
    ----------
    image : ndarray
        The smooth picture.
    edges : ndarray of bool, shape (2, H, W)
        The cut links to the right, and then those below. A volume's shape is (3, Z, H, W), with the links to the next
        plane last.
    labels : ndarray of uint32, shape (H, W)
        Each pixel's region, from 1 in scan order.
    contours : ndarray of float32 or None
        Shaped like `edges`: the `level` at which each link's border goes. None unless regions were asked for.
    table : dict of ndarray
        The columns of the program's ``--table``, for `pandas.DataFrame`.
    psf : ndarray or None
        The blur that was undone, to give as `psf` for other pictures.

    The others are the fields of the program's report. `lower_bound` is NaN unless the effort was "best".
    """

    image: Array
    edges: Array
    labels: Array
    mu: float
    alpha: float
    lambda_: float
    energy: float
    lower_bound: float
    energy_by_step: Array
    cuts: int
    steps: int
    converged: bool
    solver: str
    simd: str
    threads: int
    contours: Optional[Array] = None
    table: Table = field(default_factory=dict)
    psf: Optional[Array] = None


def _for_plane(settings: Settings, number: int, total: int) -> Settings:
    progress = settings.progress
    if total == 1 or progress is None:
        return settings
    report = progress
    return replace(settings, progress=lambda done: report((number + done) / total))


def smooth(image: ArrayLike, *, channel_axis: ChannelAxis = "auto", mask: Optional[ArrayLike] = None,
           guide: Optional[ArrayLike] = None, **settings: Unpack[Keywords]) -> Array:
    """Smooth a picture, a volume, or each plane of a stack, and keep its edges.

    Parameters
    ----------
    image : array_like
        Apart from the channels, the last two axes are rows and columns. A pixel that is NaN is filled.
    channel_axis : int or None, optional
        By default the last axis, if there are more than two. None for grey pictures and their stacks.
    mask : array_like, optional
        Each pixel's weight. Where it is 0 or False, the pixel is unknown and gets filled.
    guide : array_like, optional
        A picture of the same size, from which the edges are taken.
    **settings
        `mu`, `alpha`, `preset` and the others of `Settings`.

    Returns
    -------
    ndarray
        With the input's shape and dtype.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.smooth([[0.1, 0.12, 0.08, 0.9, 0.88, 0.92]], mu=0.005, alpha=20).round(2)
    array([[0.1, 0.1, 0.1, 0.9, 0.9, 0.9]])
    """
    job = Job(image, channel_axis, mask, guide, Settings(**settings))
    output = job.blank_output()
    indices = list(np.ndindex(job.stack_shape))
    for number, index in enumerate(indices):
        source, chosen = job.views(index)
        with result_of(ImageResult) as result:
            job.run(source, output[index], chosen, result, _for_plane(job.settings, number, len(indices)))
    return job.finished(output)


def steady(frames: Iterable[ArrayLike], *, channel_axis: ChannelAxis = "auto",
           **settings: Unpack[Keywords]) -> Iterator[Array]:
    """Smooth a video's frames as `smooth` does, and hold them steady. Each is given before the next is read.

    Examples
    --------
    >>> import numpy as np, thsmooth
    >>> [frame.shape for frame in thsmooth.steady(np.zeros((2, 30, 40, 3)), preset="cartoon")]
    [(30, 40, 3), (30, 40, 3)]
    """
    given, video = Settings(**settings), ctypes.c_void_p()
    span = None
    try:
        for frame in frames:
            job = Job(frame, channel_axis, None, None, given)
            if job.planes.ndim > 3:
                raise ValueError(f"each frame must be one picture, but one has the shape {job.layout.shape}")
            if span and job.span:  # a range that is found only widens
                job.span = min(span[0], job.span[0]), max(span[1], job.span[1])
            span = job.span = job.span or span
            (source, chosen), output = job.views(()), job.blank_output()
            chosen.set_data("steady", video)
            with result_of(ImageResult) as result:
                job.run(source, output, chosen, result, given)
            yield job.finished(output)
    finally:
        library.ths_free(video)


def segment(image: ArrayLike, *, channel_axis: ChannelAxis = "auto", mask: Optional[ArrayLike] = None,
            guide: Optional[ArrayLike] = None, **settings: Unpack[Keywords]) -> Segmentation:
    """Smooth one picture or volume as `smooth` does, and say where its edges and regions are.

    The model's own edges need not close. `regions`, `min_area` and ``preset="segment"`` close them. A pixel
    without weight has the label 0.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.segment([[0, 0, 1], [0.5, 0.5, 1]]).labels
    array([[1, 1, 2],
           [3, 3, 2]], dtype=uint32)
    """
    job = Job(image, channel_axis, mask, guide, Settings(**settings))
    if job.stack_shape:
        raise ValueError(f"segment takes one picture, but the shape {job.layout.shape} is a stack's; give volume=True")
    sides, has_regions = job.planes.shape[:-1], job.settings.asks_for_regions()
    output, edges, numbers = job.blank_output(), np.empty((len(sides), *sides), bool), np.empty(sides, np.uint32)
    contours = np.empty(edges.shape, np.float32) if has_regions else None
    source, chosen = job.views(())
    chosen.set("energies", True)
    for name, array in ("edges", edges), ("labels", numbers), ("contours", contours):
        if array is not None:
            chosen.set_data(name, array)
    with result_of(ImageResult) as result:
        job.run(source, output, chosen, result, job.settings)
        found = result[0]
        return Segmentation(
            job.finished(output), edges, numbers, found.mu, found.alpha,
            library.ths_lambda(found.mu, found.alpha), found.energy, found.lower_bound,
            copied(found.energy_by_step, found.steps), found.cuts, found.steps, found.converged,
            choice_name("solver", found.solver), found.simd.decode(), found.threads, contours,
            table_of(source, numbers, job.settings.spacing), array_of(found.psf[0]) if found.psf else None)


def labels(edges: ArrayLike, *, wrap: Union[bool, str, None] = None) -> Array:
    """Number the regions that an edge map of shape (2, H, W) encloses, from 1 in scan order.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.labels([[[0, 1, 0]], [[0, 0, 0]]])
    array([[1, 1, 2]], dtype=uint32)
    """
    flags = np.ascontiguousarray(real_array("the edges", edges), bool)
    if flags.ndim != 3 or len(flags) != 2:
        raise ValueError(f"the edges have the shape {flags.shape}, and must have (2, H, W)")
    numbers = np.empty(flags.shape[1:], np.uint32)
    height, width = numbers.shape
    call(library.ths_image_labels, flags.ctypes.data, width, height, choice("wrap", wrap_name(wrap)),
         numbers.ctypes.data, None)
    return numbers


def resolve(image: ArrayLike, *, channel_axis: ChannelAxis = "auto", mask: Optional[ArrayLike] = None,
            size: Optional[tuple[int, int]] = None, **settings: Unpack[Keywords]) -> dict[str, Any]:
    """Spell out the settings that depend on a picture, so that its parts or other pictures can get the same.

    Parameters
    ----------
    image, channel_axis, mask, **settings
        As for `smooth`. Of a stack, the first plane is measured.
    size : (int, int), optional
        The height and width for `relative`, if `image` is only a sample of the whole.

    Returns
    -------
    dict
        Settings without `preset`, `strength`, `lambda_`, `relative` or ``range="auto"``.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.resolve([[0.5]], size=(2000, 2000), preset="cartoon")["alpha"]
    25.0
    """
    job = Job(image, channel_axis, mask, None, Settings(**settings))
    source, chosen = job.views((0,) * len(job.stack_shape))
    height, width = size or (source.height, source.width)
    if min(height, width) < 1:
        raise ValueError(f"the size {size} has no pixels")
    call(library.ths_settings_resolve, chosen.address, source, width * height)
    kept = {name: value for name, value in settings.items()
            if name not in ("preset", "strength", "lambda_", "relative")}
    return {**kept, **chosen.as_keywords(), "range": job.span}


def memory(shape: tuple[int, ...], dtype: DTypeLike = np.uint8, *, channel_axis: ChannelAxis = "auto",
           **settings: Unpack[Keywords]) -> int:
    """About how many bytes of working memory `smooth` takes for such an array.

    Examples
    --------
    >>> import thsmooth
    >>> 2e8 < thsmooth.memory((3000, 4000, 3), preset="cartoon") < 8e8
    True
    """
    given = Settings(**settings)
    samples = Layout.of(shape, channel_axis, given.volume).arrange(np.broadcast_to(np.uint8(0), shape)).shape
    view = image_view(np.zeros((1, 1, samples[-1]), working_type(np.dtype(dtype))), given.has_alpha)
    view.height, view.width = samples[-3:-1]
    view.depth = samples[-4] if given.volume else 0
    chosen, usual = Chosen(given), ctypes.c_size_t()
    call(library.ths_smooth_memory, view, view, chosen.address, Control(given.threads or 0), ctypes.byref(usual),
         ctypes.byref(ctypes.c_size_t()))
    return usual.value
