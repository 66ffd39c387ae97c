"""F1 over single words, as Holeček measures it. Words whose label is unknown are left out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tabjax.inference.scores import Scores
from tabjax.metrics.counting import Counts
from tabjax.page import FIELD_NAMES, ITEM_ROLES, UNKNOWN, Labels


def word_measures(results: Iterable[tuple[Labels, Scores]]) -> dict[str, Any]:
    """Percentages for the classes that the labels show both with and without; groups pool their classes."""
    counts: dict[tuple[str, str], Counts] = defaultdict(Counts)
    negatives: Counter[tuple[str, str]] = Counter()
    for labels, scores in results:
        for key, label, true, found in _classes(labels, scores):
            true, found = true[label != UNKNOWN], found[label != UNKNOWN]
            counts[key] += Counts(int((true & found).sum()), int(found.sum()), int(true.sum()))
            negatives[key] += int((~true).sum())
    groups: dict[str, dict[str, Counts]] = defaultdict(dict)
    for (group, name), count in counts.items():
        if count.true and negatives[group, name]:
            groups[group][name] = count
    measures: dict[str, Any] = {}
    for group, classes in groups.items():
        measures[f"{group}_word_f1"] = sum(classes.values(), Counts()).f1
        if "" not in classes:
            measures[f"by_{group}"] = {name: count.f1 for name, count in classes.items()}
    return measures


def _classes(labels: Labels, scores: Scores) -> Iterator[tuple[tuple[str, str], np.ndarray, np.ndarray, np.ndarray]]:
    """Each class's group and name, its labels, and where it is true and found."""
    yield ("table", ""), labels.table, labels.table >= 0, scores.table > 0.5
    yield ("line_items", ""), labels.line_items, labels.line_items == 1, scores.line_items > 0.5
    for name, label, score in zip(FIELD_NAMES, labels.fields.T, scores.fields.T, strict=True):
        yield ("field", name), label, label == 1, score > 0.5
    roles = scores.item_roles.argmax(1)
    for index, name in enumerate(ITEM_ROLES):
        yield ("item_role", name), labels.item_role, labels.item_role == index, roles == index
