"""Smoothing pictures, and finding their edges and regions."""
import ctypes
from dataclasses import dataclass, replace
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import Array, Range, image_view, readable_image, real_array, restored, working_type
from ._call import Watch, call, choice, choice_name, copied, doubt, real, result_of
from ._layout import ChannelAxis, Layout
from ._library import Image, ImageOptions, ImageResult, library
from ._settings import Settings, image_options, look_of, wrap_name

# The check of the range looks at about this many rows and columns.
_GLANCE = 64


@dataclass(frozen=True)
class Segmentation:
    """What `segment` found.

    Attributes
    ----------
    image : ndarray
        The smooth picture.
    edges : ndarray of bool, shape (2, H, W)
        The cut links to the right, and then those below.
    labels : ndarray of uint32, shape (H, W)
        Each pixel's region, from 1 in scan order.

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


def finite_range(samples: Array) -> Range:
    finite = samples[np.isfinite(samples)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)


def _warn_of_misfit(colours: Array) -> None:
    if colours.dtype.kind == "b" or (colours.dtype.kind, colours.itemsize) == ("u", 1):
        return
    height, width = colours.shape[-3:-1]
    low, high = finite_range(colours[..., ::height // _GLANCE + 1, ::width // _GLANCE + 1, :])
    is_16_bits = (colours.dtype.kind, colours.itemsize) == ("u", 2)
    if low < high and (high < 4096 if is_16_bits else low < -1 or high > 2):
        doubt(f"the samples lie from about {low:g} to {high:g}, but 0 and {65535 if is_16_bits else 1} count as black "
              'and white; give range=(low, high) or range="auto"')


def _range_of(settings: Settings, planes: Array) -> Optional[Range]:
    colours = planes[..., :-1] if settings.has_alpha else planes
    if settings.range is None:
        _warn_of_misfit(colours)
        return None
    if isinstance(settings.range, str):
        if settings.range != "auto":
            raise ValueError(f'range must be (low, high) or "auto", not {settings.range!r}')
        low, high = finite_range(colours)
        return (low, high) if low < high else None
    low, high = settings.range
    return real("range", low), real("range", high)


class _Job:
    """A picture or a stack as (..., H, W, C), with what goes with it."""

    def __init__(self, image: ArrayLike, channel_axis: ChannelAxis, mask: Optional[ArrayLike],
                 guide: Optional[ArrayLike], settings: Settings) -> None:
        array = real_array("the image", image)
        self.settings, self.layout = settings, Layout.of(array.shape, channel_axis)
        self.planes: Array = self.layout.arrange(array)
        self.span = _range_of(settings, self.planes)
        if mask is None and np.ma.is_masked(image):  # type: ignore[no-untyped-call]
            mask = ~np.ma.getmaskarray(image)  # type: ignore[no-untyped-call]
        self.mask, self.guide = self._companion("mask", mask), self._companion("guide", guide)

    def _companion(self, name: str, values: Optional[ArrayLike]) -> Optional[Array]:
        if values is None:
            return None
        arranged: Array = self.layout.arrange_companion(name, real_array(f"the {name}", values), self.planes.shape)
        return arranged

    def views(self, index: tuple[int, ...]) -> tuple[Image, ImageOptions]:
        source = image_view(readable_image(self.planes[index]), self.settings.has_alpha, self.span)
        mask = None if self.mask is None else image_view(readable_image(self.mask[index]))
        options = image_options(self.settings, source, mask)
        if self.guide is not None:
            span = self.span if self.guide.dtype == self.planes.dtype else None
            options.guide = ctypes.pointer(image_view(readable_image(self.guide[index]), span=span))
        return source, options

    def blank_output(self) -> Array:
        return np.empty(self.planes.shape, working_type(self.planes.dtype))

    def finished(self, output: Array) -> Array:
        return restored(self.layout.restore(output), self.planes.dtype)

    def run(self, source: Image, output: Array, options: ImageOptions, result: Any, settings: Settings) -> None:
        target = image_view(output, settings.has_alpha, self.span)
        with Watch(options.control, settings.threads, settings.max_memory, settings.progress):
            call(library.ths_smooth_image, source, target, options, ctypes.byref(result))
        if not result[0].converged and settings.effort != "fast":
            doubt(f"no fixed point after {result[0].steps} steps; raise max_steps or tol")


def _for_plane(settings: Settings, number: int, total: int) -> Settings:
    progress = settings.progress
    if total == 1 or progress is None:
        return settings
    report = progress
    return replace(settings, progress=lambda done: report((number + done) / total))


def smooth(image: ArrayLike, *, channel_axis: ChannelAxis = "auto", mask: Optional[ArrayLike] = None,
           guide: Optional[ArrayLike] = None, **settings: Any) -> Array:
    """Smooth a picture, or each plane of a stack, and keep its edges.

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
    job = _Job(image, channel_axis, mask, guide, Settings(**settings))
    output = job.blank_output()
    indices = list(np.ndindex(output.shape[:-3]))
    for number, index in enumerate(indices):
        source, options = job.views(index)
        with result_of(ImageResult) as result:
            job.run(source, output[index], options, result, _for_plane(job.settings, number, len(indices)))
    return job.finished(output)


