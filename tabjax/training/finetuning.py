"""A fine-tuning run's documents, some of them kept aside, and its report on the model before and after."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ml_collections import ConfigDict

from tabjax import datasets
from tabjax.datasets import corrections
from tabjax.datasets.catalogue import local_folder
from tabjax.datasets.corrections import Correction
from tabjax.datasets.generation import generator
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.metrics.documents import Json
from tabjax.models.weights import save_weights
from tabjax.page import Page
from tabjax.pipeline import extract
from tabjax.system.buckets import Mirror, is_remote
from tabjax.system.files import write_whole
from tabjax.training import hosts
from tabjax.training.comparison import corrected_truth, scores
from tabjax.training.workdir import run_weights

GROUPS = {"taught": "Taught", "kept_aside": "Kept aside", "general": "General"}
_SHOWN = ("documents_right", "field_f1", "item_f1", "adjacency_f1")
_GENERAL_FIGURES = ("field_f1", "item_f1", "adjacency_f1")
_MOST_FORGETTING = 3.0  # Points of their mean. Less may be one long document among forty.
_FIRST_TEST_SEED = 2_000_000_000

Read = tuple[Correction, list[Page]]


class _Case(NamedTuple):
    name: str
    truth: Json
    pages: Sequence[Page]
    before: Document


class FineTuning:
    """Give `load_pages` to the training loop, and call `report` after it."""

    def __init__(self, config: ConfigDict, data_dir: str | None, workdir: str) -> None:
        if not 0 <= config.kept_aside < 1:
            raise InputError(f"config.kept_aside: must be at least 0 and below 1, not {config.kept_aside}")
        self._config, self._data_dir, self._workdir = config, data_dir, workdir
        self._groups: dict[str, list[Read]] = {}

    def load_pages(self, name: str, split: str) -> Sequence[Page]:
        if (name, split) != (corrections.NAME, "train"):
            return datasets.load(name, split, self._data_dir)
        folder = local_folder(self._data_dir) if self._data_dir else None
        if folder and not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        every = corrections.of_split(split, folder)
        if folder and any((folder / "validation").glob("**/*.json")):
            aside = corrections.of_split("validation", folder)
        else:
            aside = kept_aside(every, self._config.kept_aside)
        groups = {"taught": [correction for correction in every if correction not in aside], "kept_aside": aside}
        self._groups = {key: [(c, corrections.read_pages(c)) for c in group] for key, group in groups.items()}
        return corrections.labelled(split, self._groups["taught"], corrections.digest(every))

    def report(self) -> Json | None:
        """Also written to the workdir as report.json. None on all hosts but the first."""
        if not hosts.is_first():
            return None
        print("Comparing the model before and after", file=sys.stderr)
        with _local_model(self._config.init_from) as before, _local_model(self._workdir) as after:
            read = functools.partial(extract, model=before)
            cases: dict[str, list[_Case]] = {key: [] for key in GROUPS}
            for key, group in self._groups.items():
                for correction, pages in group:
                    reading = read(pages)
                    cases[key].append(_Case(correction.path.name, corrected_truth(correction, reading), pages, reading))
            for name, truth, general in _general_documents(self._config.general_documents):
                cases["general"].append(_Case(name, truth, general, read(general)))
            groups = {key: _compared(group, after) for key, group in cases.items() if group}
        report = {"groups": groups, "worse": why_worse(groups)}
        with contextlib.closing(Mirror(self._workdir)) as mirror:
            write_whole(mirror.local / "report.json", json.dumps(report, indent=2).encode())
            mirror.upload("report.json")
        return report


def kept_aside(every: Sequence[Correction], share: float) -> list[Correction]:
    """Chosen by name, so that more documents seldom change the choice among the earlier ones."""
    by_chance = sorted(every, key=lambda c: hashlib.sha256(c.path.name.encode(errors="replace")).digest())
    return by_chance[: int(share * len(every))]


def why_worse(groups: Json) -> str | None:
    """None if the new model may replace the old. With nothing kept aside, the taught documents decide."""
    own = next((key for key in ("kept_aside", "taught") if key in groups), None)
    if own and (after := groups[own]["after"]["errors"]) > (before := groups[own]["before"]["errors"]):
        return f"its errors on the documents {GROUPS[own].lower()} rose from {before} to {after}"
    if general := groups.get("general"):
        known = [name for name in _GENERAL_FIGURES if general["before"].get(name) is not None]
        loss = statistics.fmean([general["before"][name] - (general["after"][name] or 0) for name in known] or [0])
        if loss > _MOST_FORGETTING:
            return f"it lost {loss:.1f} points on general documents"
    return None


def report_lines(report: Json) -> Iterator[str]:
    yield f"{'Documents':<18}{'Figure':<18}{'Before':>8}{'After':>8}"
    for key, group in report["groups"].items():
        title = f"{GROUPS[key]} ({group['documents']})"
        for name in group["before"]:
            yield f"{title:<18}{name:<18}{group['before'][name]:>8}{group['after'][name]:>8}"
            title = ""
    if "kept_aside" not in report["groups"]:
        yield "No documents were kept aside, so nothing shows how it reads new ones of yours."
    yield (
        f"The new model is worse: {report['worse']}. Keep the old one."
        if report["worse"]
        else "The new model is no worse."
    )


def _compared(cases: Sequence[_Case], model: str) -> Json:
    before = scores((case.name, case.truth, case.before) for case in cases)
    after = scores((case.name, case.truth, extract(case.pages, model=model)) for case in cases)
    names = [name for name in _SHOWN if before.get(name) is not None]

    def shown(found: dict[str, Any]) -> Json:
        return {name: found[name] or 0.0 for name in names} | {"errors": len(found["errors"])}

    return {"documents": len(cases), "before": shown(before), "after": shown(after)}


def _general_documents(count: int) -> Iterator[tuple[str, Json, Sequence[Page]]]:
    """From the generators' test splits: three invoices to each report."""
    for index in range(count):
        kind = "reports" if index % 4 == 3 else "invoices"
        sample = generator(kind)(_FIRST_TEST_SEED + index, None)
        yield f"{kind}-{index}", sample.truth, [page.replace(labels=None) for page in sample.pages]


@contextlib.contextmanager
def _local_model(model: str) -> Iterator[str]:
    if not is_remote(model):
        yield model
        return
    with tempfile.TemporaryDirectory() as folder:
        save_weights(Path(folder, "weights.npz"), run_weights(model))
        yield folder
