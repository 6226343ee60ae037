"""A caller's array with its settings, as the library's views."""
import ctypes
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, image_view, readable_image, real_array, restored, working_type
from ._call import Watch, call, doubt, real
from ._layout import ChannelAxis, Layout
from ._library import Image, ImageOptions, library
from ._range import range_of
from ._settings import Settings, image_options


def _sides_of(settings: Settings) -> tuple[float, ...]:
    """Of a voxel, along x, y and z."""
    if settings.spacing is None:
        return 0, 0, 0
    if not settings.volume or len(settings.spacing) != 3:
        raise ValueError("spacing needs three numbers, along z, y and x, and volume=True")
    return tuple(real("spacing", side) for side in reversed(settings.spacing))


class Job:
    """Pictures as (..., H, W, C), or volumes as (..., Z, H, W, C), with what goes with them."""

    def __init__(self, image: ArrayLike, channel_axis: ChannelAxis, mask: Optional[ArrayLike],
                 guide: Optional[ArrayLike], settings: Settings) -> None:
        array = real_array("the image", image)
        self.settings, self.layout = settings, Layout.of(array.shape, channel_axis, settings.volume)
        self.planes: Array = self.layout.arrange(array)
        self.stack_shape = self.planes.shape[:-4 if settings.volume else -3]
        self.mask, self.guide = self._companion("mask", mask), self._companion("guide", guide)
        known = None
        if np.ma.is_masked(image):  # type: ignore[no-untyped-call]
            hidden = self.layout.arrange(np.ma.getmaskarray(image))  # type: ignore[no-untyped-call]
            known = ~hidden.any(-1, keepdims=True)
            self.mask = known if self.mask is None else self.mask * known
        self.span = range_of(settings, self.planes, known)

    def _companion(self, name: str, values: Optional[ArrayLike]) -> Optional[Array]:
        if values is None:
            return None
        arranged: Array = self.layout.arrange_companion(name, real_array(f"the {name}", values), self.planes.shape)
        return arranged

    def views(self, index: tuple[int, ...]) -> tuple[Image, ImageOptions]:
        source = image_view(readable_image(self.planes[index]), self.settings.has_alpha, self.span)
        source.spacing[:] = _sides_of(self.settings)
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

    def run(self, source: Image, output: Array, options: ImageOptions, result: Any, settings: Settings,
            video: Optional[ctypes.c_void_p] = None) -> None:
        """With a `video`, the picture is its next frame."""
        target = image_view(output, settings.has_alpha, self.span)
        with Watch(options.control, settings.threads, settings.max_memory, settings.progress):
            if video is None:
                call(library.ths_smooth_image, source, target, options, ctypes.byref(result))
            else:
                call(library.ths_smooth_frame, source, target, options, ctypes.byref(video), ctypes.byref(result))
        if not result[0].converged and settings.effort != "fast":
            doubt(f"no fixed point after {result[0].steps} steps; raise max_steps or tol")
