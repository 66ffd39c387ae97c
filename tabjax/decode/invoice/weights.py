"""The fitted weights of the invoice decoder. `tabjax fit` makes them, from documents that the network never saw."""

from __future__ import annotations

import functools
import json
from pathlib import Path

from tabjax.decode.invoice.kinds import Titles
from tabjax.decode.logistic import Logistic

Weights = dict[str, Logistic]  # "bill", "kinds", "reading", each field's options, each part of the confidence.
INVOICE_WEIGHTS = Path(__file__).parents[2] / "weights" / "invoices.json"


@functools.cache
def released_weights() -> tuple[Weights, Titles]:
    stored = json.loads(INVOICE_WEIGHTS.read_bytes())
    titles = {title: kinds.split() for kinds, listed in stored.pop("titles").items() for title in listed.split()}
    return {name: Logistic.from_json(model) for name, model in stored.items()}, titles
