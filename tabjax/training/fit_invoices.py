"""Fits the invoice decoder's weights, on real and generated documents that the network did not train on."""

from __future__ import annotations

import collections
import dataclasses
import functools
import itertools
import json
import os
import random
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from tabjax import datasets
from tabjax.datasets import bills, specimens
from tabjax.decode.invoice.choices import CONFUSED_WITH, options
from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.invoice.fields import Pooled, pooled_fields
from tabjax.decode.invoice.kinds import BILL_KINDS, Titles, bill_features, kind_features, title_words
from tabjax.decode.invoice.reading import conventions_of, read_invoice
from tabjax.decode.invoice.readings import Reading, readings
from tabjax.decode.invoice.weights import Weights
from tabjax.decode.logistic import Features, Logistic
from tabjax.decode.values.conventions import Conventions
from tabjax.decode.values.numbers import parse_number
from tabjax.document import Document, LineItem
from tabjax.geometry.boxes import text_height
from tabjax.metrics.documents import errors
from tabjax.page import FIELD_NAMES, ITEM_ROLES, Page
from tabjax.pipeline import finder_of, page_findings
from tabjax.synth.invoices import generate
from tabjax.synth.invoices.parties import invented_word
from tabjax.synth.invoices.wording import markets, phrases
from tabjax.training.logistic import fit_choice, fit_logistic

_REAL = {"cord": 130, "sroie": 130, "receipts": 200, "deepform": 50}  # At most so many documents.
_SPECIMEN_COPIES = 4
_GENERATED = range(1_500_000_000, 1_500_000_250)  # Seeds of no split.
_TITLE_KEYS = {"invoice": "title", "credit_note": "title_credit"}
_LABEL_KEYS = ("order_id", "other_id", "other_date", "total", "items_heading", "info_heading", "payment_heading")
_AMOUNTS = ("amount_total", "amount_total_base", "amount_total_tax")
_PARTS = ("kind", "invoice_id", "date_issue", "amount_total", "line_items")
_RAISING = (
    "log_odds", "items_reach_total", "items_reach_base_only", "several_items_add_up", "tax_sum_holds", "weakest_item",
    "total_log_odds", "total_is_due", "total_is_paid", "base_log_probability", "tax_log_probability", "bill_log_odds",
    "invoice_id", "date_issue", "amount_total", "amount_due", "recipient_name", "item", "no_total_log_odds",
    "network_log_probability", "title_share", "title_size", "title_is_bold", "title_is_foremost", "title_height",
    "legal_form", "share_of_products", "in_web_address", "above_own_address", "repeats",
    "network_log_odds", "stands_alone", "probability",
)  # fmt: skip
# Any feature in neither list can only count against.
_EITHER_WAY = (
    "no_base",
    "no_tax",
    "base_overlooked",
    "tax_overlooked",
    "no_total",
    "none",
    "none_on_scan",
    "is_scan",
    "one_word",
)


@dataclasses.dataclass(frozen=True, eq=False)
class Example:
    name: str
    evidence: list[Evidence]
    truth: dict[str, Any]

    @functools.cached_property
    def conventions(self) -> Conventions:
        return conventions_of(self.evidence)

    @functools.cached_property
    def pooled(self) -> Pooled:
        return pooled_fields((field for page in self.evidence for field in page.candidates), self.conventions)


def fit(model: str | os.PathLike[str], data_dir: str | os.PathLike[str]) -> dict[str, Any]:
    finder = finder_of(model)
    examples = [
        Example(bill.name, [page.evidence for page in page_findings(bill.pages, finder) if page.evidence], bill.truth)
        for bill in tqdm(fitting_documents(data_dir), "invoices", unit=" documents", leave=False, disable=None)
    ]
    return stored(examples)


def stored(examples: Sequence[Example]) -> dict[str, Any]:
    titles, listed = generator_titles(), collections.defaultdict(list)
    for title, kinds in sorted(titles.items()):
        listed[" ".join(kinds)].append(title)
    weights = {name: part.to_json() for name, part in fitted_weights(examples, titles).items()}
    return weights | {"titles": {kinds: " ".join(own) for kinds, own in listed.items()}}


