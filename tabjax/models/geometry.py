"""How two words lie to each other, from their layout rows (see graphs.unified), and how two runs do."""

from __future__ import annotations

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from tabjax.geometry.walls import FAR
from tabjax.graphs.unified import GRID
from tabjax.graphs.unified_1 import BOX, FILLS, OVERLINE, PHRASE, RULES, UNDERLINE


def pair_geometry(own: Float[ArrayLike, "... layout"], other: Float[ArrayLike, "... layout"]) -> Any:
    """Offsets, gaps, alignment, and the rules and fill edges between the two, on the last axis. For JAX or NumPy."""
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


def attention_bias(
    layout: Float[Array, "window seat layout"], in_columns: bool
) -> Float[Array, "window head seat seat"]:
    """Each head's leaning. It is fixed, because learning it would cost as much as the attention itself."""
    columns = jnp.moveaxis(layout, -1, 0)
    a, b = columns[..., :, None], columns[..., None, :]
    dy = (b[1] + b[3] - a[1] - a[3]) / 2
    phrase_gap = jnp.maximum(_gap(*a[PHRASE], *b[PHRASE]), 0)
    if in_columns:
        off_column = _squashed(phrase_gap, 0.5)
        misaligned = 1 - _aligned(jnp.minimum(*jnp.abs(b[PHRASE] - a[PHRASE])), 0.3)
        distances = [off_column + (dy > -0.5), off_column + (dy < 0.5), misaligned]
    else:
        off_line = 1 - _aligned(dy, 0.6)
        nearby = _squashed(jnp.abs(dy) + phrase_gap / 4, 3)
        distances = [off_line + (b[0] > a[0]) / 2, off_line + (b[0] < a[0]) / 2, nearby]
    return -6 * jnp.stack([*distances, jnp.full_like(dy, 0.5)], 1)


def run_geometry(
    boxes: Float[Array, "page run 4"], walls: Float[Array, "page run 4"], room: Float[Array, "page run 8"]
) -> tuple[Float[Array, "page run other feature"], Float[Array, "head page run other"]]:
    """How every two runs lie to each other (see graphs.runs), and the leaning that each head starts with."""
    a, (left, top, right, bottom), room = (jnp.moveaxis(array, -1, 0)[..., None] for array in (boxes, walls, room))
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
    leanings = [-3 * (far_across + far_down), 4 * on_line, -4 * far_down, jnp.zeros_like(dy)]
    return jnp.moveaxis(jnp.array(features, boxes.dtype), 0, -1), jnp.stack(leanings)


def _library(array: Any) -> Any:
    return array.__array_namespace__()


def _gap(start: jax.Array, end: jax.Array, other_start: jax.Array, other_end: jax.Array) -> jax.Array:
    """Negative where the intervals overlap."""
    return _library(start).maximum(other_start - end, start - other_end)


def _squashed(offset: jax.Array, scale: float) -> jax.Array:
    return offset / (abs(offset) + scale)


def _aligned(offset: jax.Array, tolerance: float) -> jax.Array:
    return 1 / (1 + (offset / tolerance) ** 2)
