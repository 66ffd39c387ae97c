"""The fitted models that weigh the evidence about tables. `tabjax.training.fit_tables` makes them."""

from __future__ import annotations

import dataclasses
import functools
import importlib.resources
import json
from collections.abc import Mapping
from typing import Any

from tabjax.decode.logistic import Logistic


@dataclasses.dataclass(frozen=True)
class Judges:
    choice: Logistic  # Ranks rival proposals.
    acceptance: Logistic  # That the winner is a table at all.
    exactness: Logistic  # That an accepted table is exactly right.

    def to_json(self) -> dict[str, Any]:
        return {name: model.to_json() for name, model in vars(self).items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Judges:
        return cls(*(Logistic.from_json(stored[field.name]) for field in dataclasses.fields(cls)))


@functools.cache
def released_judges() -> Judges:
    return Judges.from_json(json.loads((importlib.resources.files("tabjax.weights") / "tables.json").read_bytes()))
