"""Data sets by name."""

from __future__ import annotations

import functools
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from tabjax.datasets import corrections, families, specimens, synthetic, ties
from tabjax.datasets.bills import Cord, Deepform, Receipts, Sroie
from tabjax.datasets.builder import PageBuilder, cache_dir
from tabjax.datasets.ctdar import Ctdar
from tabjax.datasets.deepcpcfg import Deepcpcfg
from tabjax.datasets.deepcpcfg_extended import DeepcpcfgExtended
from tabjax.datasets.docbank import Docbank
from tabjax.datasets.docile import Docile
from tabjax.datasets.generation import KINDS
from tabjax.datasets.icdar2013 import Icdar2013
from tabjax.datasets.pubtables1m import Pubtables1m
from tabjax.datasets.rvlcdip import Rvlcdip
from tabjax.datasets.scitsr import Scitsr
from tabjax.datasets.tagged import Doclaynet, Tagged
from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.system import buckets

PUBLIC_SETS = {
    builder.name: builder
    for builder in (
        Cord, Ctdar, Deepcpcfg, DeepcpcfgExtended, Deepform, Docbank, Docile, Doclaynet, Icdar2013, Pubtables1m,
        Receipts, Rvlcdip, Scitsr, Sroie, Tagged,
    )
}  # fmt: skip


def local_folder(data_dir: str | os.PathLike[str]) -> Path:
    return _copied(os.fspath(data_dir), cache_dir()) if buckets.is_remote(data_dir) else Path(data_dir).expanduser()


@functools.cache
def _copied(url: str, cache: Path) -> Path:
    folder = cache / "remote" / hashlib.sha256(url.rstrip("/").encode()).hexdigest()[:16]
    buckets.download_tree(url, folder)
    return folder


def load(name: str, split: str, data_dir: Path | None) -> Sequence[Page]:
    if data_dir and not data_dir.is_dir():
        raise InputError(f"{data_dir}: no such folder")
    if name == corrections.NAME:
        return corrections.load(split, data_dir)
    if name in PUBLIC_SETS:
        _check_split(PUBLIC_SETS[name], name, split)
        return PUBLIC_SETS[name](data_dir).pages(split)
    if name in ties.NAMES:
        return ties.load(name, split)
    if families.NAME.fullmatch(name):
        _check_split(families.InvoiceFamilies, name, split)
        return families.InvoiceFamilies(name).pages(split)
    if specimens.NAME.fullmatch(name):
        _check_split(specimens.Specimens, name, split)
        return specimens.Specimens(name, split).pages(split)
    if not synthetic.NAME.fullmatch(name):
        names = [*PUBLIC_SETS, *ties.NAMES, *(f"synthetic_{kind}[:DOCUMENTS][@DIGEST]" for kind in KINDS)]
        names += ["invoice_families[:DOCUMENTS][@DIGEST]", "specimens[:COPIES][@DIGEST]", corrections.NAME]
        raise InputError(f"{name}: no such data set; choose from {', '.join(names)}")
    _check_split(synthetic.Synthetic, name, split)
    builder = synthetic.Synthetic(name, split, data_dir)
    if split == "train" and not builder.is_prepared():  # A run that pins this digest later will validate too.
        synthetic.Synthetic(name, "validation", data_dir).prepare()
    return builder.pages(split)


def _check_split(builder: type[PageBuilder], name: str, split: str) -> None:
    if split not in builder.SPLITS:
        raise InputError(f"{name}: no split named {split}; choose from {', '.join(builder.SPLITS)}")
