"""A PDF page's ruling lines, shaded rectangles and other drawings."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float

from tabjax.readers import limits
from tabjax.readers.pdf_calls import Handle, unchecked

_THICKEST_RULE = 3.01  # Points, with room for rounding; anything thicker is a fill.
_STRAIGHT = 0.6  # Points by which a horizontal or vertical segment may stray.
_MOST_SEGMENTS = 4000  # Longer paths are maps and plots.
_DEEPEST_FORM = 12
_RECTANGLE_SEGMENTS = 5

_page_object, _form_object, _segment = (
    unchecked(function, Handle)
    for function in (raw.FPDFPage_GetObject, raw.FPDFFormObj_GetObject, raw.FPDFPath_GetPathSegment)
)
_kind, _own_matrix = unchecked(raw.FPDFPageObj_GetType), unchecked(raw.FPDFPageObj_GetMatrix)
_object_bounds, _fill_colour = unchecked(raw.FPDFPageObj_GetBounds), unchecked(raw.FPDFPageObj_GetFillColor)
_draw_mode, _count_segments = unchecked(raw.FPDFPath_GetDrawMode), unchecked(raw.FPDFPath_CountSegments)
_segment_point, _segment_kind = unchecked(raw.FPDFPathSegment_GetPoint), unchecked(raw.FPDFPathSegment_GetType)
_count_form_objects = unchecked(raw.FPDFFormObj_CountObjects)

# Room for pdfium's answers. Only one call is made at a time.
_FLOATS, _INTEGERS = (ctypes.c_float * 6)(), (ctypes.c_uint * 4)()
_TO_FLOATS, _TO_INTEGERS = ([ctypes.byref(room, 4 * i) for i in range(4)] for room in (_FLOATS, _INTEGERS))

Affine = tuple[float, float, float, float, float, float]
Box = tuple[float, float, float, float]
Point = tuple[float, float, bool]  # The flag marks the points of a curve.


def page_graphics(
    pdf_page: pdfium.PdfPage, to_display: Float[np.ndarray, "3 3"]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Boxes of rules, fills, other paths and pictures."""
    rules: list[Box] = []
    fills: list[Box] = []
    drawings: list[Box] = []
    pictures: list[Box] = []
    handle = pdf_page.raw
    objects = map(_page_object, itertools.repeat(handle), range(raw.FPDFPage_CountObjects(handle)))
    for item, kind, outer in _leaves(objects, tuple(to_display[:, :2].ravel().tolist()), 0):
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            box = _mapped_box((0, 0, 1, 1), _matrix(item, outer))
            (rules if _is_thin(box) else pictures).append(box)
        else:
            _sort_path(item, outer, rules, fills, drawings)
    return _array(rules), _array(fills), _array(drawings), _array(pictures)


