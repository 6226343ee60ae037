"""libthsmooth as ctypes sees it. The structs mirror thsmooth.h, and a test compares their layout."""
import ctypes
import os
import sys
from ctypes import (POINTER, c_bool, c_char, c_char_p, c_double, c_float, c_int, c_size_t, c_ssize_t, c_uint32,
                    c_uint64, c_void_p)
from pathlib import Path
from typing import Any

Progress = ctypes.CFUNCTYPE(c_bool, c_void_p, c_double)
Product = ctypes.CFUNCTYPE(c_bool, c_void_p, POINTER(c_double), POINTER(c_double))


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _reserved(words: int) -> tuple[str, Any]:
    return "reserved", c_uint64 * words


class Error(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", c_char * 1020)]


class Control(ctypes.Structure):
    _fields_ = [("threads", c_int), ("max_memory", c_size_t), ("progress", Progress), ("user", c_void_p), _reserved(4)]


class Image(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("type", c_int), *_fields(c_size_t, "width height"), ("channels", c_int),
                ("has_alpha", c_bool), *_fields(c_ssize_t, "pixel_stride row_stride"), *_fields(c_double, "low high"),
                ("depth", c_size_t), ("spacing", c_float * 3), ("reserved_half", c_uint32), _reserved(1)]


class Range(ctypes.Structure):
    _fields_ = [*_fields(c_double, "low high"), ("misfits", c_bool), ("white", c_double), _reserved(1)]


class Quantisation(ctypes.Structure):
    _fields_ = [("steps", ctypes.c_uint16 * 192), *_fields(c_int, "chroma_x chroma_y"),
                *_fields(c_size_t, "origin_x origin_y"), _reserved(4)]


class ImageNoise(ctypes.Structure):
    _fields_ = _fields(c_float, "deviation colour_deviation grain colour_grain level slope bend reserved")


class ImageOptions(ctypes.Structure):
    _fields_ = [*_fields(c_double, "mu alpha"), *_fields(c_int, "start solver effort"), ("tol", c_double),
                ("max_steps", c_size_t), *_fields(c_bool, "per_channel relative energies"),
                *_fields(c_double, "antialias chroma detail"), *_fields(POINTER(Image), "guide mask"),
                ("dejpeg", POINTER(Quantisation)), ("edges", c_void_p), ("control", Control),
                *_fields(c_bool, "round soft adaptive objects"), ("wrap", c_int), ("only", POINTER(Image)),
                ("noise", ImageNoise), ("outliers", c_int), *_fields(c_float, "strength descreen stops"),
                *_fields(c_uint32, "regions min_area"), ("level", c_double), *_fields(c_void_p, "labels contours"),
                _reserved(4)]


class ImageResult(ctypes.Structure):
    _fields_ = [*_fields(c_double, "mu alpha energy lower_bound"), *_fields(c_size_t, "cuts steps"),
                ("energy_by_step", POINTER(c_double)), ("converged", c_bool), ("solver", c_int), ("simd", c_char_p),
                ("threads", c_int), *_fields(c_size_t, "outliers regions"), ("noise", ImageNoise),
                ("warnings", c_char_p), *_fields(c_double, "noise_deviation noise_doubt rounded_light"),
                ("psf", POINTER(Image)), ("psf_kind", c_char_p), ("bands", c_size_t)]


class Setting(ctypes.Structure):
    _fields_ = [*_fields(c_char_p, "name help group"), *_fields(c_int, "type choice"),
                *_fields(c_double, "least most usual alone"), *_fields(c_char_p, "refused_with idle_with label"),
                *_fields(c_double, "slider_least slider_most")]


class Region(ctypes.Structure):
    _fields_ = [("pixels", c_size_t), *_fields(c_double, "x y"), *_fields(c_size_t, "left top width height"),
                ("perimeter", c_double), *_fields(POINTER(c_double), "means deviations"), ("z", c_double),
                *_fields(c_size_t, "front depth"), _reserved(1)]


class Ring(ctypes.Structure):
    _fields_ = [("label", c_uint32), ("is_hole", c_bool), ("count", c_size_t), ("corners", POINTER(c_uint32))]


class Matrix(ctypes.Structure):
    _fields_ = [("data", c_void_p), *_fields(c_size_t, "rows columns"),
                *_fields(c_ssize_t, "row_stride column_stride"), _reserved(4)]


class SignalOptions(ctypes.Structure):
    _fields_ = [*_fields(c_double, "mu alpha lambda_ sigma"), ("method", c_int),
                *_fields(c_size_t, "min_length max_jumps"), ("equalise", c_bool), ("weights", c_void_p),
                ("control", Control), *_fields(c_int, "outliers noise"), ("times", c_void_p),
                *_fields(c_double, "period modulo"), ("trend", c_int), ("reserved_half", c_uint32),
                ("more_periods", c_double * 2), _reserved(9)]


class Segment(ctypes.Structure):
    _fields_ = [*_fields(c_size_t, "row rows"), *_fields(c_double, "level slope deviation"), _reserved(4)]


class Change(ctypes.Structure):
    _fields_ = [*_fields(c_size_t, "row earliest latest"), *_fields(c_double, "before after size error score"),
                _reserved(4)]


class SignalResult(ctypes.Structure):
    _fields_ = [*_fields(c_double, "mu alpha energy"), *_fields(c_size_t, "missing jump_count"),
                ("jumps", POINTER(c_size_t)), ("outlier_count", c_size_t), ("outliers", POINTER(c_size_t)),
                *_fields(c_double, "sigma sigma_ratio correlation"), ("slow_jumps", c_size_t),
                ("drift", POINTER(c_double)), ("segments", POINTER(Segment)), ("kink_count", c_size_t),
                ("kinks", POINTER(c_size_t)), *_fields(POINTER(Change), "jump_changes kink_changes"),
                ("period", c_double), ("season", POINTER(c_double)), ("held", c_size_t),
                *_fields(c_bool, "sought_outliers sought_kinks"), ("periods", c_double * 3)]


class RecoverOptions(ctypes.Structure):
    _fields_ = [*_fields(c_double, "sigma alpha mu rho"), ("weighted", c_bool), ("restarts", c_int), ("seed", c_uint64),
                ("control", Control), *_fields(c_bool, "nonnegative intercept estimate_sigma"), _reserved(15)]


class Operator(ctypes.Structure):
    _fields_ = [*_fields(c_size_t, "rows columns"), *_fields(c_void_p, "starts indices values"),
                *_fields(Product, "apply apply_transposed"), ("user", c_void_p), _reserved(4)]


class RecoverResult(ctypes.Structure):
    _fields_ = [("sparse", c_bool), ("residual", c_double), ("restarts", c_int), ("support_count", c_size_t),
                ("support", POINTER(c_size_t)), ("steps", c_size_t),
                *_fields(POINTER(c_double), "mu_by_step energy_by_step"), ("doubt", c_char_p),
                *_fields(c_double, "sigma intercept"), ("errors", POINTER(c_double))]


CHOICES = ["preset", "solver", "start", "effort", "method", "wrap", "outliers", "noise", "trend", "figures"]

# A pointer is a plain address here. The names lack their prefix, and the result's type comes first.
_SIGNATURES: dict[str, list[Any]] = {
    "version": [c_char_p],
    "free": [None, c_void_p],
    "choice_name": [c_char_p, c_int, c_int],
    "choice_value": [c_int, c_int, c_char_p, c_void_p, c_void_p],
    "choice_help": [c_char_p, c_int, c_int],
    "lambda": [c_double, c_double, c_double],
    "penalty": [c_double, c_double, c_double],
    "threshold": [c_bool, c_double, c_double],
    "prox": [c_double, c_double, c_double, c_double],
    "image_options_init": [None, c_void_p],
    "image_preset": [c_int, c_void_p, c_int, c_void_p, c_void_p],
    "image_set_model": [c_int, c_void_p, c_double, c_double, c_double, c_void_p],
    "image_resolve_relative": [None, c_void_p, c_size_t, c_size_t],
    "image_memory": [c_size_t, *[c_void_p] * 3],
    "image_range": [c_int, *[c_void_p] * 4],
    "smooth_image": [c_int, *[c_void_p] * 5],
    "smooth_frame": [c_int, *[c_void_p] * 6],
    "setting_at": [POINTER(Setting), c_size_t],
    "settings_new": [c_void_p, c_void_p],
    "settings_set": [c_int, c_void_p, c_char_p, c_double, c_void_p],
    "settings_set_data": [c_int, c_void_p, c_char_p, c_void_p, c_void_p],
    "settings_get": [c_double, c_void_p, c_char_p],
    "settings_get_data": [c_void_p, c_void_p, c_char_p],
    "settings_resolve": [c_int, c_void_p, c_void_p, c_size_t, c_void_p],
    "smooth": [c_int, *[c_void_p] * 6],
    "smooth_memory": [c_int, *[c_void_p] * 7],
    "smooth_overlap": [c_int, *[c_void_p] * 5],
    "image_shrink": [c_int, *[c_void_p] * 4],
    "psf_named": [c_int, c_char_p, c_bool, c_void_p, c_void_p],
    "image_labels": [c_int, c_void_p, c_size_t, c_size_t, c_int, *[c_void_p] * 3],
    "image_measure": [c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p],
    "image_outlines": [c_int, c_void_p, c_size_t, c_size_t, *[c_void_p] * 3],
    "image_draw_regions": [c_int, *[c_void_p] * 4],
    "image_draw_contours": [c_int, *[c_void_p] * 4],
    "signal_options_init": [None, c_void_p],
    "smooth_signal": [c_int, *[c_void_p] * 5],
    "recover_options_init": [None, c_void_p],
    "recover": [c_int, *[c_void_p] * 6],
    "recover_operator": [c_int, *[c_void_p] * 6],
}


def _load() -> ctypes.CDLL:
    """THSMOOTH_LIBRARY names another build than the package's own. ctypes releases the GIL in each call."""
    own = Path(__file__).with_name("libthsmooth" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so"))
    loaded = ctypes.CDLL(os.environ.get("THSMOOTH_LIBRARY") or str(own))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(loaded, f"ths_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


library = _load()


def version() -> str:
    return str(library.ths_version().decode())
