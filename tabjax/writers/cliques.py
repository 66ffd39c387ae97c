"""Pictures of cells, rows and columns like Figures 4 and 5 of Qasim et al. 2019: three panels, one above the other."""

from __future__ import annotations

import colorsys
from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool
from PIL import Image, ImageChops, ImageDraw

from tabjax.decode.tables.cliques import GRAPHS, table_groups
from tabjax.page import Page, hull
from tabjax.writers.pictures import font, page_picture

Colour = tuple[int, ...]
CHOSEN, ADJACENT, APART = (255, 170, 60), (120, 220, 120), (160, 195, 255)
_MOST_STRIPES = 6
_MARGIN = 30  # Pixels around a panel's table; its title stands in the upper one.


def groups_picture(page: Page, adjacency: Bool[np.ndarray, "3 word word"]) -> Image.Image:
    """A colour for each cell, row and column. A word that is in several is striped."""
    panels = []
    for groups in table_groups(adjacency):
        colours: list[list[Colour]] = [[] for _ in range(len(page))]
        for index, words in enumerate(groups.found):
            colour = tuple(round(255 * part) for part in colorsys.hsv_to_rgb(index * 0.382 % 1, 0.5, 1))
            for word in words:
                colours[word].append(colour)
        panels.append([stripes[:_MOST_STRIPES] for stripes in colours])
    return _stacked(page, panels)


def neighbours_picture(page: Page, adjacency: Bool[np.ndarray, "3 word word"], word: int) -> Image.Image:
    """`word` in orange, the words adjacent to it in green, and the rest in blue."""
    panels = [
        [[CHOSEN if other == word else ADJACENT if near else APART] for other, near in enumerate(row)]
        for row in adjacency[:, word]
    ]
    return _stacked(page, panels)


def _stacked(page: Page, panels: Sequence[Sequence[Sequence[Colour]]]) -> Image.Image:
    """`panels` holds, for each graph and word, the colours of its stripes."""
    paper = page_picture(page).convert("RGB")
    boxes = page.boxes * paper.width / page.width
    window = np.clip(np.add(hull(boxes), np.array([-1, -2, 1, 1]) * _MARGIN), 0, paper.size * 2).astype(int).tolist()
    height = window[3] - window[1]
    sheet = Image.new("RGB", (window[2] - window[0], height * len(panels)))
    for index, (name, colours) in enumerate(zip(GRAPHS, panels, strict=True)):
        paint = Image.new("RGB", paper.size, "white")
        draw = ImageDraw.Draw(paint)
        for (x0, y0, x1, y1), stripes in zip(boxes.tolist(), colours, strict=True):
            for place, colour in enumerate(stripes):
                draw.rectangle((x0 + (x1 - x0) * place / len(stripes), y0, x1, y1), fill=colour)
        sheet.paste(ImageChops.multiply(paper, paint).crop(window), (0, index * height))
        ImageDraw.Draw(sheet).text((_MARGIN, index * height + 4), name.capitalize(), "black", font(22))
    return sheet
