"""ALTO and PAGE XML, in any version of their schemas."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tabjax.errors import InputError
from tabjax.readers.draft import Box, Draft, Word, confidence, is_right_to_left, number, share
from tabjax.readers.xml_tree import xml_tree

_PAGE_ANGLES = ("orientation", "readingOrientation")  # They add up.


def parse_layout_xml(text: str, name: str) -> Iterator[Draft]:
    root = xml_tree(text, name)
    fill = _fill_from_alto if root.tag == "alto" else _fill_from_page_xml
    for index, page in enumerate(root.iter("Page"), 1):
        draft = Draft(name, index)
        fill(draft, page)
        yield draft


def _size(draft: Draft, page: Element, *keys: str) -> None:
    draft.width, draft.height = (number(page.get(key, "0"), key, draft.where) for key in keys)


def _fill_from_alto(draft: Draft, page: Element) -> None:
    def box(element: Element) -> Box:
        keys = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
        x, y, width, height = (number(element.get(key), f"{key} of a {element.tag}", draft.where) for key in keys)
        return x, y, x + width, y + height

    _size(draft, page, "WIDTH", "HEIGHT")
    for line, angle in _with_angles(page, "TextLine", ("ROTATION",), draft.where):
        strings = line.findall("String")
        texts = [string.get("CONTENT", "") for string in strings]
        if texts and (hyphen := line.find("HYP")) is not None:
            texts[-1] += hyphen.get("CONTENT", "-")
        if all("HPOS" in string.attrib for string in strings):
            pairs = zip(strings, texts, strict=True)
            words = [Word(text, box(s), line=line, confidence=confidence(s.get("WC"), 1)) for s, text in pairs]
        else:
            words = [Word(" ".join(texts), box(line))]
        _add_line(draft, words, angle)
    draft.rules += [box(element) for element in page.iter("GraphicalElement") if "HPOS" in element.attrib]


def _fill_from_page_xml(draft: Draft, page: Element) -> None:
    _size(draft, page, "imageWidth", "imageHeight")
    for line, angle in _with_angles(page, "TextLine", _PAGE_ANGLES, draft.where):
        # Handwriting tools often transcribe whole lines and mark no words.
        elements = filter(_transcription, [word for word in line.findall("Word") if _transcription(word)] or [line])
        _add_line(draft, [Word(_transcription(e), _outline_box(e, draft.where), line=line) for e in elements], angle)
    for region, angle in _with_angles(page, "TextRegion", _PAGE_ANGLES, draft.where):
        if _transcription(region) and not any(map(_transcription, region.iterfind(".//*"))):
            _add_region_text(draft, region, angle)
    draft.rules += [_outline_box(region, draft.where) for region in page.iter("SeparatorRegion")]


def _with_angles(
    element: Element, tag: str, keys: tuple[str, ...], where: str, inherited: tuple[float, ...] = (0.0, 0.0)
) -> Iterator[tuple[Element, float]]:
    """The elements with that tag, each with its clockwise angle. Both formats give the turn that would undo it."""
    own = (number(element.get(key), key, where) if element.get(key) else math.nan for key in keys)
    turns = tuple(turn if math.isfinite(turn) else outer for turn, outer in zip(own, inherited, strict=False))
    if element.tag == tag:
        yield element, (180 - sum(turns)) % 360 - 180
    for inner in () if element.tag == "TextLine" else element:
        yield from _with_angles(inner, tag, keys, where, turns)


def _add_line(draft: Draft, words: list[Word], angle: float) -> None:
    """Programs differ on which way a quarter turn counts, which the order of the words settles."""
    if len(words) > 1 and 45 < abs(angle) < 135 and not is_right_to_left(" ".join(word.text for word in words)):
        downwards = sum(words[-1].box[1::2]) > sum(words[0].box[1::2])
        angle = angle if downwards == (angle > 0) else angle - math.copysign(180, angle)
    for word in words:
        draft.add(dataclasses.replace(word, angle=angle))


def _add_region_text(draft: Draft, region: Element, angle: float) -> None:
    """Into the region's empty lines if they are as many; else each line gets its share of the region."""
    texts, lines = [line.strip() for line in _transcription(region).split("\n")], region.findall("TextLine")
    if len(lines) == len(texts):
        boxes = [_outline_box(line, draft.where) for line in lines]
    else:
        outline, longest = _outline_box(region, draft.where), max(map(len, texts))
        rows = [(index / len(texts), (index + 1) / len(texts)) for index in range(len(texts))]
        lengths = [(0.0, len(text) / longest) for text in texts]
        boxes = [share(share(outline, angle + 90, *row), angle, *part) for row, part in zip(rows, lengths, strict=True)]
        warning = f"page {draft.number}: some text is given only for whole regions, so its words' places are estimates"
        if len(texts) > 1 and warning not in draft.warnings:
            draft.warnings.append(warning)
    for text, box in zip(texts, boxes, strict=True):
        draft.add(Word(text, box, angle))


def _transcription(element: Element) -> str:
    """The main reading, which is the one with the lowest index."""
    readings = sorted(element.findall("TextEquiv"), key=lambda reading: reading.get("index", "").zfill(9))
    return (readings[0].findtext("Unicode") or readings[0].findtext("PlainText") or "").strip() if readings else ""


def _outline_box(element: Element, where: str) -> Box:
    if (coords := element.find("Coords")) is None:
        raise InputError(f"{where}: a {element.tag} has no Coords")
    # Schemas before 2013 have an element for each point.
    texts = coords.get("points", "").replace(",", " ").split() or [p.get(axis, "") for p in coords for axis in "xy"]
    values = [number(text, f"a point of a {element.tag}", where) for text in texts]
    if len(values) < 2 or not all(map(math.isfinite, values)):
        return [math.nan] * 4
    return min(values[::2]), min(values[1::2]), max(values[::2]), max(values[1::2])
