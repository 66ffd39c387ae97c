"""Pictures of pages, kept on disk while a document streams by."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from tabjax.page import Page
from tabjax.writers.plain import one_line

if TYPE_CHECKING:  # Pillow is slow to import, and a typed PDF does without it.
    from PIL import Image, ImageFont

LONG_SIDE = 1700  # Pixels: small print stays legible, and a review page stays small.
_SYSTEM_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf")  # Pillow's own font has few accented letters.


class PagePictures:
    """Page number -> grey picture, for the pages that went through `recording`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def recording(self, pages: Iterable[Page]) -> Iterator[Page]:
        for page in pages:
            page_picture(page).save(self._folder / f"{page.number}.png", compress_level=1)
            yield page

    def __getitem__(self, number: int) -> Image.Image:
        from PIL import Image

        with Image.open(self._folder / f"{number}.png") as picture:
            return picture.copy()


def page_picture(page: Page) -> Image.Image:
    """The page's image, or its words and rules on white where it has none."""
    from PIL import Image, ImageDraw

    scale = LONG_SIDE / max(page.width, page.height, 1e-6)
    size = max(1, round(page.width * scale)), max(1, round(page.height * scale))
    if page.image is not None:
        picture = Image.fromarray(page.image)
        close_enough = 0.85 < picture.width / size[0] < 1.15  # Resampling would only blur it.
        return picture if close_enough else picture.resize(size, Image.Resampling.LANCZOS)
    picture = Image.new("L", size, 255)
    draw = ImageDraw.Draw(picture)
    for boxes, grey in ((page.fills, 240), (page.rules, 185)):
        for box in (boxes * scale).tolist():
            draw.rectangle(box, fill=grey)
    for index, (text, box) in enumerate(zip(page.texts, (page.boxes * scale).tolist(), strict=True)):
        quarter_turns = 0 if page.angles is None else round(float(page.angles[index]) / 90)
        _draw_word(picture, one_line(text), [round(edge) for edge in box], quarter_turns)
    return picture


@functools.cache
def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    from PIL import ImageFont

    for name in _SYSTEM_FONTS:
        try:
            return ImageFont.truetype(name, size)
        except OSError:
            continue
    return ImageFont.load_default(size)


def _draw_word(picture: Image.Image, text: str, box: list[int], quarter_turns: int) -> None:
    """Stretches the word to fill its box, since the font that it was printed in is not known."""
    from PIL import Image, ImageDraw

    x0, y0, x1, y1 = max(box[0], 0), max(box[1], 0), min(box[2], picture.width), min(box[3], picture.height)
    if x1 <= x0 or y1 <= y0:
        return
    size, text = 32, text[:200]
    ink = Image.new("L", (max(1, round(font(size).getlength(text))), size + 2), 0)
    ImageDraw.Draw(ink).text((0, 0.82 * size), text, fill=255, font=font(size), anchor="ls")
    ink = ink.rotate(-90 * quarter_turns, expand=True).resize((x1 - x0, y1 - y0), Image.Resampling.LANCZOS)
    picture.paste(20, (x0, y0), ink)
