"""A weighted sum of named features, read as log odds. `tabjax.training.logistic` fits the weights."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

Features = Mapping[str, float]  # A feature that is left out is 0.


@dataclasses.dataclass(frozen=True)
class Logistic:
    bias: float
    weights: Mapping[str, float]  # A feature without a weight counts for nothing.

    def log_odds(self, features: Features) -> float:
        return self.bias + sum(self.weights.get(name, 0.0) * float(value) for name, value in features.items())

    def probability(self, features: Features) -> float:
        return (1 + math.tanh(self.log_odds(features) / 2)) / 2

    def to_json(self) -> dict[str, Any]:
        return {"bias": round(self.bias, 4), "weights": {name: round(w, 4) for name, w in self.weights.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Logistic:
        return cls(float(stored["bias"]), {name: float(weight) for name, weight in stored["weights"].items()})
