"""Which axes of an array are a stack's, a picture's and the channels'. It serves NumPy's arrays and Dask's."""
from dataclasses import dataclass
from typing import Any, Literal, Optional, Union

import numpy as np

ChannelAxis = Union[int, Literal["auto"], None]

_MOST_GUESSED_CHANNELS = 4


@dataclass(frozen=True)
class Layout:
    shape: tuple[int, ...]
    channel_axis: Optional[int]

    @staticmethod
    def of(shape: tuple[int, ...], channel_axis: ChannelAxis, is_volume: bool = False) -> "Layout":
        if is_volume and len(shape) < (3 if channel_axis in ("auto", None) else 4):
            raise ValueError(f"the shape {shape} is no volume's")
        if is_volume and len(shape) == 3:
            channel_axis = None
        if channel_axis == "auto":
            if len(shape) > 2 and shape[-1] > _MOST_GUESSED_CHANNELS:
                raise ValueError(f"the shape {shape} could be a stack or have many channels; "
                                 "give channel_axis=None for a stack, or the axis of the channels")
            return Layout.of(shape, -1 if len(shape) > 2 else None)
        if len(shape) < (2 if channel_axis is None else 3):
            raise ValueError(f"the shape {shape} is no picture's; for a series, use thsmooth.signal")
        if 0 in shape:
            raise ValueError(f"the shape {shape} has no pixels")
        return Layout(shape, channel_axis)

    def arrange(self, array: Any) -> Any:
        """As (..., H, W, C)."""
        return array[..., None] if self.channel_axis is None else np.moveaxis(array, self.channel_axis, -1)

    def restore(self, array: Any) -> Any:
        return array[..., 0] if self.channel_axis is None else np.moveaxis(array, -1, self.channel_axis)

    def arrange_companion(self, name: str, array: Any, arranged_shape: tuple[int, ...]) -> Any:
        """A mask or guide has the picture's axes or just (H, W), with channels or without."""
        given, sides = array.shape, (arranged_shape[:-1], arranged_shape[-3:-1])
        has_pictures_axes = array.ndim == len(self.shape) and self.arrange(array).shape[:-1] in sides
        if has_pictures_axes:
            array = self.arrange(array)
        elif given in sides:
            array = array[..., None]
        if array.shape[:-1] not in sides:
            raise ValueError(f"the {name} has the shape {given}, which does not fit the image's {self.shape}")
        return np.broadcast_to(array, (*arranged_shape[:-1], array.shape[-1]))
