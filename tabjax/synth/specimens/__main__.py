"""Tries layouts: python -m tabjax.synth.specimens PICTURE.png LAYOUT.html...

Prints what is wrong with each, and draws their first pages side by side with the marked words boxed.
"""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image, ImageDraw

from tabjax.page import FIELD_NAMES, ITEM_ROLES
from tabjax.synth.canvas import Sample
from tabjax.synth.specimens import filled
from tabjax.synth.specimens.labels import JUDGED, field_values
from tabjax.synth.specimens.printing import Piece

_SIDE, _ACROSS = (500, 700), 4


def faults(sample: Sample, pieces: list[Piece]) -> Iterator[str]:
    values = field_values(pieces)
    for name, own in values.items():
        if name.lstrip("?") not in FIELD_NAMES:
            yield f"no field is named {name}"
        elif "" in own:
            yield f"{name} holds no number or date"
        elif name in JUDGED[:6] and len(set(own)) > 1:
            yield f"{name} has several values: {own}"
    yield from (f"no role is named {role}" for role in {piece.role for piece in pieces} - {None, *ITEM_ROLES})
    if any(piece.role and piece.item is None for piece in pieces):
        yield "a role stands outside any item"
    if any("<data" in piece.text for piece in pieces):
        yield "markup is printed as text"
    figures = {piece.value.lstrip("-") for piece in pieces if piece.value and piece.role is None}
    total = sum(Decimal(item["amount"]) for item in sample.truth.get("line_items", ()))
    if total and f"{abs(total):f}" not in figures:
        yield f"note: the sum of the item amounts, {total}, is printed nowhere"
    if any(len(page) and page.boxes[:, 2].max() > page.width - 1 for page in sample.pages):
        yield "text runs off the page"


def _picture(sample: Sample) -> Image.Image:
    page, scale = sample.pages[0], min(_SIDE[0] / sample.pages[0].width, _SIDE[1] / sample.pages[0].height)
    picture = pdfium.PdfDocument(sample.pdf)[0].render(scale=scale, may_draw_forms=False).to_pil()
    assert page.labels is not None
    marked = {
        "red": (page.labels.fields == 1).any(1),
        "blue": page.labels.item_role == ITEM_ROLES.index("amount"),
    }
    for colour, words in marked.items():
        for box in page.boxes[words]:
            ImageDraw.Draw(picture).rectangle((box * scale).tolist(), outline=colour)
    return picture


def main(output: str, *files: str) -> None:
    sheet = Image.new("RGB", (_SIDE[0] * _ACROSS, _SIDE[1] * -(-len(files) // _ACROSS)), "grey")
    for index, file in enumerate(map(Path, files)):
        try:
            sample, pieces = filled(file.read_text(encoding="utf-8"), random.Random(f"{file.stem} 0"))
        except Exception as error:  # A layout can fail in any way, and the others are still to be tried.
            print(f"{file.stem}: FAILED: {error!r}")
            continue
        sheet.paste(_picture(sample), (index % _ACROSS * _SIDE[0], index // _ACROSS * _SIDE[1]))
        print(f"{file.stem}: {len(sample.pages)} pages", *faults(sample, pieces), sep="; ")
    sheet.save(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
