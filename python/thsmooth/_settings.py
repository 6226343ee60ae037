"""From keywords to the library's settings."""
import ctypes
import math
from typing import Any, Union

import numpy as np

from . import _library
from ._call import call, choice, count, real
from ._keywords import Settings
from ._library import CHOICES, Setting, library
from ._table_of_settings import CHOICE, FLAG, PICTURE, SETTINGS, WHOLE, words_of
from ._values import Noise, Quantisation


def wrap_name(wrap: Union[bool, str, None]) -> str:
    return wrap if isinstance(wrap, str) else "xy" if wrap else "none"


def _quantisation(jpeg: Quantisation) -> _library.Quantisation:
    tables = np.array(jpeg.steps, np.uint16).reshape(-1, 64)
    steps = tables[np.minimum(np.arange(3), len(tables) - 1)]
    return _library.Quantisation(tuple(steps.flat), *jpeg.chroma, *(count("origin", place) for place in jpeg.origin))


def _number_for(keyword: str, row: Setting, value: Any) -> float:
    if row.type == FLAG:
        return bool(value)
    if row.type == CHOICE:
        is_switch = row.alone and not isinstance(value, str)
        return float(row.alone * bool(value)) if is_switch else choice(CHOICES[row.choice], value)
    number = min(count(keyword, value), float(row.most)) if row.type == WHOLE else real(keyword, value)
    if math.isnan(number):
        raise ValueError(f"{keyword} is nan, and must be a number")
    return number


def _value_of(row: Setting, number: float) -> object:
    if row.type == CHOICE:
        return words_of(row)[int(number)]
    return bool(number) if row.type == FLAG else int(number) if row.type == WHOLE else number


class Chosen:
    """A ths_settings, which keeps alive what it points to."""

    def __init__(self, settings: Settings) -> None:
        self.address = ctypes.c_void_p(library.ths_settings_new(None))
        self._held: list[object] = []
        if not self.address:
            raise MemoryError
        for keyword, row in SETTINGS.items():
            if row.type != PICTURE and getattr(settings, keyword) is not None:
                self.set(row.name.decode(), _number_for(keyword, row, getattr(settings, keyword)))
        if settings.dejpeg is not None:
            self.set_data("quantisation", _quantisation(settings.dejpeg))
        if settings.noise is not None:
            self.set_data("noise", _library.ImageNoise(*(real(*part) for part in vars(settings.noise).items())))

    def __del__(self) -> None:
        library.ths_free(self.address)

    def set(self, name: str, value: float) -> None:
        call(library.ths_settings_set, self.address, name.encode(), value)

    def set_data(self, name: str, data: Any) -> None:
        """`data` is a struct, a pointer or an array."""
        self._held.append(data)
        address = data.ctypes.data if isinstance(data, np.ndarray) else ctypes.addressof(data)
        call(library.ths_settings_set_data, self.address, name.encode(), address)

    def as_keywords(self) -> dict[str, Any]:
        """All that a preset can set, with the default where it has not."""
        values: dict[str, Any] = {}
        for keyword, row in SETTINGS.items():
            number = library.ths_settings_get(self.address, row.name)
            is_of_a_look = row.group in (b"look", b"regions") and row.type not in (CHOICE, PICTURE, WHOLE)
            if keyword not in ("dejpeg", "lambda_", "relative") and (is_of_a_look or not math.isnan(number)):
                number = row.usual if math.isnan(number) else number
                values[keyword] = _value_of(row, number)
        address = library.ths_settings_get_data(self.address, b"noise")
        noise = _library.ImageNoise.from_address(address) if address else _library.ImageNoise()
        return {**values, "noise": Noise(*(getattr(noise, name) for name in vars(Noise())))}
