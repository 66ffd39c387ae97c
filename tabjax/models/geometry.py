"""How two words lie to each other, from their layout rows, and how two runs do. For JAX or NumPy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from jaxtyping import Float

from tabjax.geometry.walls import FAR
from tabjax.graphs.unified import GRID
from tabjax.graphs.unified_1 import BOX, FILLS, OVERLINE, PHRASE, RULES, UNDERLINE

if TYPE_CHECKING:
    from jaxtyping import ArrayLike


def pair_geometry(own: Float[ArrayLike, "... layout"], other: Float[ArrayLike, "... layout"]) -> Any:
    """Offsets, gaps, alignment, and the rules and fill edges between the two, on the last axis."""
    xp = _library(own)
    a, b = xp.moveaxis(own, -1, 0), xp.moveaxis(other, -1, 0)
    dx0, dy0, dx1, dy1, phrase_dx0, phrase_dx1 = b[: PHRASE.stop] - a[: PHRASE.stop]
    dx, dy, phrase_dx = (dx0 + dx1) / 2, (dy0 + dy1) / 2, (phrase_dx0 + phrase_dx1) / 2
    x_gap, y_gap, phrase_gap = _gap(a[0], a[2], b[0], b[2]), _gap(a[1], a[3], b[1], b[3]), _gap(*a[PHRASE], *b[PHRASE])
    features = [
        *(_squashed(offset, 1.5) for offset in (dx0, dx1, dy, phrase_dx0, phrase_dx1, phrase_dx)),
        *(_squashed(offset, 12) for offset in (dx, dy, x_gap, phrase_gap)),
        *(_squashed(gap, 0.7) for gap in (x_gap, y_gap, phrase_gap)),
        _squashed(y_gap, 3),
        _squashed(dy1 - dy0, 0.3),
        *(_aligned(offset, 0.2) for offset in (dx0, dx1, dy1, phrase_dx0, phrase_dx1, phrase_dx)),
    ]
    for here, there in ((a, b), (b, a)):
        x0, y0, x1, y1 = there[BOX]
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        for left, top, right, bottom in (here[RULES], here[FILLS]):
            features += [(x < left) | (x > right), (y < top) | (y > bottom)]
        features += [(x < start) | (x > end) for start, end in (here[OVERLINE], here[UNDERLINE])]
    if len(a) > GRID:  # Weights format 2.
        same_walls = (abs(a[RULES] - b[RULES]) < 0.1) & (abs(a[RULES]) < FAR)
        features += [(a[GRID] == b[GRID]) & (a[GRID] > 0), a[GRID] != b[GRID]]
        features += [same_walls[0] & same_walls[2], same_walls[1] & same_walls[3]]
    return xp.moveaxis(xp.array(features, a.dtype), 0, -1)


def attention_bias(layout: Float[ArrayLike, "window seat layout"], in_columns: bool) -> Any:
    """Each head's leaning, as [window, head, seat, seat]. Learning it would cost as much as the attention itself."""
    xp = _library(layout)
    columns = xp.moveaxis(layout, -1, 0)
    a, b = columns[..., :, None], columns[..., None, :]
    dy = (b[1] + b[3] - a[1] - a[3]) / 2
    phrase_gap = xp.maximum(_gap(*a[PHRASE], *b[PHRASE]), 0)
    if in_columns:
        off_column = _squashed(phrase_gap, 0.5)
        misaligned = 1 - _aligned(xp.minimum(*xp.abs(b[PHRASE] - a[PHRASE])), 0.3)
        distances = [off_column + (dy > -0.5), off_column + (dy < 0.5), misaligned]
    else:
        off_line, half = 1 - _aligned(dy, 0.6), xp.float32(0.5)
        nearby = _squashed(xp.abs(dy) + phrase_gap / 4, 3)
        distances = [off_line + (b[0] > a[0]) * half, off_line + (b[0] < a[0]) * half, nearby]
    return -6 * xp.stack([*distances, xp.full_like(dy, 0.5)], 1)


def run_geometry(
    boxes: Float[ArrayLike, "... run 4"], walls: Float[ArrayLike, "... run 4"], room: Float[ArrayLike, "... run 8"]
) -> tuple[Any, Any]:
    """How every two runs lie to each other, as [..., run, other, feature], and each head's first leaning."""
    xp = _library(boxes)
    a, (left, top, right, bottom), room = (xp.moveaxis(array, -1, 0)[..., None] for array in (boxes, walls, room))
    b = a.mT
    dx0, dy0, dx1, dy1 = b - a
    dx, dy, x, y = (dx0 + dx1) / 2, (dy0 + dy1) / 2, (b[0] + b[2]) / 2, (b[1] + b[3]) / 2
    x_gap, y_gap, above, below = _gap(a[0], a[2], b[0], b[2]), _gap(a[1], a[3], b[1], b[3]), a[1] - b[3], b[1] - a[3]
    scaled = ((dy, 1.5), (dy, 12), (dx, 15), (dx0, 3), (dx1, 3), (x_gap, 1), (y_gap, 1), (y_gap, 20))
    far_across, far_down, on_line = _squashed(x_gap, 10), _squashed(y_gap, 5), _aligned(dy, 0.6)
    features = [
        *(_squashed(*pair) for pair in scaled),
        *(far_across, far_down, on_line, _aligned(dx0, 0.6), _aligned(dx1, 0.6), _aligned(dx, 1)),
        *((x < left) | (x > right), (y < top) | (y > bottom)),
        # Whether the other is the next run above or below: of all, and of those that face this one.
        *(_aligned(gap - free, 0.6) for gap, free in ((above, room[1]), (below, room[3]))),
        *(_aligned(gap - free, 0.6) * (x_gap < 0) for gap, free in ((above, room[5]), (below, room[7]))),
    ]
    leanings = [-3 * (far_across + far_down), 4 * on_line, -4 * far_down, xp.zeros_like(dy)]
    return xp.moveaxis(xp.array(features, a.dtype), 0, -1), xp.stack(leanings)


def _library(array: Any) -> Any:
    return array.__array_namespace__()


def _gap(start: Any, end: Any, other_start: Any, other_end: Any) -> Any:
    """Negative where the intervals overlap."""
    return _library(start).maximum(other_start - end, start - other_end)


def _squashed(offset: Any, scale: float) -> Any:
    return offset / (abs(offset) + scale)


def _aligned(offset: Any, tolerance: float) -> Any:
    return 1 / (1 + (offset / tolerance) ** 2)
