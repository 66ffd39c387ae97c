"""Each writer follows the engine's published schema. The truth is a page of words, turned by some angle."""

import json
import random

import numpy as np
import pytest

from tabjax.errors import InputError
from tabjax.readers import read
from tabjax.readers.sources import why_no_document
from tests.readers.pdfs import only_page

WIDTH, HEIGHT = 595, 842
LINES = [["Größe", "1.234,50"], ["Invoice", "RE-17"], ["Total", "amount", "12,50"]]


def quad(row, start, end, angle=0):
    """Of the characters from `start` to `end`, turned clockwise about the middle of the page."""
    x0, x1, y0, y1 = 6 * start - 100, 6 * end - 100, 30 * row, 30 * row + 10
    turned = np.array([x0 + y0 * 1j, x1 + y0 * 1j, x1 + y1 * 1j, x0 + y1 * 1j]) * np.exp(1j * np.radians(angle))
    return [[point.real + WIDTH / 2, point.imag + HEIGHT / 2] for point in turned]


def words():
    return [(text, row, " ".join(line).index(text)) for row, line in enumerate(LINES) for text in line]


def quads(angle):
    return [(text, quad(row, start, start + len(text), angle)) for text, row, start in words()]


def textract(angle):
    def word(text, points):
        polygon = [{"X": x / WIDTH, "Y": y / HEIGHT} for x, y in points]
        return {"BlockType": "WORD", "Text": text, "Confidence": 90, "Geometry": {"Polygon": polygon}}

    blocks = [{"BlockType": "PAGE"}, {"BlockType": "LINE", "Text": "a line"}, *(word(*q) for q in quads(angle))]
    return {"DocumentMetadata": {"Pages": 1}, "Blocks": blocks}


def vision(angle):
    found = []
    for text, row, start in words():
        pieces = [text] if "-" not in text else text.partition("-")
        for piece in pieces:
            symbols = [{"text": letter} for letter in piece]
            if piece == pieces[-1]:
                symbols[-1]["property"] = {"detectedBreak": {"type": "SPACE"}}
            vertices = [{"x": x / WIDTH, "y": y / HEIGHT} for x, y in quad(row, start, start + len(piece), angle)]
            start += len(piece)
            found.append({"boundingBox": {"normalizedVertices": vertices}, "symbols": symbols, "confidence": 0.9})
    page = {"width": WIDTH, "height": HEIGHT, "blocks": [{"paragraphs": [{"words": found}]}]}
    return {"responses": [{"responses": [{"fullTextAnnotation": {"pages": [page]}, "context": {"pageNumber": 1}}]}]}


def vision_text_only(angle):
    found = [
        {"description": t, "bounding_poly": {"vertices": [{"x": x, "y": y} for x, y in q]}} for t, q in quads(angle)
    ]
    return {"text_annotations": [{"description": "the whole text"}, *found]}


def azure(angle):
    found = [{"content": t, "polygon": (np.ravel(q) / 72).tolist(), "confidence": 0.9} for t, q in quads(angle)]
    page = {"pageNumber": 1, "width": WIDTH / 72, "height": HEIGHT / 72, "unit": "inch", "words": found}
    return {"status": "succeeded", "analyzeResult": {"apiVersion": "2024-11-30", "pages": [page]}}


def azure_python(angle):
    found = [{"content": t, "polygon": [{"x": x, "y": y} for x, y in q], "confidence": 0.9} for t, q in quads(angle)]
    page = {"page_number": 1, "width": WIDTH, "height": HEIGHT, "unit": "pixel", "words": found}
    return {"api_version": "2023-07-31", "model_id": "prebuilt-read", "pages": [page]}


def azure_version_2(angle):
    found = [{"text": text, "boundingBox": np.ravel(q).tolist(), "confidence": 0.9} for text, q in quads(angle)]
    page = {"page": 1, "width": WIDTH, "height": HEIGHT, "unit": "pixel", "lines": [{"words": found}]}
    return {"analyzeResult": {"readResults": [page]}}


def doctr(angle):
    geometries = [(text, np.divide(q if angle else q[::2], (WIDTH, HEIGHT)).tolist()) for text, q in quads(angle)]
    found = [{"value": text, "confidence": 0.9, "geometry": geometry} for text, geometry in geometries]
    return {"pages": [{"page_idx": 0, "dimensions": [HEIGHT, WIDTH], "blocks": [{"lines": [{"words": found}]}]}]}


def paddle_version_2(angle):
    return [[[quad(row, 0, len(text), angle), [text, 0.9]] for row, text in enumerate(map(" ".join, LINES))]]


def paddle(angle):
    polygons, readings = zip(*paddle_version_2(angle)[0], strict=True)
    texts, scores = zip(*readings, strict=True)
    return {"page_index": None, "dt_polys": polygons, "rec_texts": texts, "rec_scores": scores, "rec_polys": polygons}


ENGINES = [textract, vision, vision_text_only, azure, azure_python, azure_version_2, doctr, paddle, paddle_version_2]


def encoded(value):
    return json.dumps(value, indent=1).encode()


@pytest.mark.parametrize("angle", [0, 3, -90, 180])
@pytest.mark.parametrize("write", ENGINES)
def test_words_keep_their_boxes_direction_and_confidence(write, angle):
    data = encoded(write(angle))
    page = only_page(data)
    assert list(page.texts) == [text for text, _ in quads(angle)] and why_no_document(data, "a.json") is None
    assert page.boxes == pytest.approx(np.array([[*np.min(q, 0), *np.max(q, 0)] for _, q in quads(angle)]), abs=0.01)
    assert (0 if page.angles is None else (page.angles - angle + 180) % 360 - 180) == pytest.approx(0, abs=0.01)
    assert write is vision_text_only or page.confidences == pytest.approx(0.9)


@pytest.mark.parametrize("write", ENGINES)
def test_a_list_of_responses_is_several_pages(write):
    assert [(page.number, len(page)) for page in read(encoded([write(0)] * 2))] == [(1, 7), (2, 7)]


def test_textract_shows_a_wide_page_and_a_missing_response():
    response = textract(0) | {"NextToken": "more"}
    for point in (point for block in response["Blocks"][2:] for point in block["Geometry"]["Polygon"]):
        point.update(X=point["X"] * WIDTH / HEIGHT, Y=point["Y"] * HEIGHT / WIDTH)
    page = only_page(encoded(response))
    assert (page.width, page.height) == (HEIGHT, WIDTH) and "NextToken" in page.warnings[0]


@pytest.mark.parametrize("write", ENGINES)
def test_wrong_values_give_pages_or_one_line(write):
    rng, n_refused = random.Random(0), 0

    def spoilt(value):
        if rng.random() < 0.02:
            return rng.choice([None, "x", [], {}, -1, 1e308, [[]]])
        if isinstance(value, dict):
            return {key: spoilt(inner) for key, inner in value.items()}
        return list(map(spoilt, value)) if isinstance(value, list | tuple) else value

    for _ in range(100):
        try:
            assert all(np.isfinite(page.boxes).all() for page in read(encoded(spoilt(write(0)))))
        except InputError:
            n_refused += 1
    assert 0 < n_refused < 100
