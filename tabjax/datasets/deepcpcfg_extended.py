"""DeepCPCFG's invoices with model-labelled names and regions beside its authors' labels."""

from __future__ import annotations

import dataclasses
import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from tabjax.datasets.deepcpcfg import Deepcpcfg
from tabjax.datasets.matching import letters
from tabjax.datasets.rvlcdip import region_labels
from tabjax.geometry.boxes import box_array, enclosing
from tabjax.page import FIELD_NAMES, REGION_KINDS, UNKNOWN, Labels, Page

_LABELS = Path(__file__).with_suffix(".json")
_FORMAT_VERSION = 1
_RVLCDIP_TEST_PAGES = {"3322", "6046", "6826"}  # Under shortened ids, which the two sets' splits do not match up.


class DeepcpcfgExtended(Deepcpcfg):
    """deepcpcfg's training and validation pages, with model-labelled sender, recipient and regions."""

    SPLITS = ("train", "validation")

    @classmethod
    def find_folder(cls, data_dir: Path) -> Path:
        return Deepcpcfg.find_folder(data_dir)

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        splits = super().split_files(folder).items()
        return {split: [path for path in paths if path.stem not in _RVLCDIP_TEST_PAGES] for split, paths in splits}

    def read(self, path: Path) -> Iterator[Page]:
        for page in super().read(path):
            yield with_model_labels(page, _model_labels().get(path.stem, {}))


@functools.cache
def _model_labels() -> dict[str, dict[str, Any]]:
    content = json.loads(_LABELS.read_bytes())
    assert content["format_version"] == _FORMAT_VERSION
    return content["pages"]


def with_model_labels(page: Page, added: dict[str, Any]) -> Page:
    """`added` may hold `regions`, each a kind and a box, and the boxes of each name. People's labels prevail."""
    assert page.labels is not None
    labels = page.labels
    if regions := added.get("regions"):
        kinds = np.array([REGION_KINDS.index(kind) for kind, *_ in regions], np.int16)
        labels = _completed(labels, region_labels(page.boxes, box_array(box for _, *box in regions), kinds))
    fields = labels.fields.copy()
    for name in added.keys() & FIELD_NAMES:
        fields[:, FIELD_NAMES.index(name)] = _name_column(page, box_array(added[name]))
    return page.replace(labels=dataclasses.replace(labels, fields=fields))


def _completed(known: Labels, implied: Labels) -> Labels:
    in_item = known.item >= 0
    merged = {}
    for name in ("cell", "header", "line_items", "item", "item_role", "fields"):
        own = getattr(known, name)
        merged[name] = np.where(own == UNKNOWN, getattr(implied, name), own)
    # An item that lies in no table region contradicts the regions, so its table stays open.
    doubted = in_item & (implied.table < 0)
    merged["cell"][doubted] = UNKNOWN
    merged["item_role"][doubted] = known.item_role[doubted]
    return dataclasses.replace(implied, table=np.where(doubted, UNKNOWN, implied.table).astype(np.int16), **merged)


def _name_column(page: Page, boxes: np.ndarray) -> np.ndarray:
    """One occurrence is labelled, so the name's words elsewhere on the page are left open."""
    named = enclosing(page.boxes, boxes) >= 0
    stems = [letters(text) for text in page.texts]
    parts = {stems[word] for word in np.flatnonzero(named)}
    return np.where(named, 1, np.where([stem in parts for stem in stems], UNKNOWN, 0))