def generator_titles() -> Titles:
    """The titles of each kind in the taught languages, and the labels that merely hold one, such as "order date"."""
    languages = [phrases(code) for code in sorted({market.language for market in markets() if market.weight})]

    def spelt(key: str) -> set[str]:
        return {"".join(title_words(text)) for language in languages for text in language[key]} - {""}

    titles = collections.defaultdict(list)
    for kind in BILL_KINDS:
        for title in spelt(_TITLE_KEYS.get(kind, f"title_{kind}")):
            titles[title].append(kind)
    mentioned = [title for title, kinds in titles.items() if "invoice" not in kinds]
    labels = (label for key in _LABEL_KEYS for label in spelt(key) if any(title in label for title in mentioned))
    return dict.fromkeys(labels, ()) | titles


def fitting_documents(data_dir: str | os.PathLike[str]) -> Iterator[bills.Bill]:
    for name, most in _REAL.items():
        for bill in itertools.islice(bills.documents(name, "fitting", data_dir), most):
            yield (
                dataclasses.replace(bill, truth=bill.truth | {"kind": "receipt"}) if name in ("cord", "sroie") else bill
            )
    for index, page in enumerate(datasets.load("deepcpcfg_extended", "validation", data_dir)):
        yield bills.Bill(f"deepcpcfg {index}", [page], _aligned_truth(page))
    yield from specimens.documents("fitting", _SPECIMEN_COPIES)
    titles = generator_titles()
    for seed in _GENERATED:
        sample, rng = generate(seed), random.Random(seed)
        share = rng.choice((0, 0.3, 0.6, 0.9))
        truth: dict[str, Any] = {
            key: sample.truth[key] for key in ("kind", "fields", "line_items") if key in sample.truth
        }
        yield bills.Bill(str(seed), [_with_strange_words(page, share, titles, rng) for page in sample.pages], truth)
    for index, page in enumerate(datasets.load("tagged", "fitting", data_dir)):
        yield bills.Bill(f"tagged {index}", [page], {"kind": "other"})


def _aligned_truth(page: Page) -> dict[str, Any]:
    """What the OCR text holds of a scan's labels. Its items count only if no amount on the page is left open."""
    assert page.labels is not None
    labels, texts = page.labels, np.array(page.texts)

    def number(words: np.ndarray) -> str | None:
        value = parse_number(" ".join(texts[words]), ".")
        return None if value is None else f"{value:f}"

    fields = {}
    if (labelled := labels.fields[:, FIELD_NAMES.index("amount_total")] == 1).any() and (total := number(labelled)):
        fields["amount_total"] = total
    is_amount = labels.item_role == ITEM_ROLES.index("amount")
    amounts = [number(is_amount & (labels.item == item)) for item in np.unique(labels.item[is_amount])]
    whole = amounts and None not in amounts and (labels.line_items == 0).any()
    items = {"line_items": [{"amount": amount} for amount in amounts]} if whole else {}
    return {"kind": "invoice", "fields": fields, **items}


def _with_strange_words(page: Page, share: float, titles: Titles, rng: random.Random) -> Page:
    """The network is hardly ever wrong on the generator's own wording, so it would seem to need no arithmetic."""
    assert page.labels is not None
    is_value = (page.labels.fields != 0).any(1) | (page.labels.item >= 0)
    is_value |= page.boxes[:, 3] - page.boxes[:, 1] > 1.1 * text_height(page.boxes)  # Titles stay, for the kind.
    is_value |= ["".join(title_words(text)) in titles for text in page.texts]
    strange = [text.rstrip(".:").isalpha() and rng.random() < share for text in page.texts]
    texts = (
        invented_word(rng) if odd and not value else text
        for text, odd, value in zip(page.texts, strange, is_value, strict=True)
    )
    return page.replace(texts=tuple(texts))


def fitted_weights(examples: Sequence[Example], titles: Titles) -> Weights:
    weights = {"bill": _fitted_bill(examples)}
    examples = [x for x in examples if x.evidence and x.truth.get("kind") != "other" and "fields" in x.truth]
    weights["reading"] = _choice(list(map(_judged_readings, examples)))
    weights["kinds"] = _choice([judged for x in examples if "kind" in x.truth for judged in _judged_kinds(x, titles)])
    for name in CONFUSED_WITH:
        weights[f"{name}_options"] = _choice([_judged_options(name, x) for x in examples if name in x.truth["fields"]])
    provisional = weights | dict.fromkeys(_PARTS, Logistic(0, {}))
    judged = [part for example in examples for part in _judged_parts(example, provisional, titles)]
    for name in _PARTS:
        features, outcomes = zip(*[(features, ok) for part, features, ok in judged if part == name], strict=True)
        weights[name] = fit_logistic(features, outcomes, penalty=1.5, signs=_signs(features))
    return weights


