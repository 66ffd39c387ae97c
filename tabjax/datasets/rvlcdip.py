"""Riba's invoice scans: OCR words, and regions drawn around them."""

from __future__ import annotations

import hashlib
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import tensorflow_datasets as tfds

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import coords_boxes, hash_order, outside_tables
from tabjax.errors import InputError
from tabjax.geometry.boxes import enclosing
from tabjax.page import FIELD_NAMES, NONE, REGION_KINDS, UNKNOWN, Labels, Page

URL = "https://zenodo.org/records/3257319/files/dataset.zip"
MD5 = "94bfcad49ed27f5a2fe9f0e4286106a3"

_DROPPED = {"80702654", "96052028"}  # The archive has 520 pages and the paper 518.
_DEEPCPCFG_TEST_PAGES = {"ti15358056_8057", "2063207059_7062", "518029843_518029864"}  # There under shortened ids.
_TRAIN, _VALIDATION, _ALL = 362, 52, 518
_MAX_UNSEEN_JACCARD = 0.3
_KINDS = {"positions" if kind == "table" else kind: index for index, kind in enumerate(REGION_KINDS)}
# Prefixes of the fields that a region of each kind does not hold. Regions are loose, so this errs towards unknown.
_AMOUNTS, _HEADING = ("amount_", "tax_detail_"), ("invoice_id", "date_issue", "date_due")
_EXCLUDED_FIELDS = {
    "supplier": (*_AMOUNTS, *_HEADING, "order_id", "date_supply", "recipient_"),
    "receiver": (*_AMOUNTS, *_HEADING, "date_supply", "sender_", "iban", "bic", "bank_number"),
    "invoice_info": ("tax_detail_", "sender_name", "sender_address", "recipient_address"),
    "total": ("invoice_id", "date_issue", "order_id", "customer_id", "sender_", "recipient_", "phone_number"),
    "table": ("sender_", "recipient_", "iban", "bic", "bank_number"),
    "other": (),
}


class Rvlcdip(FolderBuilder):
    """Invoice pages of RVL-CDIP with supplier, receiver, invoice_info, total, table and other regions."""

    SPLITS = ("train", "validation", "test", "test_unseen_layouts", "train_disjoint")
    VERSION = tfds.core.Version("1.1.0")
    HOMEPAGE = "https://zenodo.org/records/3257319"
    CREDIT = "Lutz Goldmann (omni:us), for Riba et al., ICDAR 2019; pages from RVL-CDIP (Harley et al., 2015)"
    LICENCE = "CC BY 4.0, according to a third party's record of the Zenodo entry"
    PATTERN = "*_gt.xml"

    def download(self, downloads: tfds.download.DownloadManager) -> Path:
        try:
            archive = Path(downloads.download(URL))
        except (OSError, tfds.download.DownloadError) as error:
            raise InputError(f"{URL}: the download failed ({type(error).__name__}); give --data_dir") from error
        if hashlib.md5(archive.read_bytes(), usedforsecurity=False).hexdigest() != MD5:
            raise InputError(f"{archive}: not the published archive (its MD5 differs); delete it and try again")
        folder = archive.parent / "extracted"
        with zipfile.ZipFile(archive) as files:  # TFDS's own extractor needs TensorFlow.
            files.extractall(folder, [name for name in files.namelist() if name.endswith(".xml")])
        return min(folder.rglob(f"[!.]{self.PATTERN}")).parent

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        ids = hash_order({path.name.removesuffix("_gt.xml") for path in folder.glob(self.PATTERN)} - _DROPPED)
        paths = [folder / f"{name}_gt.xml" for name in ids]
        first, second = (len(ids) * count // _ALL for count in (_TRAIN, _TRAIN + _VALIDATION))
        train, validation, test = paths[:first], paths[first:second], paths[second:]
        seen = [_vocabulary(path) for path in train]
        unseen = [path for path in test if _is_unlike(_vocabulary(path), seen)]
        disjoint = [path for path in train if path.name.removesuffix("_gt.xml") not in _DEEPCPCFG_TEST_PAGES]
        return dict(zip(self.SPLITS, (train, validation, test, unseen, disjoint), strict=True))

    def read(self, path: Path) -> Iterator[Page]:
        page = _read_words(path)
        regions, kinds = [], []
        for region in ElementTree.parse(path).iterfind(".//{*}TextRegion"):
            entity = region.find("{*}Property[@key='entity']")
            if entity is not None:
                regions.append(region)
                kinds.append(_KINDS[entity.attrib["value"]])
        yield page.replace(labels=region_labels(page.boxes, coords_boxes(regions), np.array(kinds, np.int16)))


def _read_words(truth_path: Path) -> Page:
    path = truth_path.with_name(truth_path.name.removesuffix("_gt.xml") + "_ocr.xml")
    try:
        page = ElementTree.parse(path).findall("{*}Page")[0]
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}") from error
    words = page.findall(".//{*}Word")
    return Page(
        width=float(page.attrib["imageWidth"]),
        height=float(page.attrib["imageHeight"]),
        texts=tuple(word.findtext("{*}TextEquiv/{*}Unicode", "") for word in words),
        boxes=coords_boxes(words),
        rules=coords_boxes(page.iterfind(".//{*}SeparatorRegion")),
    )


def _vocabulary(truth_path: Path) -> set[str]:
    return set(re.findall("[a-z]{4,}", " ".join(_read_words(truth_path).texts).lower()))


def _is_unlike(vocabulary: set[str], others: list[set[str]]) -> bool:
    return all(len(vocabulary & other) <= _MAX_UNSEEN_JACCARD * len(vocabulary | other) for other in others)


def region_labels(words: np.ndarray, boxes: np.ndarray, kinds: np.ndarray) -> Labels:
    """All that follows for the words from a page's regions."""
    filled = np.isin(np.arange(len(boxes)), enclosing(words, boxes))  # The paper counts no table without words.
    boxes, kinds = boxes[filled], kinds[filled]
    region = enclosing(words, boxes)
    is_table = kinds == REGION_KINDS.index("table")
    # The appended entries answer for region NONE.
    table = np.append(np.where(is_table, is_table.cumsum() - 1, NONE), NONE)[region]
    kind = np.append(kinds, REGION_KINDS.index("other"))[region]
    excluded = np.array([[name.startswith(_EXCLUDED_FIELDS[k]) for name in FIELD_NAMES] for k in REGION_KINDS])
    no_item = np.where(table == NONE, NONE, UNKNOWN).astype(np.int16)
    return Labels.unknown(
        len(words),
        **outside_tables(table),
        line_items=(table >= 0).astype(np.int16),
        item=no_item,
        item_role=no_item,
        fields=np.where(excluded[kind], 0, UNKNOWN).astype(np.int16),
        region=region,
        region_boxes=boxes,
        region_kinds=kinds,
        table_boxes=boxes[is_table],
    )
