"""A user's documents, labelled by the results beside them, which the user has corrected."""

from __future__ import annotations

import collections
import contextlib
import hashlib
import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from tabjax import readers
from tabjax.datasets.corrected_labels import Corrected, CorrectedCell, CorrectedTable, labelled_pages
from tabjax.datasets.locating import Entry
from tabjax.document import FORMAT_VERSION
from tabjax.errors import InputError
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_KEYS, Page
from tabjax.readers.containers import Member, is_container, members
from tabjax.writers.plain import one_line

NAME = "corrections"
_SET_ASIDE = re.compile(r"\.edited(?:-(\d+))?$")  # What `tabjax extract` adds to the stem of a result that it spares.


class CorrectedPages(list[Page]):
    digest: str  # Of the files, so that a run is not resumed after they have changed.


class Correction(NamedTuple):
    path: Path  # Of the result.
    result: dict[str, Any]
    document: Path
    member: str = ""  # The document's name within the mail or archive at `document`.

    def source(self) -> readers.Source:
        if not self.member:
            return self.document
        for item in members(self.document, only=[self.member]):
            if isinstance(item, Member) and item.inner_name == self.member:
                return item
        raise InputError(f"{self.path}: {self.member} cannot be read from {self.document}")


def load(split: str, folder: Path | None) -> CorrectedPages:
    """The split "validation" is the subfolder of that name, and "train" is all the rest."""
    corrections = of_split(split, folder)
    return labelled(split, [(correction, read_pages(correction)) for correction in corrections], digest(corrections))


def of_split(split: str, folder: Path | None) -> list[Correction]:
    if folder is None:
        raise InputError(f"{NAME}: give --data_dir, a folder of documents and their corrected JSON results")
    if split not in ("train", "validation"):
        raise InputError(f"{NAME}: no split named {split}; choose from train, validation")
    validation = folder / "validation"
    found = among(
        [path for path in visible_files(folder) if path.is_relative_to(validation) == (split == "validation")]
    )
    if not found:
        where = validation if split == "validation" else folder
        raise InputError(f"{where}: holds no results; write them there with tabjax extract --format=json")
    return found


def visible_files(folder: Path) -> list[Path]:
    listed = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return [folder / path for path in listed if not any(part[0] == "." for part in path.parts)]


def among(files: Sequence[Path]) -> list[Correction]:
    """The results that count, each with its document. Once any is confirmed, the rest are taken for unchecked."""
    results = {path: result for path in files if path.suffix == ".json" and (result := _result(path))}
    documents = collections.defaultdict(list)
    for path in files:
        for name in (
            {path.stem, path.name} if path not in results and (readers.is_document(path) or is_container(path)) else ()
        ):
            documents[name].append(path)
    confirmed = {path: result for path, result in results.items() if result.get("confirmed") is True}
    if 0 < len(confirmed) < len(results):
        _say(
            f"{NAME}: {len(confirmed)} results are confirmed, so the other {len(results) - len(confirmed)} are left out"
        )
    versions = collections.defaultdict(list)
    for path, result in (confirmed or results).items():
        versions[path.with_stem(_SET_ASIDE.sub("", path.stem))].append(Correction(path, result, path))
    chosen = []
    for path, rivals in versions.items():
        *others, best = sorted(rivals, key=_standing)
        for other in others:
            _say(f"{other.path}: left out, since {best.path.name} is a correction of it")
        chosen.append(Correction(best.path, best.result, *_place_of(path, best.result, documents)))
    return chosen


def digest(corrections: Sequence[Correction]) -> str:
    total = hashlib.sha256()
    for _, result, document, _ in corrections:
        total.update(json.dumps(result, sort_keys=True).encode() + document.read_bytes())
    return total.hexdigest()[:16]


def page_numbers(correction: Correction) -> readers.Pages:
    """Those pages of the document that the result covers."""
    with _naming(correction.path):
        return [int(page["number"]) for page in correction.result.get("pages", ())] or "all"


def read_pages(correction: Correction) -> list[Page]:
    return list(readers.read(correction.source(), page_numbers(correction)))


def labelled(split: str, documents: Sequence[tuple[Correction, Sequence[Page]]], files_digest: str) -> CorrectedPages:
    pages = CorrectedPages(page for document in documents for page in _labelled(*document))
    pages.digest = files_digest
    _say(f"{NAME}/{split}: {len(pages)} pages of {len(documents)} corrected documents")
    return pages


def _standing(correction: Correction) -> tuple[bool, int]:
    """A marked result outranks one that was set aside as edited, and that outranks the new reading in its place."""
    set_aside = _SET_ASIDE.search(correction.path.stem)
    return correction.result.get("corrected") is True, int(set_aside[1] or 1) if set_aside else 0


def _say(message: str) -> None:
    print(one_line(message), file=sys.stderr)


