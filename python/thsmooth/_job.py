"""A caller's array with its settings, as the library's views."""
import ctypes
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, image_view, readable_image, real_array, restored, working_type
from ._call import Watch, call, doubt, real
from ._keywords import Settings
from ._layout import ChannelAxis, Layout
from ._library import Control, Image, library
from ._psf import view_of
from ._range import range_of
from ._settings import Chosen
from ._table_of_settings import in_pythons_terms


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
        self.only = self._companion("picture for only", settings.only)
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

    def views(self, index: tuple[int, ...]) -> tuple[Image, Chosen]:
        source = image_view(readable_image(self.planes[index]), self.settings.has_alpha, self.span)
        source.spacing[:] = _sides_of(self.settings)
        chosen = Chosen(self.settings)
        for name, array in ("mask", self.mask), ("guide", self.guide), ("only", self.only):
            if array is not None:
                span = self.span if name == "guide" and array.dtype == self.planes.dtype else None
                chosen.set_data(name, image_view(readable_image(array[index]), span=span))
        if self.settings.psf is not None:
            chosen.set_data("psf", view_of(self.settings.psf, self.settings.volume))
        return source, chosen

    def blank_output(self) -> Array:
        return np.empty(self.planes.shape, working_type(self.planes.dtype))

    def finished(self, output: Array) -> Array:
        return restored(self.layout.restore(output), self.planes.dtype)

    def run(self, source: Image, output: Array, chosen: Chosen, result: Any, settings: Settings) -> None:
        target, control = image_view(output, settings.has_alpha, self.span), Control()
        with Watch(control, settings.threads, settings.max_memory, settings.progress):
            call(library.ths_smooth, source, target, chosen.address, control, ctypes.byref(result))
        for warning in result[0].warnings.decode().splitlines():
            doubt(in_pythons_terms(warning))
        if result[0].rounded_light:
            doubt(f"rounding to whole numbers changes the light by {result[0].rounded_light:+.0%}; give floats")
