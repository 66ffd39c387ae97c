"""Measuring a scan's skew, turning it, and turning boxes back."""

from __future__ import annotations

import dataclasses

import cv2
import numpy as np
from jaxtyping import Float, UInt8

from tabjax.readers.rulings import ruling_lines

_GREATEST_SKEW = 15.0  # Degrees.
_LONGEST_SIDE = 4200  # Pixels: A4 at 360 dpi. More only costs time.


@dataclasses.dataclass(frozen=True)
class Straightened:
    """A scan turned so that writing which ran at `angle` degrees clockwise runs along the x axis."""

    image: UInt8[np.ndarray, "y x"]
    angle: float
    to_scan: Float[np.ndarray, "2 3"]

    def boxes_in_scan(self, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
        corners = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2) @ self.to_scan[:, :2].T + self.to_scan[:, 2]
        return np.hstack([corners.min(1), corners.max(1)]).astype(np.float32)


def straightened(scan: UInt8[np.ndarray, "y x"], angle: float) -> Straightened:
    small = shrunk(scan, _LONGEST_SIDE)
    size = np.array(small.shape[::-1])
    turn = cv2.getRotationMatrix2D((0, 0), angle, 1)[:, :2]
    new_size = (np.abs(turn) @ size).round().astype(int)
    # OpenCV counts from the centres of pixels, and boxes from their edges.
    warp = np.column_stack([turn, (new_size - 1) / 2 - turn @ (size - 1) / 2])
    paper = float(np.median(small[::8, ::8]))
    image = cv2.warpAffine(small, warp, new_size.tolist(), flags=cv2.INTER_CUBIC, borderValue=paper) if angle else small
    back = np.column_stack([turn.T, size / 2 - turn.T @ new_size / 2])
    return Straightened(image, angle % 360, back * (scan.shape[::-1] / size)[:, None])


def skew(scan: UInt8[np.ndarray, "y x"]) -> float:
    """The small clockwise angle at which ink falls into the sharpest rows or columns."""
    small = shrunk(scan, 1400)
    ink = cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, np.ones((9, 9), np.uint8))
    y, x = np.divmod(np.flatnonzero(ink > 40), ink.shape[1])
    if len(x) < 100:
        return 0.0
    # Points on the pixel grid would favour 0 degrees, so each is moved about within its pixel.
    random = np.random.default_rng(0)
    chosen = random.permutation(len(x))[:60_000]
    points = np.stack([x[chosen], y[chosen]]) + random.random((2, len(chosen)))

    def sharpest(angles: np.ndarray, band: float, points: np.ndarray) -> float:
        def sharpness(angle: float) -> float:
            turned = cv2.getRotationMatrix2D((0, 0), angle, 1 / band)[:, :2] @ points + 3000
            return sum(float(np.square(np.diff(np.bincount(axis.astype(int)))).sum()) for axis in turned)

        return max(angles.tolist(), key=sharpness)

    rough = sharpest(np.linspace(-_GREATEST_SKEW, _GREATEST_SKEW, 61), 4, points[:, :15_000])
    best = sharpest(rough + np.linspace(-0.6, 0.6, 25), 1, points)
    return round(best, 2) if abs(best) > 0.07 else 0.0


def scan_rules(scan: UInt8[np.ndarray, "y x"]) -> Float[np.ndarray, "rule 4"]:
    """The boxes around the rules of a scan that may be skewed."""
    view = straightened(scan, skew(scan))
    return view.boxes_in_scan(ruling_lines(view.image))


def shrunk(image: UInt8[np.ndarray, "y x"], longest: int) -> UInt8[np.ndarray, "y x"]:
    scale = longest / max(image.shape)
    size = [max(round(side * scale), 1) for side in image.shape[::-1]]
    if scale < 0.5 and min(image.shape) > 1:  # Exact halving is several times quicker than any other scale.
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return image if scale >= 1 else cv2.resize(image, size, interpolation=cv2.INTER_AREA)
