#!/usr/bin/python3
"""Prints python/thsmooth/_keywords.py, so that type checkers and help() know the library's settings.

    THSMOOTH_LIBRARY=build/libthsmooth.so scripts/keywords.py > python/thsmooth/_keywords.py
"""
import importlib
import sys
import textwrap
import types
from pathlib import Path

# The package itself needs the file that is being made, so only its table is loaded.
sys.modules["package"] = types.ModuleType("package")
sys.modules["package"].__path__ = [str(Path(__file__).parents[1] / "python/thsmooth")]
table = importlib.import_module("package._table_of_settings")

# The type and the help of each keyword that only Python has, or has in a form of its own.
OWN = {
    "dejpeg": ("Quantisation", "keep the result true to what this JPEG stored"),
    "noise": ("Noise", "remove this noise, which the denoise preset measures"),
    "psf": ("Union[ArrayLike, str]",
            'the blur to undo: an array of shape (H, W) or (Z, H, W), "gauss:SIGMA", "gauss:Z,Y,X" or "disc:RADIUS"'),
    "range": ('Union[Range, Literal["auto"]]',
              "the values that count as black and white; by default the whole of uint8 and uint16, and else 0 and 1"),
    "has_alpha": ("bool", "the last channel is an opacity, which weights the pixels and is copied"),
    "volume": ("bool", "take the last three axes, apart from the channels, as one volume"),
    "spacing": ("tuple[float, float, float]", "the size of its voxels along z, y and x, in any unit"),
    "threads": ("int", "by default one a core; the result is the same for any"),
    "max_memory": ("int", "in bytes"),
    "progress": ("ProgressCallable", "gets the share of the work done, from 0 to 1; if it raises, the call stops")}

# Callers of release 0.3 may give the fields of Settings by their place.
FIRST = """mu alpha lambda_ preset relative round antialias chroma detail per_channel wrap dejpeg range has_alpha effort
start solver tol max_steps threads max_memory progress strength soft adaptive noise outliers descreen stops regions
min_area level objects volume spacing""".split()

FILE = '''"""The keywords of `smooth` and `segment`. scripts/keywords.py writes this file from the library's table."""
from dataclasses import dataclass
from typing import Literal, Optional, TypedDict, Union

from numpy.typing import ArrayLike

from ._arrays import Range
from ._call import ProgressCallable
from ._values import Noise, Quantisation


class Keywords(TypedDict, total=False):
{keywords}


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `smooth` and `segment`, under the program's names. None means the default.

    Parameters
    ----------
{help}
    """

{fields}

    def asks_for_regions(self) -> bool:
        named = self.preset in ("segment", "cells", "ink") or self.figures not in (None, "none")
        return bool(self.regions or self.min_area or self.level or self.colours or named)'''


def describe(name: str) -> tuple[str, str]:
    """A keyword's type and its help."""
    if name in OWN:
        return OWN[name]
    row = table.SETTINGS[name]
    if row.type == table.CHOICE:
        words = ", ".join(f'"{word}"' for word in table.words_of(row))
        return "Union[bool, str]" if row.alone else "str", f"{row.help.decode()}: {words}"
    kinds = {table.FLAG: "bool", table.WHOLE: "int", table.NUMBER: "float", table.PICTURE: "ArrayLike"}
    return kinds[row.type], row.help.decode() + (f"; default {row.usual:g}" if row.usual else "")


def main() -> None:
    names = [*FIRST, *(name for name in table.SETTINGS if name not in (*FIRST, "mask", "guide"))]
    keywords, fields, lines = [], [], []
    for name in names:
        kind, text = describe(name)
        is_plain = name in ("has_alpha", "volume")
        keywords.append(f"    {name}: {kind if is_plain else f'Optional[{kind}]'}")
        fields.append(f"{keywords[-1]} = {False if is_plain else None}")
        lines += [f"    {name} : {kind}", textwrap.indent(textwrap.fill(f"{text[0].upper()}{text[1:]}.", 108), " " * 8)]
    print(FILE.format(keywords="\n".join(keywords), fields="\n".join(fields), help="\n".join(lines)))


if __name__ == "__main__":
    main()
