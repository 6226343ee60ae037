"""The keywords of `smooth` and `segment`. scripts/keywords.py writes this file from the library's table."""
from dataclasses import dataclass
from typing import Literal, Optional, TypedDict, Union

from numpy.typing import ArrayLike

from ._arrays import Range
from ._call import ProgressCallable
from ._values import Noise, Quantisation


class Keywords(TypedDict, total=False):
    mu: Optional[float]
    alpha: Optional[float]
    lambda_: Optional[float]
    preset: Optional[str]
    relative: Optional[bool]
    round: Optional[bool]
    antialias: Optional[float]
    chroma: Optional[float]
    detail: Optional[float]
    per_channel: Optional[bool]
    wrap: Optional[Union[bool, str]]
    dejpeg: Optional[Quantisation]
    range: Optional[Union[Range, Literal["auto"]]]
    has_alpha: bool
    effort: Optional[str]
    start: Optional[str]
    solver: Optional[str]
    tol: Optional[float]
    max_steps: Optional[int]
    threads: Optional[int]
    max_memory: Optional[int]
    progress: Optional[ProgressCallable]
    strength: Optional[float]
    soft: Optional[bool]
    adaptive: Optional[bool]
    noise: Optional[Noise]
    outliers: Optional[str]
    descreen: Optional[float]
    stops: Optional[float]
    regions: Optional[int]
    min_area: Optional[int]
    level: Optional[float]
    objects: Optional[bool]
    volume: bool
    spacing: Optional[tuple[float, float, float]]
    sigma: Optional[float]
    only: Optional[ArrayLike]
    psf: Optional[Union[ArrayLike, str]]
    deblur: Optional[float]
    colours: Optional[int]
    figures: Optional[str]
    exact: Optional[bool]


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `smooth` and `segment`, under the program's names. None means the default.

    Parameters
    ----------
    mu : float
        Neighbours in the result that differ by more have an edge between them; black to white is 1, and less is
        flatter; default 0.03.
    alpha : float
        The weight of the input: less is smoother, with fewer edges; default 200.
    lambda_ : float
        The smoothing radius squared, 2/(alpha mu^2); replaces mu, or alpha if mu is given.
    preset : str
        Settings for a job, which the others override: "denoise", "clipart", "texture", "cartoon", "enhance",
        "photo", "hdr", "segment", "cells", "ink", "exact", "deblur".
    relative : bool
        Read mu and alpha as meant for one megapixel, so that all sizes look alike.
    round : bool
        Let outlines follow curves, where strong settings would give boxes and stairs.
    antialias : float
        Soften the stairs along edges, from 0 to 1.
    chroma : float
        The weight of colour against brightness; default 1.
    detail : float
        How much detail to put back: 0 none, 1 all, more to boost it.
    per_channel : bool
        Give each channel its own edges.
    wrap : Union[bool, str]
        Join opposite sides, for a tiling texture or a panorama: "none", "x", "y", "xy".
    dejpeg : Quantisation
        Keep the result true to what this JPEG stored.
    range : Union[Range, Literal["auto"]]
        The values that count as black and white; by default the whole of uint8 and uint16, and else 0 and 1.
    has_alpha : bool
        The last channel is an opacity, which weights the pixels and is copied.
    effort : str
        Normal goes on until neither the picture nor its edges change; fast may stop before that; best searches
        longer, and reports how good the result is: "fast", "normal", "best".
    start : str
        The first edges: searched for, the input's own, or none: "search", "input", "zero".
    solver : str
        The linear solver: "auto", "iterative", "fft", "cholmod".
    tol : float
        The largest error allowed; by default 5e-4 for 8-bit output, and else 2e-5.
    max_steps : int
        Stop after so many steps of descent; default 100000.
    threads : int
        By default one a core; the result is the same for any.
    max_memory : int
        In bytes.
    progress : ProgressCallable
        Gets the share of the work done, from 0 to 1; if it raises, the call stops.
    strength : float
        More or less of the preset; default 1.
    soft : bool
        Let each edge keep the width that it has in the input.
    adaptive : bool
        Judge contrast against brightness, so that dark parts are drawn too.
    noise : Noise
        Remove this noise, which the denoise preset measures.
    outliers : str
        Hot pixels: auto drops them when noise is removed, and keep spares stars: "auto", "drop", "keep".
    descreen : float
        First blur by so many pixels, against the dots of a print.
    stops : float
        Map linear light to sRGB, and cut its broad contrast to so many stops.
    regions : int
        Merge until so many connected regions are left, and smooth within them.
    min_area : int
        Merge away the regions of fewer pixels, and smooth within the rest.
    level : float
        Merge away the borders up to this strength, which is over 0 and at most 1.
    objects : bool
        Merge by what tells objects apart, and not by mean colour.
    volume : bool
        Take the last three axes, apart from the channels, as one volume.
    spacing : tuple[float, float, float]
        The size of its voxels along z, y and x, in any unit.
    sigma : float
        The deviation of the noise to remove, where black to white is 1; by default it is measured.
    only : ArrayLike
        Change the picture only where this one is light.
    psf : Union[ArrayLike, str]
        The blur to undo: an array of shape (H, W) or (Z, H, W), "gauss:SIGMA", "gauss:Z,Y,X" or "disc:RADIUS".
    deblur : float
        First undo a photo's blur, which is found unless psf gives it; more is sharper and noisier.
    colours : int
        Give the regions at most so many flat colours, and join neighbours of one colour.
    figures : str
        Find bright cells on a dark ground, or ink on paper; the ground gets the label 0: "none", "cells", "ink".
    exact : bool
        Smooth nothing; regions are the parts of one colour.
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
    wrap: Optional[Union[bool, str]] = None
    dejpeg: Optional[Quantisation] = None
    range: Optional[Union[Range, Literal["auto"]]] = None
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
    sigma: Optional[float] = None
    only: Optional[ArrayLike] = None
    psf: Optional[Union[ArrayLike, str]] = None
    deblur: Optional[float] = None
    colours: Optional[int] = None
    figures: Optional[str] = None
    exact: Optional[bool] = None

    def asks_for_regions(self) -> bool:
        named = self.preset in ("segment", "cells", "ink") or self.figures not in (None, "none")
        return bool(self.regions or self.min_area or self.level or self.colours or named)
