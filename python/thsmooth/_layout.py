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
    def of(shape: tuple[int, ...], channel_axis: ChannelAxis) -> "Layout":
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
        """A mask or guide has the picture's axes, or all but the channels, or just (H, W)."""
        given = array.shape
        array = self.arrange(array) if array.ndim == len(self.shape) else array[..., None]
        if array.shape[:-1] not in (arranged_shape[:-1], arranged_shape[-3:-1]):
            raise ValueError(f"the {name} has the shape {given}, which does not fit the image's {self.shape}")
        return np.broadcast_to(array, (*arranged_shape[:-1], array.shape[-1]))
