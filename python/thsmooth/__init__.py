"""Edge-preserving smoothing, change points and sparse recovery with the truncated Huber penalty.

`smooth` and `segment` take pictures and volumes, `steady` a video, `signal` a measured series, and `recover` a
linear system.
`thsmooth.dask` smooths what does not fit on one machine.
"""
from ._call import DoubtWarning
from ._images import Segmentation, labels, memory, resolve, segment, smooth, steady
from ._keywords import Settings
from ._library import version as _version
from ._penalty import penalty, prox, threshold
from ._recovery import Recovery, recover
from ._signals import Fit, signal, signals
from ._values import Noise, Quantisation

__version__ = _version()
__all__ = ["DoubtWarning", "Fit", "Noise", "Quantisation", "Recovery", "Segmentation", "Settings", "labels", "memory",
           "penalty", "prox", "recover", "resolve", "segment", "signal", "signals", "smooth", "steady", "threshold"]
