"""A model's results on a folder of documents, against the truth files or corrected results that lie there."""

from __future__ import annotations

import collections
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tabjax import pipeline, readers
from tabjax.batch.inputs import is_document
from tabjax.batch.records import Records
from tabjax.datasets import corrections
from tabjax.datasets.corrections import Correction
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.metrics.documents import Json
from tabjax.training.comparison import corrected_truth, scores

_TRUTH = ".truth.json"


def score_folder(folder: Path, model: str, note: Callable[[str], None]) -> dict[str, Any]:
    """A document that cannot be read counts as one in which nothing was found, and is among the errors."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = corrections.visible_files(folder)
    truths = _truth_files(files)
    covered = set(truths.values())
    others = [path for path in files if not path.name.endswith(_TRUTH) and _truth_beside(path) not in truths]
    corrected = [
        correction
        for correction in corrections.among(sorted({*others, *covered}))
        if correction.document not in covered
    ]
    if not truths and not corrected:
        raise InputError(f"{folder}: holds no NAME{_TRUTH} and no corrected NAME.json; see docs/review.md")
    if n_untouched := sum(map(_is_untouched, corrected)):
        note(f"tabjax: {n_untouched} of the results are as tabjax wrote them, and yet are taken for the truth")
    pipeline.load_model(model)  # A wrong model is one error, and not one for each document.
    unread: list[Json] = []

    def reading(name: str, source: Callable[[], readers.Source], pages: readers.Pages = "all") -> Document | None:
        try:
            return pipeline.extract(source(), pages, model=model)
        except InputError as error:
            unread.append({"document": name, "what": "unread", "true": None, "found": str(error)})
            return None

    def cases() -> Iterator[tuple[str, Json, Document | None]]:
        for path, document in truths.items():
            name = str(document.relative_to(folder))
            yield name, _truth(path), reading(name, document.absolute)
        for correction in corrected:
            name = str(correction.document.relative_to(folder) / correction.member)
            found = reading(name, correction.source, corrections.page_numbers(correction))
            yield name, corrected_truth(correction, found), found

    result = scores(tqdm(cases(), total=len(truths) + len(corrected), unit="document", leave=False, disable=None))
    return result | {"errors": unread + result["errors"]}


def _truth_beside(path: Path) -> Path | None:
    return path.with_suffix(_TRUTH) if path.suffix == ".json" else None


def _truth_files(files: Sequence[Path]) -> dict[Path, Path]:
    """Each truth file with its document: the one of that name beside it, or else in another subfolder."""
    by_stem = collections.defaultdict(list)
    for path in files:
        for name in {path.stem, path.name, path.name.removesuffix(".words.json")}:
            by_stem[name].append(path)
    found = {}
    for truth in (path for path in files if path.name.endswith(_TRUTH)):
        namesakes = list(filter(is_document, by_stem[truth.name.removesuffix(_TRUTH)]))
        beside = [path for path in namesakes if path.parent == truth.parent]
        options = [path for path in beside if path.suffix.lower() == ".pdf"] or beside or namesakes
        if len(options) != 1:
            cause = f"it may be {' or '.join(path.name for path in options)}" if options else "put that beside it"
            raise InputError(f"{truth}: cannot tell its document; {cause}")
        found[truth] = options[0]
    return found


def _truth(path: Path) -> Json:
    try:
        truth = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None
    if not isinstance(truth, dict):
        raise InputError(f"{path}: a truth file holds one JSON object")
    return truth


def _is_untouched(correction: Correction) -> bool:
    records, name = Records(correction.path.parent), correction.path.name
    return bool((record := records.get(name)) and record.digest) and not records.was_edited(name)
