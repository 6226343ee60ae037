"""The options of `smooth` and `segment`."""
import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Optional, Union

import numpy as np

from . import _library
from ._arrays import Range
from ._call import ProgressCallable, call, choice, count, positive, real
from ._library import Image, ImageOptions, library


@dataclass(frozen=True)
class Quantisation:
    """How a picture was quantised as a JPEG.

    Parameters
    ----------
    steps : sequence of tables
        Of Y, Cb and Cr, each 64 steps row by row. The last stands for any that are left out.
    chroma : (int, int)
        Pixels to a chroma sample, across and down.
    origin : (int, int)
        A corner where blocks meet, if the picture was turned or cropped.
    """

    steps: Sequence[Sequence[int]]
    chroma: tuple[int, int] = (2, 2)
    origin: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Noise:
    """A picture's noise: white noise that a Gaussian has blurred, and whose variance follows the brightness.

    Parameters
    ----------
    deviation, colour_deviation : float
        Of the white noise in brightness and in colour; black to white is 1.
    grain, colour_grain : float
        The Gaussian's deviation in pixels.
    level, slope, bend : float
        Where the brightness is level + t, the variance is multiplied by 1 + slope t + bend t**2.
    """

    deviation: float = 0
    colour_deviation: float = 0
    grain: float = 0
    colour_grain: float = 0
    level: float = 0
    slope: float = 0
    bend: float = 0


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `smooth` and `segment`, under the program's names. None means the default.

    Parameters
    ----------
    mu : float
        A difference above it is an edge; black to white is 1. Default 0.03.
    alpha : float
        The weight of the input: less is smoother, with fewer edges. Default 200.
    lambda_ : float
        The smoothing radius squared, 2 / (alpha mu**2). It replaces mu, or alpha if mu is given.
    preset : {"denoise", "clipart", "texture", "cartoon", "enhance", "photo", "hdr", "segment"}
        Settings for a job, which the others override.
    strength : float
        More or less of the preset. Default 1.
    soft : bool
        Each edge keeps the width that it has in the input.
    adaptive : bool
        Contrast counts for more where the picture is dark.
    noise : Noise
        Remove this noise. The denoise preset measures it.
    outliers : {"auto", "drop", "keep"}
        What becomes of hot and dead pixels when noise is removed.
    descreen : float
        First blur by this many pixels.
    stops : float
        Map linear light to sRGB, and cut its broad contrast to this many stops.
    regions : int
        Merge until this many connected regions are left, and smooth within them.
    min_area : int
        Merge away the regions with fewer pixels.
    level : float
        Merge away the borders up to this strength, from 0 to 1.
    objects : bool
        Merge by what tells objects apart, and not by mean colour.
    volume : bool
        Take the last three axes, apart from the channels, as one volume.
    spacing : (float, float, float)
        The size of its voxels along z, y and x, in any unit.
    relative : bool
        Read mu and alpha as meant for one megapixel.
    round : bool
        Let outlines follow curves.
    antialias : float
        Soften the stairs along edges, from 0 to 1.
    chroma : float
        The weight of colour against brightness.
    detail : float
        How much detail to put back: 0 none, 1 all, more to boost it.
    per_channel : bool
        Give each channel its own edges.
    wrap : bool or {"none", "x", "y", "xy"}
        Join opposite sides.
    dejpeg : Quantisation
        Keep the result true to what this JPEG stored.
    range : (float, float) or "auto"
        The values that count as black and white. Default: the whole range of uint8 and uint16, and else 0 and 1.
    has_alpha : bool
        The last channel is an opacity, which weights the pixels and is copied.
    effort : {"fast", "normal", "best"}
    start : {"search", "input", "zero"}
    solver : {"auto", "iterative", "fft", "cholmod"}
    tol : float
        The largest error allowed.
    max_steps : int
    threads : int
        Default: one a core. The result is the same for any.
    max_memory : int
        In bytes.
    progress : callable
        Gets the share of the work done, from 0 to 1. If it raises, the call stops.
    """

    mu: Optional[float] = None
    alpha: Optional[float] = None
    lambda_: Optional[float] = None
    preset: Optional[str] = None
    relative: Optional[bool] = None
    round: Optional[bool] = None
    antialias: Optional[float] = None
    chroma: Optional[float] = None
    detail: Optional[float] = None
    per_channel: Optional[bool] = None
    wrap: Union[bool, str, None] = None
    dejpeg: Optional[Quantisation] = None
    range: Union[Range, Literal["auto"], None] = None
    has_alpha: bool = False
    effort: Optional[str] = None
    start: Optional[str] = None
    solver: Optional[str] = None
    tol: Optional[float] = None
    max_steps: Optional[int] = None
    threads: Optional[int] = None
    max_memory: Optional[int] = None
    progress: Optional[ProgressCallable] = None
    strength: Optional[float] = None
    soft: Optional[bool] = None
    adaptive: Optional[bool] = None
    noise: Optional[Noise] = None
    outliers: Optional[str] = None
    descreen: Optional[float] = None
    stops: Optional[float] = None
    regions: Optional[int] = None
    min_area: Optional[int] = None
    level: Optional[float] = None
    objects: Optional[bool] = None
    volume: bool = False
    spacing: Optional[tuple[float, float, float]] = None

    def asks_for_regions(self) -> bool:
        return bool(self.regions or self.min_area or self.level or self.preset == "segment")


def wrap_name(wrap: Union[bool, str, None]) -> str:
    return wrap if isinstance(wrap, str) else "xy" if wrap else "none"


def _quantisation(jpeg: Quantisation) -> _library.Quantisation:
    tables = np.array(jpeg.steps, np.uint16).reshape(-1, 64)
    steps = tables[np.minimum(np.arange(3), len(tables) - 1)]
    return _library.Quantisation(tuple(steps.flat), *jpeg.chroma, *(count("origin", place) for place in jpeg.origin))


def _override(options: ImageOptions, settings: Settings) -> None:
    for name, value in vars(settings).items():
        if value is None:
            continue
        if name in ("relative", "round", "per_channel", "soft", "adaptive", "objects"):
            setattr(options, name, bool(value))
        elif name in ("antialias", "chroma", "detail", "tol", "descreen", "stops", "level"):
            setattr(options, name, real(name, value))
        elif name in ("effort", "start", "solver", "outliers"):
            setattr(options, name, choice(name, value))
        elif name == "noise":
            options.noise = _library.ImageNoise(*(real(part, number) for part, number in vars(value).items()))
        elif name in ("regions", "min_area"):
            setattr(options, name, min(count(name, value), 2**32 - 1))
        elif name == "max_steps":
            options.max_steps = count(name, value)
    options.wrap = choice("wrap", wrap_name(settings.wrap))
    model = positive("mu", settings.mu), positive("alpha", settings.alpha), positive("lambda", settings.lambda_)
    call(library.ths_image_set_model, options, *model)


def image_options(settings: Settings, image: Image, mask: Optional[Image] = None) -> ImageOptions:
    """The preset, and the other settings over it."""
    options = ImageOptions()
    library.ths_image_options_init(ctypes.byref(options))
    if mask is not None:
        options.mask = ctypes.pointer(mask)
    if settings.dejpeg is not None:
        options.dejpeg = ctypes.pointer(_quantisation(settings.dejpeg))
    if settings.strength is not None:
        if settings.preset is None:
            raise ValueError("strength is more or less of a preset; give one")
        options.strength = positive("strength", settings.strength)
    if settings.preset is not None:
        call(library.ths_image_preset, options, choice("preset", settings.preset), image)
    _override(options, settings)
    return options


def look_of(options: ImageOptions) -> dict[str, object]:
    """What a preset sets, as settings."""
    names = "mu alpha round antialias chroma detail soft adaptive descreen stops objects level".split()
    noise = Noise(*(getattr(options.noise, name) for name in vars(Noise())))
    return {**{name: getattr(options, name) for name in names}, "noise": noise}