def _fitted_bill(examples: Sequence[Example]) -> Logistic:
    """Also without the network's word, as for the kinds. Alone, it would ask a certainty that strange bills lack."""
    no_sign = {"bill_log_odds": log_odds(0)}
    likeliest = [
        max(map(bill_features, example.evidence), key=lambda x: x["bill_log_odds"], default=no_sign)
        for example in examples
    ]
    features = [*likeliest, *({**own, "bill_log_odds": 0} for own in likeliest)]
    is_bill = [example.truth.get("kind") != "other" for example in examples] * 2
    # Reports are as common among users' files as bills, but fewer are fitted on.
    return fit_logistic(features, is_bill, [1 if bill else 4 for bill in is_bill], signs=_signs(features))


def _choice(judged: Sequence[tuple[list[Features], list[bool]]]) -> Logistic:
    rivals, right = zip(*judged, strict=True)
    return fit_choice(rivals, right, signs=_signs([features for found in rivals for features in found]))


def _signs(examples: Sequence[Features]) -> dict[str, int]:
    names = {name for features in examples for name in features}
    return {name: 0 if name in _EITHER_WAY else 1 if name in _RAISING else -1 for name in names}


def _judged_readings(example: Example) -> tuple[list[Features], list[bool]]:
    """The right readings have the right total and items, and of those the fewest slips in base and tax."""
    found = readings(example.evidence, example.pooled, example.conventions.mark)
    slips = [_slips(example.truth, reading) for reading in found]
    fewest = min(slips)
    return [reading.features for reading in found], [own == fewest and not own[0] for own in slips]


def _judged_kinds(example: Example, titles: Titles) -> Iterator[tuple[list[Features], list[bool]]]:
    """Also without the network's word. It is seldom wrong here, and titles must still decide where it is unsure."""
    described, right = kind_features(example.evidence, titles), [kind == example.truth["kind"] for kind in BILL_KINDS]
    yield described, right
    yield [{**features, "network_log_probability": 0} for features in described], right


def _judged_options(name: str, example: Example) -> tuple[list[Features], list[bool]]:
    truth = {"fields": {name: example.truth["fields"][name]}}
    found = options(name, example.pooled, example.evidence)
    return list(found.values()), [not errors(truth, {"fields": [vars(field)] if field else []}) for field in found]


def _slips(truth: dict[str, Any], reading: Reading) -> tuple[bool, int]:
    totals = zip(_AMOUNTS, (reading.total, reading.base, reading.tax), strict=True)
    result = {
        "fields": [{"name": name, "value": field.value} for name, field in totals if field],
        "line_items": [{"amount": {"value": value and f"{value:f}" or value}} for value in reading.items.values],
    }
    wrong = _wrong(truth, result) & {*_AMOUNTS, "item"}
    return bool(wrong & {"amount_total", "item"}), len(wrong)


def _wrong(truth: dict[str, Any], result: dict[str, Any]) -> set[str]:
    """Items count by their amounts alone."""
    if "line_items" in truth:
        truth = truth | {"line_items": [{"amount": item["amount"]} for item in truth["line_items"]]}
    return {error.what for error in errors(truth, result)}


def _judged_parts(example: Example, weights: Weights, titles: Titles) -> Iterator[tuple[str, Features, bool]]:
    invoice, truth = read_invoice(example.evidence, fitted=(weights, titles)), example.truth
    items = tuple(LineItem(amount=item.amount) for item in invoice.line_items)
    result = Document("", (), fields=invoice.fields, line_items=items, kind=invoice.kind)
    wrong = _wrong(truth, json.loads(result.to_json()))
    for name, features in invoice.parts.items():
        if name == "line_items" and name in truth and "amount_total" not in wrong:
            yield name, features, "item" not in wrong
        elif name == "kind" and name in truth or name in truth["fields"]:
            # A bill without a number, a date or a total is never one to accept unseen.
            yield name, features, name not in wrong and truth["fields"].get(name, name) is not None