def segment(image: ArrayLike, *, channel_axis: ChannelAxis = "auto", mask: Optional[ArrayLike] = None,
            guide: Optional[ArrayLike] = None, **settings: Any) -> Segmentation:
    """Smooth one picture as `smooth` does, and say where its edges and regions are.

    The model's own edges need not close. `regions`, `min_area` and ``preset="segment"`` close them, and give the
    label 0 to pixels without weight.

    Examples
    --------
    >>> import thsmooth
    >>> thsmooth.segment([[0, 0, 1], [0.5, 0.5, 1]]).labels
    array([[1, 1, 2],
           [3, 3, 2]], dtype=uint32)
    """
    job = _Job(image, channel_axis, mask, guide, Settings(**settings))
    if job.planes.ndim > 3:
        raise ValueError(f"segment takes one picture, but the shape {job.layout.shape} is a stack's")
    output, edges = job.blank_output(), np.empty((2, *job.planes.shape[:2]), bool)
    source, options = job.views(())
    options.energies, options.edges = True, edges.ctypes.data
    merged = np.empty(edges.shape[1:], np.uint32) if job.settings.asks_for_regions() else None
    options.labels = None if merged is None else merged.ctypes.data
    with result_of(ImageResult) as result:
        job.run(source, output, options, result, job.settings)
        found = result[0]
        numbers = labels(edges, wrap=job.settings.wrap) if merged is None else merged
        return Segmentation(
            job.finished(output), edges, numbers, found.mu, found.alpha,
            library.ths_lambda(found.mu, found.alpha), found.energy, found.lower_bound,
            copied(found.energy_by_step, found.steps), found.cuts, found.steps, found.converged,
            choice_name("solver", found.solver), found.simd.decode(), found.threads)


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
            size: Optional[tuple[int, int]] = None, **settings: Any) -> dict[str, Any]:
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
    job = _Job(image, channel_axis, mask, None, Settings(**settings))
    source, options = job.views((0,) * (job.planes.ndim - 3))
    height, width = size or (source.height, source.width)
    if min(height, width) < 1:
        raise ValueError(f"the size {size} has no pixels")
    library.ths_image_resolve_relative(ctypes.byref(options), width, height)
    kept = {name: value for name, value in settings.items()
            if name not in ("preset", "strength", "lambda_", "relative")}
    return {**kept, **look_of(options), "range": job.span}


def memory(shape: tuple[int, ...], dtype: DTypeLike = np.uint8, *, channel_axis: ChannelAxis = "auto",
           **settings: Any) -> int:
    """About how many bytes of working memory `smooth` takes for such an array.

    Examples
    --------
    >>> import thsmooth
    >>> 2e8 < thsmooth.memory((3000, 4000, 3), preset="cartoon") < 8e8
    True
    """
    chosen = Settings(**settings)
    samples = Layout.of(shape, channel_axis).arrange(np.broadcast_to(np.uint8(0), shape)).shape[-3:]
    view = image_view(np.zeros((1, 1, samples[2]), working_type(np.dtype(dtype))), chosen.has_alpha)
    options = image_options(chosen, view)
    options.control.threads = chosen.threads or 0
    view.height, view.width = samples[:2]
    return int(library.ths_image_memory(*(ctypes.byref(part) for part in (view, view, options))))
