import json

import numpy as np
import pytest

from tabjax.decode.logistic import Logistic
from tabjax.training.logistic import fit_choice, fit_logistic


def test_the_weights_that_drew_the_outcomes_are_recovered():
    rng = np.random.default_rng(0)
    values = rng.normal((5, 0), (10, 1), (8000, 2))
    outcomes = rng.random(8000) < 1 / (1 + np.exp(1 - values @ (0.2, -1.5)))
    model = fit_logistic([{"a": a, "b": b, "constant": 3} for a, b in values], outcomes)
    assert model.weights == pytest.approx({"a": 0.2, "b": -1.5, "constant": 0}, rel=0.1, abs=1e-6)
    assert model.bias == pytest.approx(-1, abs=0.1)


def test_weights_count_like_repeats_and_a_missing_feature_is_zero():
    model = fit_logistic([{}, {}, {"a": 1}, {"a": 1}], [True, False] * 2, [30, 10, 10, 40], penalty=1e-6)
    stored = Logistic.from_json(json.loads(json.dumps(model.to_json())))
    assert [stored.probability(features) for features in ({}, {"a": 1})] == pytest.approx([0.75, 0.2], abs=1e-3)


def test_a_sign_holds_against_the_data():
    examples, outcomes = [{"a": 0}, {"a": 1}] * 5, [False, True] * 5
    assert fit_logistic(examples, outcomes).weights["a"] > 1
    assert fit_logistic(examples, outcomes, signs={"a": -1}).weights["a"] == 0


def test_a_choice_has_the_odds_at_which_its_rivals_won():
    right = [[True, False]] * 3 + [[False, True], [False, False]]
    model = fit_choice([[{"a": 1}, {"a": 0}]] * 5, right, penalty=1e-6)
    assert model.weights["a"] == pytest.approx(np.log(3), abs=1e-3)
