"""What is measured of each region, with the names of the program's table."""
import ctypes
from typing import Any, Optional

import numpy as np

from ._arrays import Array
from ._call import call, copied, result_of
from ._library import Image, Region, library

Table = dict[str, Array]


def _fields_of(regions: Any, count: int) -> Array:
    """The structs' numbers, without their pointers."""
    numbers = [(name, kind) for name, kind, *_ in Region._fields_ if kind in (ctypes.c_size_t, ctypes.c_double)]
    dtype = np.dtype({"names": [name for name, _ in numbers], "itemsize": ctypes.sizeof(Region),
                      "formats": [float if kind is ctypes.c_double else np.intp for _, kind in numbers],
                      "offsets": [getattr(Region, name).offset for name, _ in numbers]})
    return np.frombuffer(ctypes.string_at(regions, count * dtype.itemsize), dtype)


def table_of(source: Image, labels: Array, spacing: Optional[tuple[float, float, float]]) -> Table:
    count, channels = int(labels.max()), source.channels
    with result_of(Region) as regions:
        call(library.ths_image_measure, source, labels.ctypes.data, count, ctypes.byref(regions))
        fields = _fields_of(regions, count)
        moments = copied(regions[0].means, 2 * count * channels).reshape(count, 2, channels)
    axes, box = ("xyz", "front depth") if source.depth else ("xy", "perimeter")
    table: Table = {"label": np.arange(1, count + 1)}
    table.update({name: fields[name].copy() for name in ("pixels", *axes)})
    table.update({f"{name}_{channel + 1}": moments[:, place, channel]
                  for place, name in enumerate(("mean", "deviation")) for channel in range(channels)})
    table.update({name: fields[name].copy() for name in f"left top width height {box}".split()})
    if spacing is not None:
        table["volume"] = table["pixels"] * np.prod(spacing)
        table.update({f"place_{axis}": (table[axis] + 0.5) * side for axis, side in zip("xyz", reversed(spacing))})
    return table
