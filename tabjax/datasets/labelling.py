"""From the boxes that data sets draw to labels on words."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from xml.etree.ElementTree import Element

import numpy as np
from jaxtyping import Float, Int

from tabjax.page import FIELD_NAMES, NONE, UNKNOWN, Labels, shared_areas


def box_array(boxes: Iterable[Iterable[float]]) -> Float[np.ndarray, "box 4"]:
    return np.array(list(boxes), np.float32).reshape(-1, 4)


def coords_boxes(elements: Iterable[Element]) -> Float[np.ndarray, "box 4"]:
    """The hull of each element's PAGE XML polygon, <Coords points="x,y x,y ...">."""
    boxes = []
    for element in elements:
        points = element.findall("{*}Coords")[0].attrib["points"].replace(",", " ").split()
        xs, ys = [float(x) for x in points[::2]], [float(y) for y in points[1::2]]
        boxes.append((min(xs), min(ys), max(xs), max(ys)))
    return box_array(boxes)


def enclosing(words: Float[np.ndarray, "word 4"], areas: Float[np.ndarray, "area 4"]) -> Int[np.ndarray, " word"]:
    """The smallest area that holds each word's centre, or NONE."""
    if not len(areas):
        return np.full(len(words), NONE, np.int16)
    centres = (words[:, None, :2] + words[:, None, 2:]) / 2
    inside = ((areas[None, :, :2] <= centres) & (centres <= areas[None, :, 2:])).all(-1)
    sizes = np.where(inside, (areas[:, 2:] - areas[:, :2]).prod(-1)[None], np.inf)
    return np.where(inside.any(1), sizes.argmin(1), NONE).astype(np.int16)


def covered_shares(
    words: Float[np.ndarray, "word 4"], areas: Float[np.ndarray, "area 4"]
) -> Float[np.ndarray, "word area"]:
    """The share of each word's box that lies in each area."""
    return shared_areas(words, areas) / (words[:, 2:] - words[:, :2]).prod(-1).clip(1e-6)[:, None]


def outside_tables(table: Int[np.ndarray, " word"]) -> dict[str, np.ndarray]:
    """The labels that follow from table membership alone."""
    outside = table == NONE
    return {
        "table": table.astype(np.int16),
        "cell": np.where(outside[:, None], NONE, np.full((1, 4), UNKNOWN)).astype(np.int16),
        "header": np.where(outside, 0, UNKNOWN).astype(np.int16),
    }


def report_labels(table: Int[np.ndarray, " word"], **known: np.ndarray) -> Labels:
    """Labels for a page that is no invoice, so has no fields and no line items."""
    n_words = len(table)
    no_invoice = {
        "line_items": np.zeros(n_words, np.int16),
        "item": np.full(n_words, NONE, np.int16),
        "item_role": np.full(n_words, NONE, np.int16),
        "fields": np.zeros((n_words, len(FIELD_NAMES)), np.int16),
    }
    return Labels.unknown(n_words, **{**outside_tables(table), **no_invoice, **known})


def hash_order(ids: Iterable[str]) -> list[str]:
    """A shuffle that anyone can repeat: by the SHA-256 digest of each id."""
    return sorted(ids, key=lambda name: hashlib.sha256(name.encode()).hexdigest())