def _array(boxes: list[Box]) -> np.ndarray:
    array = np.array(boxes[: limits.SHAPES_PER_PAGE // 4]).reshape(-1, 4)
    return array[np.isfinite(array).all(1)]


def _leaves(objects: Iterator[Handle], outer: Affine, depth: int) -> Iterator[tuple[Handle, int, Affine]]:
    """Paths and images, also inside form objects, each with the matrix from what holds it to the display."""
    for item in objects:
        kind = _kind(item)
        if kind in (raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_IMAGE):
            yield item, kind, outer
        elif kind == raw.FPDF_PAGEOBJ_FORM and depth < _DEEPEST_FORM:
            inner = map(_form_object, itertools.repeat(item), range(_count_form_objects(item)))
            yield from _leaves(inner, _matrix(item, outer), depth + 1)


def _matrix(item: Handle, outer: Affine) -> Affine:
    _own_matrix(item, _FLOATS)
    (p, q, r, s, t, u), (a, b, c, d, e, f) = _FLOATS[:], outer
    return p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d, t * a + u * c + e, t * b + u * d + f


def _sort_path(path: Handle, outer: Affine, rules: list[Box], fills: list[Box], drawings: list[Box]) -> None:
    _draw_mode(path, *_TO_INTEGERS[:2])
    fill_mode, stroked = _INTEGERS[:2]
    filled = fill_mode and _fill_colour(path, *_TO_INTEGERS) and _INTEGERS[3] > 0
    white, n_segments = min(_INTEGERS[:3]) >= 253, _count_segments(path)
    if filled and not stroked and 3 < n_segments <= _RECTANGLE_SEGMENTS:  # How most programs draw rules.
        _object_bounds(path, *_TO_FLOATS)
        if _is_thin(box := _mapped_box(_FLOATS[:4], outer)):
            rules.append(box)
            return
    subpaths = _subpaths(path, n_segments, _matrix(path, outer))
    if filled and len(subpaths) == 2 and (border := _border(*map(_bounds, subpaths))):
        rules.extend(border)
        return
    for points in subpaths:
        box = _bounds(points)
        if _is_thin(box):
            (rules if filled or stroked else drawings).append(box)
            continue
        sides = [
            (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
            for (x0, y0, _), (x1, y1, curved) in zip(points, points[1:], strict=False)
            if not curved and min(abs(x1 - x0), abs(y1 - y0)) <= _STRAIGHT
        ]
        # Rounded corners leave most of the outline straight.
        straight = sum(x1 - x0 + y1 - y0 for x0, y0, x1, y1 in sides)
        boxlike = straight >= 0.7 * sum(
            abs(q[0] - p[0]) + abs(q[1] - p[1]) for p, q in zip(points, points[1:], strict=False)
        )
        if not boxlike:
            drawings.append(box)
        else:
            if stroked:
                rules.extend(side for side in sides if side[2] - side[0] + side[3] - side[1] > _STRAIGHT)
            if filled and not white:
                fills.append(box)


def _border(one: Box, other: Box) -> list[Box]:
    """The sides of a frame that is filled between two outlines, which is how browsers draw borders."""
    outer, inner = sorted((one, other), key=lambda box: box[0] + box[1] - box[2] - box[3])
    widths = (inner[0] - outer[0], inner[1] - outer[1], outer[2] - inner[2], outer[3] - inner[3])
    large = min(inner[2] - inner[0], inner[3] - inner[1]) > 4 * _THICKEST_RULE  # Not the outline of a letter.
    if not large or not all(-0.01 <= width <= _THICKEST_RULE for width in widths):
        return []
    x0, y0, x1, y1 = outer
    sides = (x0, y0, inner[0], y1), (x0, y0, x1, inner[1]), (inner[2], y0, x1, y1), (x0, inner[3], x1, y1)
    return [side for side, width in zip(sides, widths, strict=True) if width > 0.01]


def _subpaths(path: Handle, n_segments: int, matrix: Affine) -> list[list[Point]]:
    subpaths: list[list[Point]] = []
    (a, b, c, d, e, f), (to_x, to_y, _, _) = matrix, _TO_FLOATS
    for i in range(min(n_segments, _MOST_SEGMENTS)):
        segment = _segment(path, i)
        _segment_point(segment, to_x, to_y)
        kind, x, y = _segment_kind(segment), _FLOATS[0], _FLOATS[1]
        if kind == raw.FPDF_SEGMENT_MOVETO or not subpaths:
            subpaths.append([])
        subpaths[-1].append((a * x + c * y + e, b * x + d * y + f, kind == raw.FPDF_SEGMENT_BEZIERTO))
    return [points for points in subpaths if len(points) > 1]


def _mapped_box(box: Sequence[float], matrix: Affine) -> Box:
    (x0, y0, x1, y1), (a, b, c, d, e, f) = box, matrix
    xs = a * x0 + c * y0 + e, a * x1 + c * y0 + e, a * x0 + c * y1 + e, a * x1 + c * y1 + e
    ys = b * x0 + d * y0 + f, b * x1 + d * y0 + f, b * x0 + d * y1 + f, b * x1 + d * y1 + f
    return min(xs), min(ys), max(xs), max(ys)


def _bounds(points: list[Point]) -> Box:
    xs, ys, _ = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _is_thin(box: Box) -> bool:
    return min(box[2] - box[0], box[3] - box[1]) <= _THICKEST_RULE