def _result(path: Path) -> dict[str, Any] | None:
    """None for JSON of another kind. Editing often breaks the syntax, and that must not pass for another kind."""
    try:
        content = json.loads(path.read_bytes(), parse_float=str, strict=False)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8; save the file as UTF-8") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from error
    if not isinstance(content, dict) or not {"format_version", "source"} <= content.keys():
        return None
    if str(content["format_version"]).removesuffix(".0") not in map(str, range(FORMAT_VERSION + 1)):
        raise InputError(f"{path}: result format {content['format_version']!r} needs a newer tabjax")
    return content


def _place_of(path: Path, result: dict[str, Any], documents: Mapping[str, list[Path]]) -> tuple[Path, str]:
    """The file of a result's document, and its name in there if that is a mail or an archive."""
    source = PurePath(str(result["source"]).replace("\\", "/"))
    for outer in reversed(source.parents):
        if any(file.name == outer.name and is_container(file) for file in documents.get(outer.name, ())):
            return _document_of(path, outer, {outer.name: documents[outer.name]}), source.relative_to(outer).as_posix()
    return _document_of(path, source, documents), ""


def _document_of(path: Path, source: PurePath, documents: Mapping[str, list[Path]]) -> Path:
    """The document named like the result, or as its source; of several, the one beside it."""
    namesakes = documents.get(path.stem, [])
    sources = [file for file in documents.get(source.name, []) if file.name == source.name]
    beside = [file for file in namesakes if file.parent == path.parent]
    in_its_folder = [file for file in sources if file.parent.name == source.parent.name]
    for found in (beside, [file for file in sources if file in beside], sources, in_its_folder, namesakes):
        if len(found) == 1:
            return found[0]
    raise InputError(f"{path}: cannot tell its document; put {source.name} beside it")


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: is no longer a result: {cause}") from error


def _labelled(correction: Correction, read: Sequence[Page]) -> list[Page]:
    path, result, document, _ = correction
    with _naming(path):
        corrected = _corrected(result)
    pages, missing = labelled_pages(list(filter(len, read)), corrected)
    for entry in missing:
        _say(f"{path}: {entry.name} {entry.value or entry.text!r} has no clear place in {document.name}; not learnt")
    return pages


def _corrected(result: dict[str, Any]) -> Corrected:
    """Entries that a person added lack boxes, pages and confidences, which `Document.from_json` insists on."""
    fields, items, tables = (result.get(key) for key in ("fields", "line_items", "tables"))
    if (kind := result.get("kind")) not in (None, *DOCUMENT_KINDS):
        raise ValueError(f"the kind {kind!r} is not one of {', '.join(DOCUMENT_KINDS)}")
    if kind == "other" and (fields or items):  # Someone added them and left the kind as it was.
        kind = None
    if fields is not None and result.get("taxes"):
        parts = [(key, part) for tax in result["taxes"] for key, part in tax.items() if part]
        given = [part if isinstance(part, dict) else {"text": part} for _, part in parts]
        fields = [field for field in fields if field["name"] not in {f"tax_detail_{key}" for key, _ in parts}]
        fields += [part | {"name": f"tax_detail_{key}"} for (key, _), part in zip(parts, given, strict=True)]
    return Corrected(
        None if fields is None else list(_entries([(field["name"], field) for field in fields], FIELD_NAMES)),
        None if items is None else [list(_entries(list(item.items()), ITEM_KEYS)) for item in items],
        None if tables is None else list(map(_table, tables)),
        kind,
    )


def _entries(named: list[tuple[str, Any]], names: tuple[str, ...]) -> Iterator[Entry]:
    for name, content in named:
        if name not in names:
            raise ValueError(f"{name!r} is not one of {', '.join(names)}")
        entry = _entry(name, content if isinstance(content, dict) else {"text": content})
        if entry.text or entry.value:
            yield entry


def _entry(name: str, content: dict[str, Any]) -> Entry:
    text, value = ("" if content.get(key) is None else str(content[key]).strip() for key in ("text", "value"))
    box = None
    if any(content.get("box") or ()):
        x0, y0, x1, y1 = map(float, content["box"])
        box = x0, y0, x1, y1
    return Entry(name, text, value, int(content.get("page") or 0), box)


def _table(table: dict[str, Any]) -> CorrectedTable:
    cells = []
    for cell in table["cells"]:
        row, column = int(cell["row"]), int(cell["column"])
        extent = row, row + int(cell.get("row_span", 1)) - 1, column, column + int(cell.get("column_span", 1)) - 1
        if not (0 <= row <= extent[1] < 2**15 and 0 <= column <= extent[3] < 2**15):
            raise ValueError(f"the cell in row {row}, column {column} has an impossible place or span")
        if (entry := _entry("cell", {**cell, "page": table["page"]})).text:
            cells.append(CorrectedCell(entry, extent))
    return CorrectedTable(
        int(table["page"]), table.get("kind") == "line_items", int(table.get("header_rows", 0)), cells
    )
