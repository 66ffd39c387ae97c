"""A PDF page's ruling lines, shaded rectangles and other drawings."""

from __future__ import annotations

import ctypes
import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float

from tabjax.readers import limits
from tabjax.readers.pdf_calls import Handle, unchecked

PICTURE, GRADIENT = -1, -2  # In place of an area's opacity.
EVERYWHERE = (-limits.COORDINATE, -limits.COORDINATE, limits.COORDINATE, limits.COORDINATE)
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
_clip_path = unchecked(raw.FPDFPageObj_GetClipPath, Handle)
_clip_segment = unchecked(raw.FPDFClipPath_GetPathSegment, Handle)
_count_clip_paths = unchecked(raw.FPDFClipPath_CountPaths)
_count_clip_segments = unchecked(raw.FPDFClipPath_CountPathSegments)

# Room for pdfium's answers. Only one call is made at a time.
_FLOATS, _INTEGERS = (ctypes.c_float * 6)(), (ctypes.c_uint * 4)()
_TO_FLOATS, _TO_INTEGERS = ([ctypes.byref(room, 4 * i) for i in range(4)] for room in (_FLOATS, _INTEGERS))

Affine = tuple[float, float, float, float, float, float]
Box = tuple[float, float, float, float]
Point = tuple[float, float, bool]  # The flag marks the points of a curve.


@dataclasses.dataclass
class Graphics:
    """What a page paints besides text, and in which order it paints everything."""

    rules: list[Box] = dataclasses.field(default_factory=list)
    fills: list[Box] = dataclasses.field(default_factory=list)
    curves: list[Box] = dataclasses.field(default_factory=list)
    pictures: list[Box] = dataclasses.field(default_factory=list)
    # Whatever may hide text or show it up: its box, its place in the order, and red, green, blue and opacity.
    areas: list[tuple[float, ...]] = dataclasses.field(default_factory=list)
    text_order: dict[int, int] = dataclasses.field(default_factory=dict)  # By the address of a text object.
    text_forms: dict[int, Form] = dataclasses.field(default_factory=dict)  # The same, for those inside a form.


class Form(NamedTuple):
    """What holds an object: the page or a form object."""

    to_display: Affine
    clip: Box


def page_graphics(pdf_page: pdfium.PdfPage, to_display: Float[np.ndarray, "3 3"]) -> Graphics:
    graphics = Graphics()
    handle = ctypes.byref(pdf_page.raw.contents)
    objects = map(_page_object, itertools.repeat(handle), range(raw.FPDFPage_CountObjects(pdf_page)))
    _collect(objects, _page_form(to_display), 0, graphics)
    return graphics


def text_clips(
    items: list[Handle], graphics: Graphics, to_display: Float[np.ndarray, "3 3"]
) -> Float[np.ndarray, "item 4"] | None:
    """The box outside which nothing of each text object shows; None if none is clipped."""
    counts = np.fromiter(map(_count_clip_paths, map(_clip_path, items)), int, len(items))
    if not graphics.text_forms and counts.max() <= 0:
        return None
    page, clips = _page_form(to_display), np.tile(EVERYWHERE, (len(items), 1))
    known: dict[tuple[int, Affine], Box] = {}
    for index in range(len(items)) if graphics.text_forms else np.flatnonzero(counts > 0).tolist():
        clips[index] = _clip_box(items[index], graphics.text_forms.get(items[index].value or 0, page), known)
    return clips


def object_bounds(item: Handle) -> list[float]:
    """In the space of the page or form that holds the object."""
    _object_bounds(item, *_TO_FLOATS)
    return _FLOATS[:4]


def text_box(address: int, graphics: Graphics, to_display: Float[np.ndarray, "3 3"]) -> Box:
    form = graphics.text_forms.get(address) or _page_form(to_display)
    return _mapped_box(object_bounds(Handle(address)), form.to_display)


def _page_form(to_display: Float[np.ndarray, "3 3"]) -> Form:
    return Form(tuple(to_display[:, :2].ravel().tolist()), EVERYWHERE)


def _clip_box(item: Handle, form: Form, known: dict[tuple[int, Affine], Box]) -> Box:
    """The box outside which nothing of the object shows. `known` keeps the paths that objects share."""
    clip, (x0, y0, x1, y1) = _clip_path(item), form.clip
    for path in range(_count_clip_paths(clip)):
        key = (_clip_segment(clip, path, 0).value, form.to_display)
        if key not in known:
            segments = (_clip_segment(clip, path, i) for i in range(_count_clip_segments(clip, path)))
            points = [point for points in _subpaths(segments, form.to_display) for point in points]
            known[key] = _bounds(points) if points else EVERYWHERE
        left, top, right, bottom = known[key]
        x0, y0, x1, y1 = max(x0, left), max(y0, top), min(x1, right), min(y1, bottom)
    return x0, y0, x1, y1


