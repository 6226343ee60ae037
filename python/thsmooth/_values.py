"""The values of settings that are more than a number."""
from collections.abc import Sequence
from dataclasses import dataclass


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
