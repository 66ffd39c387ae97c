"""Finding the sheet of paper in a photograph, and undoing its perspective."""

from __future__ import annotations

from collections.abc import Iterator

import cv2
import numpy as np
from jaxtyping import Float, UInt8

from tabjax.readers.keystone import without_keystone
from tabjax.readers.ocr import find_lines, read_line
from tabjax.readers.straighten import shrunk

_SEARCH_SIDE, _LONGEST_SIDE = 640, 3000  # Pixels.
_LEAST_AREA = 0.08  # Of the photograph.
_LEAST_CONTRAST = 6  # Grey levels, across the sheet's edge.
_SQUARE = 0.004  # Of its length: how far the side of a sheet that lies straight may stray.
_TRIM = 0.004  # Of the sheet, on each side. What is left of the ground would be read as a rule.

Corners = Float[np.ndarray, "4 2"]  # Clockwise from the top left.


def flattened(photo: UInt8[np.ndarray, "y x"]) -> UInt8[np.ndarray, "y2 x2"]:
    """The sheet alone, seen from straight above. A flat scan comes back itself."""
    corners = sheet_corners(photo)
    return without_keystone(photo if corners is None else _sheet(photo, corners))


def _sheet(photo: UInt8[np.ndarray, "y x"], corners: Corners) -> UInt8[np.ndarray, "y2 x2"]:
    top, right, bottom, left = np.linalg.norm(np.roll(corners, -1, 0) - corners, axis=1)
    # Each side keeps the resolution of the sheet's nearer edge.
    size = (
        np.array([top + bottom, left + right]) / 2 * max(top / bottom, bottom / top, left / right, right / left) ** 0.5
    )
    if (reduction := _LONGEST_SIDE / size.max()) < 1:
        small = shrunk(photo, round(reduction * max(photo.shape)))
        photo, corners, size = small, corners * len(small) / len(photo), size * reduction
    flat = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size
    warp = cv2.getPerspectiveTransform(corners.astype(np.float32), flat.astype(np.float32))
    kept = np.vstack([_TRIM * size, (1 - _TRIM) * size])
    if len(outside := _text_outside(photo, corners)):  # What seemed the sheet is a white panel on a tinted page.
        points = cv2.perspectiveTransform(outside[None], warp)[0].clip(-size, 2 * size)
        kept = np.vstack([np.minimum(kept[0], points.min(0)), np.maximum(kept[1], points.max(0))])
    warp = np.array([[1, 0, -kept[0, 0]], [0, 1, -kept[0, 1]], [0, 0, 1]]) @ warp
    shape = (kept[1] - kept[0]).round().astype(int).tolist()
    return cv2.warpPerspective(photo, warp, shape, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)


def sheet_corners(photo: UInt8[np.ndarray, "y x"]) -> Corners | None:
    """None for a scan. A corner may lie outside the picture, and up to two sides may be the picture's own."""
    small = shrunk(photo, _SEARCH_SIDE)
    if min(small.shape) < 64:
        return None
    paper = cv2.medianBlur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8)), 5)  # Without print.
    candidates = [corners for mask in _bright_parts(paper) if (corners := _quadrilateral(mask)) is not None]
    sheets = [corners for corners in candidates if _is_sheet(corners, paper)]
    if not sheets:
        return None
    areas = np.array([cv2.contourArea(corners.astype(np.float32)) for corners in sheets])
    corners = sheets[int(np.argmax(areas > 0.95 * areas.max()))]
    sides = np.sort(np.abs(np.roll(corners, -1, 0) - corners))
    if (sides[:, 0] < _SQUARE * sides[:, 1]).all() and areas.max() > 0.5 * paper.size:
        return None  # A scan with dark borders. Its boxes stay in its own pixels.
    return (corners + 0.5) * np.divide(photo.shape, small.shape)[::-1] - 0.5