def box_array(boxes: list[Box]) -> np.ndarray:
    return np.array(boxes[: limits.SHAPES_PER_PAGE // 4]).reshape(-1, 4)


def _collect(objects: Iterator[Handle], form: Form, depth: int, graphics: Graphics) -> None:
    text_order, areas, outer = graphics.text_order, graphics.areas, form.to_display
    for item in objects:
        kind = _kind(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            text_order[item.value or 0] = len(text_order)
            if depth:
                graphics.text_forms[item.value or 0] = form
        elif kind == raw.FPDF_PAGEOBJ_PATH:
            _sort_path(item, outer, graphics)
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            box = _mapped_box((0, 0, 1, 1), _matrix(item, outer))
            areas.append((*box, len(text_order), 0, 0, 0, PICTURE))
            (graphics.rules if _is_thin(box) else graphics.pictures).append(box)
        elif kind == raw.FPDF_PAGEOBJ_SHADING:
            _object_bounds(item, *_TO_FLOATS)
            areas.append((*_mapped_box(_FLOATS[:4], outer), len(text_order), 0, 0, 0, GRADIENT))
        elif kind == raw.FPDF_PAGEOBJ_FORM and depth < _DEEPEST_FORM:
            inner = map(_form_object, itertools.repeat(item), range(_count_form_objects(item)))
            _collect(inner, Form(_matrix(item, outer), _clip_box(item, form, {})), depth + 1, graphics)


def _matrix(item: Handle, outer: Affine) -> Affine:
    _own_matrix(item, _FLOATS)
    (p, q, r, s, t, u), (a, b, c, d, e, f) = _FLOATS[:], outer
    return p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d, t * a + u * c + e, t * b + u * d + f


def _sort_path(path: Handle, outer: Affine, graphics: Graphics) -> None:
    rules, fills, drawings = graphics.rules, graphics.fills, graphics.curves
    _draw_mode(path, *_TO_INTEGERS[:2])
    fill_mode, stroked = _INTEGERS[:2]
    filled = fill_mode and _fill_colour(path, *_TO_INTEGERS) and _INTEGERS[3] > 0
    colour, n_segments = _INTEGERS[:], _count_segments(path)
    if filled and not stroked and 3 < n_segments <= _RECTANGLE_SEGMENTS:  # How most programs draw rules.
        _object_bounds(path, *_TO_FLOATS)
        if _is_thin(box := _mapped_box(_FLOATS[:4], outer)):
            rules.append(box)
            return
    segments = map(_segment, itertools.repeat(path), range(min(n_segments, _MOST_SEGMENTS)))
    subpaths = _subpaths(segments, _matrix(path, outer))
    if filled and len(subpaths) == 2 and (border := _border(*map(_bounds, subpaths))):
        rules.extend(border)
        return
    for points in subpaths:
        box = _bounds(points)
        if _is_thin(box):
            (rules if filled or stroked else drawings).append(box)
            continue
        if filled:
            graphics.areas.append((*box, len(graphics.text_order), *colour))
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
            if filled and min(colour[:3]) < 253:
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


def _subpaths(segments: Iterator[Handle], matrix: Affine) -> list[list[Point]]:
    subpaths: list[list[Point]] = []
    (a, b, c, d, e, f), (to_x, to_y, _, _) = matrix, _TO_FLOATS
    for segment in segments:
        _segment_point(segment, to_x, to_y)
        kind, x, y = _segment_kind(segment), _FLOATS[0], _FLOATS[1]
        if kind == raw.FPDF_SEGMENT_MOVETO or not subpaths:
            subpaths.append([])
        subpaths[-1].append((a * x + c * y + e, b * x + d * y + f, kind == raw.FPDF_SEGMENT_BEZIERTO))
    return [points for points in subpaths if len(points) > 1]


def _mapped_box(box: Sequence[float], matrix: Affine) -> Box:
    (x0, y0, x1, y1), (a, b, c, d, e, f) = box, matrix
    if b == c == 0:
        x0, y0, x1, y1 = a * x0 + e, d * y0 + f, a * x1 + e, d * y1 + f
        return (x0 if x0 < x1 else x1), (y0 if y0 < y1 else y1), (x1 if x0 < x1 else x0), (y1 if y0 < y1 else y0)
    xs = a * x0 + c * y0 + e, a * x1 + c * y0 + e, a * x0 + c * y1 + e, a * x1 + c * y1 + e
    ys = b * x0 + d * y0 + f, b * x1 + d * y0 + f, b * x0 + d * y1 + f, b * x1 + d * y1 + f
    return min(xs), min(ys), max(xs), max(ys)


def _bounds(points: list[Point]) -> Box:
    xs, ys, _ = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _is_thin(box: Box) -> bool:
    return box[2] - box[0] <= _THICKEST_RULE or box[3] - box[1] <= _THICKEST_RULE
