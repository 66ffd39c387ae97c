"""A model on a data set: every measure that the set's labels allow."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from tabjax import datasets
from tabjax.datasets.ties import NAMES as TIES_NAMES
from tabjax.decode.regions.clustering import outlined_tables, page_regions, pooled_kinds
from tabjax.document import Table
from tabjax.errors import InputError
from tabjax.geometry.boxes import box_array
from tabjax.geometry.upright import upright_views
from tabjax.inference.region_scorer import RegionScorer
from tabjax.inference.scores import SAME_REGION, Scorer
from tabjax.metrics import holecek, riba, ties
from tabjax.metrics.tables import judged_part, table_measures
from tabjax.metrics.truth import true_tables
from tabjax.metrics.words import word_measures
from tabjax.models.registry import weights_path
from tabjax.models.weights import load_weights
from tabjax.page import REGION_KINDS, Page
from tabjax.patterns import Saout
from tabjax.pipeline import extract, load_model


def evaluate(model: str, dataset: str, split: str, data_dir: str | Path | None = None) -> dict[str, Any]:
    """`model` is a name, a weights file or a training workdir. Measures are percentages."""
    measure, source = _ties_measurer(model) if dataset in TIES_NAMES else (_measurer(model), dataset)
    pages = datasets.load(source, split, data_dir)
    result = {"model": model, "dataset": dataset, "split": split, "pages": len(pages), **measure(pages)}
    if split == "test" and dataset.startswith(("rvlcdip", "invoice_families")):
        unseen = datasets.load(dataset, "test_unseen_layouts", data_dir)
        result["unseen_layouts"] = {"pages": len(unseen), **measure(unseen)}
    if dataset == "scitsr" and model != "saout":
        result |= _scitsr_measures(model, pages)
    return result


def _measurer(model: str) -> Callable[[Sequence[Page]], dict[str, Any]]:
    if model == "saout":
        from tabjax.metrics import saout

        return saout.evaluate
    if model.startswith("saout:"):
        load_model(model)  # Refuses an unknown strategy before any data is prepared.
        return lambda pages: table_measures(_documents(model, _progress(pages, "tables")))
    weights = load_weights(weights_path(model))
    if weights.model == "riba":
        from tabjax.training.riba import predictor

        return functools.partial(_region_measures, "riba", predictor(weights))
    if weights.model == "regions":
        return functools.partial(_region_measures, "regions", outline_predictor(RegionScorer(weights)))
    if weights.model == "qasim":
        raise InputError("a qasim model reads pictures of single tables; try --dataset=ties")
    if weights.model == "holecek":
        from tabjax.training.holecek import predictor as word_predictor

        return lambda pages: holecek.evaluate(_progress(pages, "words"), word_predictor(weights))
    scorer = load_model(model)
    assert not isinstance(scorer, Saout)
    return functools.partial(_all_measures, model, scorer)


def outline_predictor(scorer: RegionScorer) -> Callable[[Page], riba.Prediction]:
    """For a region network by itself."""

    def predict(page: Page) -> riba.Prediction:
        if not (outlines := scorer.outlines(page)):
            return riba.Prediction(np.full(len(page), REGION_KINDS.index("other")), None, box_array([]), box_array([]))
        kinds = outlines.kinds[outlines.runs]
        boxes, hulls = (
            box_array(table.box for table in outlined_tables(page, outlines, kinds, extent)) for extent in (True, False)
        )
        return riba.Prediction(kinds.argmax(1), None, boxes, hulls)

    return predict


def _ties_measurer(model: str) -> tuple[Callable[[Sequence[Page]], dict[str, Any]], str]:
    """Also the form of the data set that the model reads: with images or without."""
    from tabjax.synth.ties import category_of

    def from_grids(page: Page) -> ties.Adjacency:
        return ties.grid_adjacency(page, extract([page], model=model).tables)

    def measure(predict: Callable[[Page], ties.Adjacency], pages: Sequence[Page]) -> dict[str, Any]:
        return ties.evaluate(((category_of(i), page) for i, page in enumerate(_progress(pages, "tables"))), predict)

    if model.partition(":")[0] != "saout" and (weights := load_weights(weights_path(model))).model == "qasim":
        from tabjax.training.qasim import predictor

        return functools.partial(measure, predictor(weights)), "ties:images"
    return functools.partial(measure, from_grids), "ties:images" if isinstance(load_model(model), Saout) else "ties"


def _scitsr_measures(model: str, pages: Sequence[Page]) -> dict[str, Any]:
    from tabjax.metrics import scitsr

    def tables_of(page: Page) -> Sequence[Table]:
        return extract([page], model=model, area=(0, 0, page.width, page.height)).tables

    return scitsr.evaluate(_progress(pages, "links"), tables_of)


def _region_measures(model: str, predict: Callable[[Page], riba.Prediction], pages: Sequence[Page]) -> dict[str, Any]:
    if not _has(pages, "region"):
        raise InputError(f"a {model} model finds regions, and this data set labels none; try --dataset=rvlcdip")
    return riba.evaluate(_progress(pages, "regions"), predict)


def _all_measures(model: str, scorer: Scorer, pages: Sequence[Page]) -> dict[str, Any]:
    measures: dict[str, Any] = {}
    has_regions = _has(pages, "region")
    if has_regions:
        measures |= riba.evaluate(_progress(pages, "regions"), functools.partial(_region_prediction, scorer))
    # Loosely drawn regions are no measure of a grid's box; table_f1 covers them.
    if _has(pages, "cell") or (not has_regions and any(page.labels and len(page.labels.table_boxes) for page in pages)):
        measures |= table_measures(_documents(model, _progress(pages, "tables")))
    upright = (view.page for page in _progress(pages, "words") for view in upright_views(page))
    return measures | word_measures((page.labels, scorer.scores(page)) for page in upright if page.labels)


def _has(pages: Sequence[Page], label: str) -> bool:
    return any((getattr(page.labels, label) >= 0).any() for page in pages)


def _progress(pages: Sequence[Page], description: str) -> Iterable[Page]:
    """The pages that have words, which are all that a network can score."""
    return filter(len, tqdm(pages, description, unit="page", leave=False, disable=None))


def _region_prediction(scorer: Scorer, page: Page) -> riba.Prediction:
    scores = scorer.outlined(page, scorer.scores(page))
    boxes, hulls = (
        box_array(region.box for region in page_regions(page, scores, extent=extent) if region.kind == "table")
        for extent in (True, False)
    )
    return riba.Prediction(
        pooled_kinds(scores).argmax(1), lambda pairs: scores.relate(pairs)[:, SAME_REGION] > 0.5, boxes, hulls
    )


def _documents(model: str, pages: Iterable[Page]) -> Iterator[tuple[list[Table], list[Table]]]:
    """The true and found tables of each document. A new one starts where the page number does not rise."""
    true: list[Table] = []
    found: list[Table] = []
    number = 0
    for page in pages:
        if page.number <= number:
            yield true, found
            true, found = [], []
        number = page.number
        true += true_tables(page)
        found += judged_part(page, extract([page], model=model).tables)
    yield true, found
