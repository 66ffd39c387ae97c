"""Pages turned so that their text runs left to right."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Float

from tabjax.page import Page

_SQUARE = 8.0  # Degrees by which a word may miss a quarter turn of the page's direction; beyond it is a watermark.
_SIDEWAYS_BLOCK = 12  # Words that a second direction needs to be read as a page of its own.


@dataclasses.dataclass(frozen=True, eq=False)
class View:
    """An upright page, and how to map its boxes to the page as displayed."""

    page: Page
    angle: float = 0.0
    offset: tuple[float, float] = (0.0, 0.0)

    def to_display(self, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
        return _hulls(boxes - np.tile(self.offset, 2), self.angle) if self.angle else boxes

    def from_display(self, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
        return _straightened(boxes, self.angle) + np.tile(self.offset, 2) if self.angle else boxes


def upright_views(page: Page) -> list[View]:
    """The page in its main direction, then any block of sideways text, such as a table, in that block's.

    Diagonal words are left out unless they are short, as slanted column headings and axis labels are.
    """
    if page.angles is None or not page.angles.any():
        return [View(page)]
    skews = (page.angles + 45) % 90 - 45
    skew = float(np.sort(skews)[len(skews) // 2])
    square = np.abs(skews - skew) <= _SQUARE
    turns = np.round((page.angles - skew) / 90).astype(int) % 4
    counts = np.bincount(turns[square], minlength=4)
    main = int(counts.argmax())
    sizes = (page.boxes[:, 2:] - page.boxes[:, :2]).min(1) if page.font_sizes is None else page.font_sizes
    in_main = square | (sizes < 1.3 * np.median(sizes))
    blocks = []
    for turn in range(4):
        words = square & (turns == turn)
        if turn != main and counts[turn] >= _SIDEWAYS_BLOCK and _is_block(_turned(page.take(words), 90 * turn + skew)):
            blocks.append(_turned(page.take(words), 90 * turn + skew))
            in_main &= ~words
    return [_turned(page.take(in_main), 90 * main + skew), *blocks]


def _is_block(view: View) -> bool:
    """Turned column headings, once upright, are a narrow stack of lines; a sideways table is wide."""
    boxes = view.page.boxes
    height = np.median(boxes[:, 3] - boxes[:, 1])
    lines = np.unique(np.round(boxes[:, 3] / max(height, 1e-6)))
    return len(lines) >= 3 and boxes[:, 2].max() - boxes[:, 0].min() > 14 * height


def _turned(page: Page, angle: float) -> View:
    angle = (angle + 180) % 360 - 180
    if abs(angle) < 0.05:
        return View(page)
    x0, y0, x1, y1 = _hulls(np.array([[0, 0, page.width, page.height]]), -angle)[0].tolist()
    view = View(page, angle, (-x0, -y0))
    labels = page.labels and dataclasses.replace(
        page.labels,
        region_boxes=view.from_display(page.labels.region_boxes),
        table_boxes=view.from_display(page.labels.table_boxes),
    )
    upright = page.replace(
        width=x1 - x0,
        height=y1 - y0,
        angles=None if page.angles is None else (page.angles - angle) % 360,
        image=None if page.image is None else _turned_image(page.image, angle),
        labels=labels,
        **{name: view.from_display(getattr(page, name)) for name in ("boxes", "rules", "fills", "drawings")},
    )
    return dataclasses.replace(view, page=upright)


def _turned_image(image: np.ndarray, angle: float) -> np.ndarray:
    from PIL import Image

    return np.asarray(Image.fromarray(image).rotate(angle, Image.Resampling.BILINEAR, expand=True, fillcolor=255))


def _rotation(angle: float) -> Float[np.ndarray, "2 2"]:
    """Turns row vectors clockwise as displayed."""
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.array([[cos, sin], [-sin, cos]]).round(12)


def _hulls(boxes: np.ndarray, angle: float) -> np.ndarray:
    """The upright boxes around `boxes` turned by `angle`."""
    rotation = _rotation(angle)
    centres, halves = (boxes[:, :2] + boxes[:, 2:]) / 2 @ rotation, (boxes[:, 2:] - boxes[:, :2]) / 2 @ np.abs(rotation)
    return np.hstack([centres - halves, centres + halves])


def _straightened(hulls: np.ndarray, angle: float) -> np.ndarray:
    """The inverse of `_hulls`. Near 45 degrees a hull no longer tells its box, and is itself turned."""
    rotation = _rotation(angle)
    if abs(np.linalg.det(np.abs(rotation))) < 0.3:
        return _hulls(hulls, -angle)
    centres = (hulls[:, :2] + hulls[:, 2:]) / 2 @ rotation.T
    halves = np.abs((hulls[:, 2:] - hulls[:, :2]) / 2 @ np.linalg.inv(np.abs(rotation)))
    return np.hstack([centres - halves, centres + halves])