def _bright_parts(paper: UInt8[np.ndarray, "y x"]) -> Iterator[UInt8[np.ndarray, "y x"]]:
    """Guesses at the sheet: what is above some brightness, and, for uneven light, what edges enclose."""
    level = cv2.threshold(paper, 0, 1, cv2.THRESH_BINARY | cv2.THRESH_OTSU)[0]
    for threshold in (level, 0.75 * level, (level + float(paper.max())) / 2):
        yield cv2.morphologyEx((paper > threshold).astype(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    for weak in (40, 12):
        edges = cv2.morphologyEx(cv2.Canny(paper, weak, 2 * weak), cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))
        outlines = cv2.findContours(edges, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
        for shapes in (outlines, list(map(cv2.convexHull, outlines))):  # The frame may cut an outline open.
            inside = np.zeros_like(edges)
            for shape in shapes:
                cv2.fillPoly(inside, [shape], 1)
            yield cv2.morphologyEx(inside, cv2.MORPH_OPEN, np.ones((15, 15), np.uint8))


def _quadrilateral(mask: UInt8[np.ndarray, "y x"]) -> Corners | None:
    """Around the largest part of the mask: the longest straight edge in each of four directions, prolonged."""
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    if not contours or cv2.contourArea(contour := max(contours, key=cv2.contourArea)) < _LEAST_AREA * mask.size:
        return None
    starts = cv2.approxPolyDP(cv2.convexHull(contour), 3, True)[:, 0].astype(float)
    vectors, outline = np.roll(starts, -1, 0) - starts, contour[:, 0].astype(np.float32)
    lengths, angles = np.hypot(*vectors.T), np.arctan2(vectors[:, 1], vectors[:, 0])
    weights = lengths * np.where(_on_frame(starts + vectors / 2, mask.shape), 0.2, 1)
    tilt = np.angle((weights * np.exp(4j * angles)).sum()) / 4
    directions, lines = np.round((angles - tilt) / (np.pi / 2)).astype(int) % 4, []
    for direction in range(4):
        if direction not in directions:
            return None
        edge = np.argmax(weights * (directions == direction))
        along = vectors[edge] / lengths[edge]
        near = outline[np.abs((outline - starts[edge]) @ (-along[1], along[0])) < 3]
        dx, dy, x, y = cv2.fitLine(near, cv2.DIST_HUBER, 0, 0.01, 0.01)[:, 0].tolist()
        lines.append((dy, -dx, dx * y - dy * x))
    crossings = np.cross(np.roll(lines, 1, 0), lines)
    return crossings[:, :2] / crossings[:, 2:] if (np.abs(crossings[:, 2]) > 0.6).all() else None


def _on_frame(points: Float[np.ndarray, "point 2"], shape: tuple[int, ...]) -> np.ndarray:
    return ((points < 3) | (points > np.array(shape[::-1]) - 4)).any(1)


def _is_sheet(corners: Corners, paper: UInt8[np.ndarray, "y x"]) -> bool:
    """Whether two sides or more are in view, and the ground is darker along each of them."""
    if not cv2.isContourConvex(corners.astype(np.float32)):
        return False
    in_view = 0
    for start, end in zip(corners, np.roll(corners, -1, 0), strict=True):
        points = np.linspace(start, end, 42)[1:-1]
        points = points[~_on_frame(points, paper.shape)]
        if len(points) < 10:
            continue
        inward = 4 * (end - start)[::-1] * (-1, 1) / np.linalg.norm(end - start)
        inside, outside = (
            paper[tuple((points + step).round().clip(0, np.array(paper.shape[::-1]) - 1).astype(int).T[::-1])]
            for step in (inward, -inward)
        )
        if np.mean(inside.astype(int) - outside >= _LEAST_CONTRAST) < 0.6:
            return False
        in_view += 1
    return in_view >= 2


def _text_outside(photo: UInt8[np.ndarray, "y x"], corners: Corners) -> Float[np.ndarray, "point 2"]:
    """The corners of legible lines around the sheet, which cropping would lose."""
    ground = photo.copy()
    cv2.fillConvexPoly(ground, corners.round().astype(np.int32), int(np.median(photo[::16, ::16])))
    lines = find_lines(ground, quick=True)
    lines = lines[np.argsort(lines[:, 0] - lines[:, 2])][:20]
    readings = [read_line(ground[y0:y1, x0:x1]) for x0, y0, x1, y1 in lines.tolist()]
    legible = np.array([reading.confidence > 0.85 and len(reading.text) >= 4 for reading in readings], bool)
    return (lines if legible.any() else lines[:0])[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2).astype(float)
