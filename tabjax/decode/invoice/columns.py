"""Item roles made consistent from row to row. The rows that the network is sure of are models for the others."""

from __future__ import annotations

import itertools

import numpy as np
from jaxtyping import Bool, Float

from tabjax.decode.invoice.arithmetic import is_product
from tabjax.decode.invoice.layout import SPACE, Layout
from tabjax.decode.values.fields import NUMBER_ROLES
from tabjax.decode.values.numbers import readings
from tabjax.inference.scores import Scores
from tabjax.page import ITEM_ROLES

NUMBER_ROLE_INDICES = [ITEM_ROLES.index(role) for role in NUMBER_ROLES]
_AMOUNT, _DESCRIPTION = ITEM_ROLES.index("amount"), ITEM_ROLES.index("description")
_OTHER = ITEM_ROLES.index("other")
LEAST_AMOUNT_PROBABILITY = 0.03  # An unlikely row becomes an item only if the sum or another page speaks for it.
_MODEL = 0.6  # Of the surest row's probability.
_MOST_MODELS = 12
_COLUMN_WEIGHT = 0.45  # How much a word's role follows its column's, when the network is sure that it is in an item.
# The least probability of being an item for a row with a model's numbers, by their count; and for one that multiplies.
_TWIN = (0.0, 0.05, 0.3, 0.7)
_MULTIPLIES = 0.7


def consistent_roles(layout: Layout, scores: Scores) -> Float[np.ndarray, "word role"]:
    """The probabilities of ITEM_ROLES, which add up to that of being in an item."""
    roles = _whole_descriptions(layout, scores.item_roles[:, :-1] + 1e-6)
    boxes, in_item = layout.page.boxes, roles.sum(1)
    sureness = [roles[layout.digit_words(line), _AMOUNT].max(initial=0) for line in layout.lines]
    order = np.argsort(sureness, kind="stable")[::-1][:_MOST_MODELS]
    models = [
        layout.lines[index]
        for index in order
        if sureness[index] >= max(_MODEL * max(sureness), LEAST_AMOUNT_PROBABILITY)
    ]
    if not models or _are_labelled_values(models, roles):
        return roles
    model_words = [word for model in models for word in model]
    model_numbers = [_figure_words(layout, model, roles) for model in models]
    amounts = [model[roles[model, _AMOUNT].argmax()] for model in models]
    consistent = roles.copy()
    for line in layout.lines:
        numbers = [number for number in layout.numbers_on(line) if _overlap(boxes, number, amounts).any()]
        if not numbers:
            continue
        column = _overlap(boxes, line, model_words) @ roles[model_words] + 1e-3 * roles[line] / in_item[line, None]
        weight = 1 - (1 - _COLUMN_WEIGHT) * in_item[line, None] ** 0.5
        shares = (1 - weight) * roles[line] / in_item[line, None] + weight * column / column.sum(1, keepdims=True)
        least = (
            _likeness(layout, line, numbers[-1], model_numbers, max(sureness))
            if scores.table[numbers[-1]].max() > 0.2
            else 0.0
        )
        # The words of a row stand or fall with its amount.
        least = max(least, 0.8 * in_item[layout.digit_words(numbers[-1])].mean())
        in_columns = column.sum(1) > 0.3
        consistent[line] = shares * np.maximum(in_item[line], least * in_columns)[:, None]
    return consistent


def _are_labelled_values(models: list[list[int]], roles: Float[np.ndarray, "word role"]) -> bool:
    """Whether each amount has only a label beside it. Then an item runs down the page, and no column has one role."""
    labelled = [roles[model[0], _OTHER] > 0.5 and set(roles[model].argmax(1)) == {_OTHER, _AMOUNT} for model in models]
    return 2 * sum(labelled) > len(models)


def _whole_descriptions(layout: Layout, roles: Float[np.ndarray, "word role"]) -> Float[np.ndarray, "word role"]:
    """A doubtful word in a run of description goes with the run."""
    for line in layout.lines:
        for run in layout.phrases(line, SPACE) if roles[line, _DESCRIPTION].max() > 0.5 else ():
            if roles[run, _DESCRIPTION].mean() > 0.35:
                doubtful = [word for word in run if roles[word].max() < 0.9]
                roles[doubtful] = 0.3 * roles[doubtful] + 0.7 * roles[max(run, key=lambda w: roles[w, _DESCRIPTION])]
    return roles


def _overlap(boxes: Float[np.ndarray, "word 4"], some: list[int], others: list[int]) -> Bool[np.ndarray, "some other"]:
    return (boxes[some, 0, None] < boxes[others, 2][None]) & (boxes[some, 2, None] > boxes[others, 0][None])


def _figure_words(layout: Layout, line: list[int], roles: Float[np.ndarray, "word role"]) -> list[int]:
    """One word of each number that has a numeric role."""
    words = [layout.digit_words(number)[-1] for number in layout.numbers_on(line)]
    return [word for word in words if roles[word].argmax() in NUMBER_ROLE_INDICES]


def _likeness(
    layout: Layout, line: list[int], amount: list[int], model_numbers: list[list[int]], sureness: float
) -> float:
    numbers = layout.numbers_on(line)
    words = [word for number in numbers for word in number]
    twins = [len(model) for model in model_numbers if _overlap(layout.page.boxes, model, words).any(1).all()]
    factors = [layout.text(number) for number in numbers if number is not amount][-6:]
    multiplies = any(
        1 not in (first, second) and product and is_product(first, second, product)
        for pair in itertools.combinations(factors, 2)
        for first, second, product in zip(*map(readings, (*pair, layout.text(amount))), strict=True)
        if first and second
    )
    return max(sureness * _TWIN[min(max(twins, default=0), len(_TWIN) - 1)], _MULTIPLIES * multiplies)
