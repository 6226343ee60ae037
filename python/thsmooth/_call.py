"""Calling the library: arguments, errors, warnings, progress and Ctrl-C."""
import ctypes
import numbers
import operator
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._library import CHOICES, Control, Error, Progress, library
from ._table_of_settings import in_pythons_terms

ProgressCallable = Callable[[float], object]

_EXCEPTIONS = {1: ValueError, 2: ValueError, 3: MemoryError, 4: OSError, 5: InterruptedError}


class DoubtWarning(RuntimeWarning):
    """A result that may not be what was wanted, such as one that is not converged or not sparse."""


def doubt(message: str) -> None:
    """Warns at the line that called the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DoubtWarning, stacklevel=level)


def call(function: Any, *arguments: Any) -> None:
    """Adds the error argument, passes structs by address, and raises the library's message."""
    error = Error()
    passed = [ctypes.byref(value) if isinstance(value, ctypes.Structure) else value for value in arguments]
    status = function(*passed, ctypes.byref(error))
    if status:
        raise _EXCEPTIONS[status](in_pythons_terms(error.message.decode(errors="replace")))


def real(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """None becomes the library's 0 for what is not given, so 0 itself is refused here."""
    if value is not None and real(name, value) == 0:
        raise ValueError(f"{name} is 0, and must be positive; leave it out to have it chosen")
    return 0 if value is None else float(value)


def count(name: str, value: Any, limit: int = sys.maxsize) -> int:
    """ctypes would wrap a number that does not fit."""
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if not 0 <= operator.index(value) <= limit:
        raise ValueError(f"{name} is {value}, and must be from 0 to {limit}")
    return operator.index(value)


def choice(kind: str, name: Any) -> int:
    if not isinstance(name, str):
        raise TypeError(f"{kind} must be a name, not {type(name).__name__}")
    value = ctypes.c_int()
    call(library.ths_choice_value, CHOICES.index(kind), name.encode(), ctypes.byref(value))
    return value.value


def choice_name(kind: str, value: int) -> str:
    return str(library.ths_choice_name(CHOICES.index(kind), value).decode())


def copied(pointer: Any, length: int, dtype: Any = np.float64) -> NDArray[Any]:
    """One of a result's arrays."""
    if not pointer or not length:
        return np.empty(0, dtype)
    return np.array(np.ctypeslib.as_array(pointer, (length,)), dtype)


@contextmanager
def result_of(kind: Any) -> Iterator[Any]:
    """A pointer for the library to fill, which is freed afterwards."""
    result = ctypes.POINTER(kind)()
    try:
        yield result
    finally:
        library.ths_free(result)


class Watch:
    """Round one call. ctypes swallows what a callback raises, so it is kept here, cancels, and is raised afterwards."""

    def __init__(self, control: Control, threads: Optional[int], max_memory: Optional[int],
                 progress: Optional[ProgressCallable]) -> None:
        if progress is not None and not callable(progress):
            raise TypeError("progress must be callable")
        self._failure: Optional[BaseException] = None
        self._progress = progress
        self._handler: Any = None
        control.threads = count("threads", threads or 0, 1024)
        control.max_memory = count("max_memory", max_memory or 0)
        control.progress = Progress(self._report)

    def attempt(self, function: Callable[..., object], *arguments: Any) -> bool:
        """Tells whether the call may go on."""
        try:
            if self._failure is None:
                function(*arguments)
        except BaseException as failure:
            self._failure = failure
        return self._failure is None

    def _report(self, _: object, done: float) -> bool:
        return self.attempt(self._progress, done) if self._progress else self._failure is None

    def _on_interrupt(self, number: int, frame: Optional[FrameType]) -> None:
        """Python would run its handler on entering a callback, outside any `try`."""
        self.attempt(self._handler, number, frame)

    def __enter__(self) -> "Watch":
        if threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT)):
            self._handler = signal.getsignal(signal.SIGINT)
            signal.signal(signal.SIGINT, self._on_interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
        if self._failure is not None:
            raise self._failure from None
