"""The library's table of a picture's settings."""
import itertools
import keyword
import re

from ._library import Setting, library

FLAG, WHOLE, NUMBER, CHOICE, PICTURE, DATA = range(6)


def keyword_of(name: str) -> str:
    word = name.replace("-", "_")
    return f"{word}_" if keyword.iskeyword(word) else word


def words_of(setting: Setting) -> list[str]:
    """The names of a choice's values."""
    names = (library.ths_choice_name(setting.choice, value) for value in itertools.count())
    return [name.decode() for name in itertools.takewhile(bool, names)]


_ALL = [found.contents for found in itertools.takewhile(bool, map(library.ths_setting_at, itertools.count()))]

# Those that a user gives, by their keywords.
SETTINGS: dict[str, Setting] = {keyword_of(row.name.decode()): row for row in _ALL if row.group != b"data"}


def in_pythons_terms(message: str) -> str:
    """The library writes `min-area` and `effort=best`."""
    def spelt(named: re.Match[str]) -> str:
        return keyword_of(named[1]) + (f'="{named[2]}"' if named[2] else "")

    return re.sub(r"`([a-z-]+)(?:=(\w+))?`", spelt, message)
