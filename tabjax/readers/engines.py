"""The JSON of other OCR engines: AWS Textract, Google Vision, Azure Document Intelligence, docTR and PaddleOCR."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tabjax.errors import InputError
from tabjax.readers.draft import Draft
from tabjax.readers.quads import Quad, add_quads, corners

# Keys that come early in each engine's files.
SIGNS = re.compile(
    r'"(BlockType|DocumentMetadata|(full_?)?text_?Annotations?|analyze_?Result|read_?Results|page_idx|dt_polys'
    r'|rec_texts|text_region)"\s*:|"api_?Version"\s*:[^{\[]*"model_?Id"|^[\[\s]+(null[,\[\s]+)*([-\d.]+\s*,\s*[-\d.]+[\]\[,\s]+){4}"',
    re.IGNORECASE,
)
_DEEPEST_WRAPPING = 6
_A4 = 595, 842
_LETTER_SHAPE = 0.6  # A letter's usual width for the height of its word.
_VISION_HYPHEN = (4, "HYPHEN")


def engine_drafts(document: Any, name: str) -> list[Draft] | None:
    """None if no engine wrote this. Responses may be wrapped in others, or come as a list."""
    for engine, (is_response, parse) in _ENGINES.items():
        if responses := list(_found(document, is_response, _DEEPEST_WRAPPING)):
            try:
                drafts = list(parse(responses, name))
            except InputError:
                raise
            except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
                cause = f"the key {error} is missing" if isinstance(error, KeyError) else f"{error!s:.100}"
                raise InputError(f"{name}: this is not JSON as {engine} writes it: {cause}") from None
            for before, draft in itertools.pairwise(drafts):
                draft.number = max(draft.number, before.number + 1)
            return drafts
    return None


def _found(value: Any, is_response: Callable[[Any], bool], depth: int) -> Iterator[Any]:
    if is_response(value):
        yield value
    elif depth and isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _found(inner, is_response, depth - 1)


def _get(entry: Any, key: str, default: Any = None) -> Any:
    """REST interfaces write camelCase, and their Python clients snake_case."""
    if not isinstance(entry, dict):
        return default
    value = entry[key] if key in entry else entry.get(re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", key))
    return default if value is None else value


def _textract(responses: list[Any], name: str) -> Iterator[Draft]:
    """A long job comes in several responses, and may change response in the midst of a page."""
    pages: dict[int, list[Quad]] = {}
    offset = number = 0
    for block in (block for response in responses for block in response["Blocks"]):
        kind = unicodedata.normalize("NFKC", block["BlockType"]).strip(" .").upper()
        if kind == "PAGE":
            if (number := int(block.get("Page", 1))) + offset in pages:  # Each page was sent on its own.
                offset = max(pages) + 1 - number
            pages[number + offset] = []
        elif kind == "WORD":
            geometry = block["Geometry"]
            if not (points := [(point["X"], point["Y"]) for point in geometry.get("Polygon", ())]):
                left, top, width, height = (geometry["BoundingBox"][key] for key in ("Left", "Top", "Width", "Height"))
                points = [(left, top), (left + width, top + height)]
            quad = Quad(block["Text"], corners(points), float(block.get("Confidence", 100)) / 100)
            pages.setdefault(int(block.get("Page", number or 1)) + offset, []).append(quad)
    for number, quads in sorted(pages.items()):
        draft = Draft(name, max(number, 1), *_likely_size(quads))
        add_quads(draft, quads, scale=(draft.width, draft.height))
        if responses[-1].get("NextToken") and number == max(pages):
            draft.warnings.append("Textract has more of this document (NextToken); give all its responses as a list")
        yield draft


def _likely_size(quads: list[Quad]) -> tuple[float, float]:
    """Textract gives only fractions of the page, whose shape then shows in the shape of the letters."""
    ratios = []
    for quad in quads:
        (width, height), along = np.ptp(quad.corners, axis=0), np.abs(quad.corners[1] - quad.corners[0])
        if len(quad.text) > 2 and width > 0 and height > 0:
            length = _LETTER_SHAPE * len(quad.text)
            ratios.append(height / width * (length if along[0] >= along[1] else 1 / length))
    ratio = float(np.clip(np.median(ratios), 0.05, 20)) if ratios else 0.7
    if 0.5 <= ratio <= 2:  # The estimate is rough, and most pages are of one shape.
        return _A4 if ratio <= 1 else _A4[::-1]
    return _A4[0], _A4[0] / ratio


def _is_vision(value: Any) -> bool:
    return any(_get(value, key) is not None for key in ("fullTextAnnotation", "textAnnotations", "context")) and (
        not _get(value, "context") or _get(value["context"], "pageNumber") is not None
    )


def _vision(responses: list[Any], name: str) -> Iterator[Draft]:
    for response in responses:
        number = max(int(_get(_get(response, "context"), "pageNumber", 1)), 1)
        pages = _get(_get(response, "fullTextAnnotation"), "pages", [])
        for page in pages:
            draft = Draft(name, number, float(page.get("width", 0)), float(page.get("height", 0)))
            paragraphs = [paragraph for block in page.get("blocks", ()) for paragraph in block.get("paragraphs", ())]
            words = [word for paragraph in paragraphs for word in paragraph.get("words", ())]
            add_quads(draft, list(_vision_words(words, draft)))
            yield draft
        if not pages:
            draft = Draft(name, number)
            found = _get(response, "textAnnotations", [])[1:]  # The first is the whole text.
            add_quads(
                draft, [Quad(word["description"], _vertices(_get(word, "boundingPoly"), draft)) for word in found]
            )
            if error := _get(_get(response, "error"), "message"):
                draft.warnings.append(f"page {number}: Google Vision could not read it: {error!s:.200}")
            yield draft


def _vision_words(words: list[Any], draft: Draft) -> Iterator[Quad]:
    """Vision makes a word of each punctuation mark, and tells by its breaks where the spaces are."""
    breaks = [_get(_get(word["symbols"][-1], "property"), "detectedBreak") or {} for word in words]
    pending: Quad | None = None
    for word, after in zip(words, breaks, strict=True):
        kind = after.get("type") or after.get("type_")
        text = "".join(symbol["text"] for symbol in word["symbols"]) + "-" * (kind in _VISION_HYPHEN)
        quad = Quad(text, _vertices(_get(word, "boundingBox"), draft), word.get("confidence") or None)
        if pending and pending.touches(quad):
            quad = pending.joined(quad)
        elif pending:
            yield pending
        pending = quad if not kind and any(breaks) else None
        if not pending:
            yield quad
    if pending:
        yield pending


def _vertices(polygon: Any, draft: Draft) -> np.ndarray:
    """A coordinate that is 0 is left out."""
    given = polygon.get("vertices") or _get(polygon, "normalizedVertices")
    points = corners([(point.get("x", 0), point.get("y", 0)) for point in given])
    return points if polygon.get("vertices") else points * np.array([draft.width or _A4[0], draft.height or _A4[1]])


def _is_azure(value: Any) -> bool:
    pages = _get(value, "pages")
    has_pages = isinstance(pages, list) and any(_get(page, "pageNumber") and _get(page, "unit") for page in pages)
    return has_pages or isinstance(_get(value, "readResults"), list)


def _azure(responses: list[Any], name: str) -> Iterator[Draft]:
    """Before version 3, pages were `readResults`, with the words inside the lines."""
    for page in (page for response in responses for page in _get(response, "readResults") or response["pages"]):
        scale = 72 if page.get("unit") == "inch" else 1
        number = max(int(_get(page, "pageNumber") or page.get("page", 1)), 1)
        draft = Draft(name, number, scale * float(page["width"]), scale * float(page["height"]))
        quads: list[tuple[Quad, Any]] = []
        for word in page.get("words") or [word for line in page.get("lines") or () for word in line["words"]]:
            polygon = word.get("polygon") or _get(word, "boundingBox")
            points = [(point["x"], point["y"]) for point in polygon] if isinstance(polygon[0], dict) else polygon
            quad = Quad(word["content" if "content" in word else "text"], corners(points), word.get("confidence"))
            # Each Chinese or Japanese character is a word, and only the spans show that no space lies between.
            span = word.get("span")
            if quads and span and span["offset"] == quads[-1][1] and quads[-1][0].touches(quad):
                quad = quads.pop()[0].joined(quad)
            quads.append((quad, span["offset"] + span["length"] if span else None))
        add_quads(draft, [quad for quad, _ in quads], scale=(scale, scale))
        yield draft


def _doctr(pages: list[Any], name: str) -> Iterator[Draft]:
    for page in pages:
        height, width = map(float, page["dimensions"])
        words = [word for block in page["blocks"] for line in block["lines"] for word in line["words"]]
        words += [cell for table in page.get("tables") or () for cell in table["cells"]]  # They are in no block.
        draft = Draft(name, int(page.get("page_idx", 0)) + 1, width, height)
        quads = [Quad(word["value"], corners(word["geometry"]), word.get("confidence")) for word in words]
        add_quads(draft, quads, scale=(width, height))
        yield draft


def _is_paddle(value: Any) -> bool:
    """Version 3 gives columns. Version 2 gives a list of lines: pairs in Python, and objects from its server."""
    if not isinstance(value, list):
        return _get(value, "rec_texts") is not None
    first = value[0] if value else None
    pair = isinstance(first, list) and len(first) == 2 and isinstance(first[1], list) and first[1]
    return isinstance(pair[0], str) if pair else _get(first, "text_region") is not None


def _paddle(pages: list[Any], name: str) -> Iterator[Draft]:
    for page in pages:
        if isinstance(page, dict):
            columns = page["rec_texts"], page.get("rec_polys") or page["rec_boxes"], page["rec_scores"]
            lines = list(zip(*columns, strict=True))
        elif isinstance(page[0], dict):
            lines = [(line["text"], line["text_region"], line.get("confidence")) for line in page]
        else:
            lines = [(text, points, score) for points, (text, score) in page]
        draft = Draft(name, int(_get(page, "page_index", 0)) + 1)
        add_quads(draft, [Quad(text, corners(points), score) for text, points, score in lines])
        yield draft


_ENGINES: dict[str, tuple[Callable[[Any], bool], Callable[[list[Any], str], Iterator[Draft]]]] = {
    "AWS Textract": (lambda value: isinstance(value, dict) and isinstance(value.get("Blocks"), list), _textract),
    "docTR": (lambda value: isinstance(value, dict) and "dimensions" in value and "blocks" in value, _doctr),
    "Azure": (_is_azure, _azure),
    "Google Vision": (_is_vision, _vision),
    "PaddleOCR": (_is_paddle, _paddle),
}
