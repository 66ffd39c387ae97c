"""Perspective told from the print alone, for a photograph that does not show the sheet's edges."""

from __future__ import annotations

import functools
import itertools

import cv2
import numpy as np
from jaxtyping import Float, UInt8

from tabjax.readers.straighten import shrunk

_SIDE = 1200  # Pixels.
_POINTS = 12_000
# From coarse to fine: pixels to a band, and the changes of slope and taper to try. A taper is the share by which
# lines draw apart over the picture's longer side.
_SEARCHES = [
    (8, np.linspace(-0.25, 0.25, 21), np.linspace(-0.36, 0.36, 9)),
    (3, np.linspace(-0.02, 0.02, 9), np.linspace(-0.06, 0.06, 7)),
    (1.5, np.linspace(-0.004, 0.004, 9), np.linspace(-0.012, 0.012, 5)),
]
_LEAST_TAPER = 0.02
_LEAST_GAIN = 1.3  # In sharpness, over merely turning the picture. A flat scan gains nothing.


def without_keystone(photo: UInt8[np.ndarray, "y x"]) -> UInt8[np.ndarray, "y2 x2"]:
    """The picture with its rows, and its columns, parallel. If they are already, it comes back itself."""
    small = shrunk(photo, _SIDE)
    ink = cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, np.ones((9, 9), np.uint8)) > 40
    y, x = np.divmod(np.flatnonzero(ink), ink.shape[1])
    if len(x) < 2000:
        return photo
    random = np.random.default_rng(0)
    chosen = random.permutation(len(x))[:_POINTS]
    x, y = (np.stack([x[chosen], y[chosen]]).T + random.random((len(chosen), 2)) - np.divide(small.shape[::-1], 2)).T
    x, y = ((values / max(small.shape)).astype(np.float32) for values in (x, y))
    (row_slope, row_taper, row_gain), (column_slope, column_taper, column_gain) = _pencil(x, y), _pencil(y, x)
    if max(row_gain, column_gain) < _LEAST_GAIN:
        return photo
    # Text without columns shows none, so the weaker direction is only made square to the other.
    if column_gain < _LEAST_GAIN and abs(row_slope + column_slope) > 0.1:
        column_slope, column_taper = -row_slope, 0
    if row_gain < _LEAST_GAIN and abs(row_slope + column_slope) > 0.1:
        row_slope, row_taper = -column_slope, 0
    side, (height, width) = max(photo.shape), photo.shape
    centred = np.array([[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, side]]) / side
    # Each family of lines meets in a point; the warp sends both points to infinity along the axes.
    vanishing = np.array([[1, column_slope, 0], [row_slope, 1, 0], [-row_taper, -column_taper, 1]])
    warp = np.diag([side, side, 1]) @ np.linalg.inv(vanishing) @ centred
    corners = cv2.perspectiveTransform(np.array([[[0, 0], [width, 0], [width, height], [0, height]]], float), warp)[0]
    low, high = corners.min(0).clip(-side), corners.max(0).clip(max=side)
    warp = np.array([[1, 0, -low[0]], [0, 1, -low[1]], [0, 0, 1]]) @ warp
    size = (high - low).round().astype(int).tolist()
    return cv2.warpPerspective(photo, warp, size, flags=cv2.INTER_CUBIC, borderValue=float(np.median(small)))


def _pencil(along: Float[np.ndarray, " point"], across: Float[np.ndarray, " point"]) -> tuple[float, float, float]:
    """Slope and taper of the converging lines on which the points lie most sharply, and the gain over parallel ones."""

    sheared = functools.cache(lambda slope: across - slope * along)
    spread = functools.cache(lambda taper: 1 + taper * along)

    @functools.cache
    def sharpness(band: float, pencil: tuple[float, float]) -> float:
        slope, taper = pencil
        counts = np.bincount(((sheared(slope) / spread(taper) + 2) * (_SIDE / band)).astype(int))
        steps = counts[1:] - counts[:-1]
        return float(steps @ steps)

    def sharpest(tapered: bool) -> tuple[float, float]:
        best = 0.0, 0.0
        for band, slopes, tapers in _SEARCHES:
            tried = itertools.product(best[0] + slopes, best[1] + tapers if tapered else [0.0])
            best = max(((float(slope), float(taper)) for slope, taper in tried), key=functools.partial(sharpness, band))
        return best

    parallel, converging = sharpest(tapered=False), sharpest(tapered=True)
    gain = sharpness(_SEARCHES[-1][0], converging) / sharpness(_SEARCHES[-1][0], parallel)
    return (*converging, gain) if gain > 1.05 and abs(converging[1]) > _LEAST_TAPER else (*parallel, 1.0)
