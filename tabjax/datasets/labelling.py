"""From the boxes that data sets draw to labels on words."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from xml.etree.ElementTree import Element

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.boxes import box_array
from tabjax.page import FIELD_NAMES, NONE, UNKNOWN, Labels, kinds_among


def coords_boxes(elements: Iterable[Element]) -> Float[np.ndarray, "box 4"]:
    """The hull of each element's PAGE XML polygon, <Coords points="x,y x,y ...">."""
    boxes = []
    for element in elements:
        points = element.findall("{*}Coords")[0].attrib["points"].replace(",", " ").split()
        xs, ys = [float(x) for x in points[::2]], [float(y) for y in points[1::2]]
        boxes.append((min(xs), min(ys), max(xs), max(ys)))
    return box_array(boxes)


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
        "kinds": kinds_among("other"),
    }
    return Labels.unknown(n_words, **{**outside_tables(table), **no_invoice, **known})


def hash_order(ids: Iterable[str]) -> list[str]:
    """A shuffle that anyone can repeat: by the SHA-256 digest of each id."""
    return sorted(ids, key=lambda name: hashlib.sha256(name.encode()).hexdigest())
