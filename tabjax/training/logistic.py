"""Small regularised logistic regressions over named features."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from jaxtyping import Float
from scipy.optimize import minimize
from scipy.special import expit

from tabjax.decode.logistic import Features, Logistic

_Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]  # From log odds to the loss and its gradient.


def fit_logistic(
    examples: Sequence[Features],
    outcomes: Sequence[bool],
    weights: Sequence[float] | None = None,
    penalty: float = 1.0,
    signs: Mapping[str, int] | None = None,
) -> Logistic:
    """The probability of an outcome.

    Args:
        examples: The features of each example.
        outcomes: What came of each.
        weights: How much each counts; 1 by default.
        penalty: On half the squared weights of the features, once those are scaled to unit variance.
        signs: 1 for a feature that may only raise the odds, -1 for one that may only lower them.
    """
    truth = np.asarray(outcomes, float)
    counts = np.ones(len(truth)) if weights is None else np.asarray(weights, float)

    def loss(odds: np.ndarray) -> tuple[float, np.ndarray]:
        return counts @ (np.logaddexp(0, odds) - truth * odds), counts * (expit(odds) - truth)

    return _fitted(examples, loss, penalty, signs or {})


def fit_choice(
    rivals: Sequence[Sequence[Features]],
    right: Sequence[Sequence[bool]],
    weights: Sequence[float] | None = None,
    penalty: float = 1.0,
    signs: Mapping[str, int] | None = None,
) -> Logistic:
    """Log odds whose softmax over each set of `rivals` picks a right one. Sets without one teach nothing."""
    kept = [index for index, flags in enumerate(right) if any(flags)]
    sizes = np.array([len(rivals[index]) for index in kept], int)
    starts, group = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(kept)), sizes)
    is_right = np.array([flag for index in kept for flag in right[index]], bool)
    counts = np.ones(len(kept)) if weights is None else np.asarray(weights, float)[kept]

    def loss(odds: np.ndarray) -> tuple[float, np.ndarray]:
        right_odds = np.where(is_right, odds, -np.inf)
        of_all, of_right = np.logaddexp.reduceat(odds, starts), np.logaddexp.reduceat(right_odds, starts)
        gradient = np.exp(odds - of_all[group]) - np.exp(right_odds - of_right[group])
        return counts @ (of_all - of_right), counts[group] * gradient

    examples = [features for index in kept for features in rivals[index]]
    return Logistic(0.0, _fitted(examples, loss, penalty, signs or {}).weights)


def _fitted(examples: Sequence[Features], loss: _Loss, penalty: float, signs: Mapping[str, int]) -> Logistic:
    if not examples:
        raise ValueError("there are no examples to fit to")
    names = sorted({name for features in examples for name in features})
    values = np.array([[features.get(name, 0.0) for name in names] for features in examples], float)
    means, scales = values.mean(0), np.where(values.std(0) > 1e-9, values.std(0), 1.0)
    design = np.column_stack([(values - means) / scales, np.ones(len(values))])
    # The bias is held a little too, so that it stays finite when all outcomes are alike.
    penalties = np.append(np.full(len(names), penalty), 1e-3)

    def objective(solution: Float[np.ndarray, " weight"]) -> tuple[float, np.ndarray]:
        value, gradient = loss(design @ solution)
        return value + penalties @ solution**2 / 2, gradient @ design + penalties * solution

    bounds = [{1: (0, None), -1: (None, 0), 0: (None, None)}[signs.get(name, 0)] for name in (*names, "")]
    solution = minimize(objective, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    weights = solution[:-1] / scales
    return Logistic(float(solution[-1] - weights @ means), dict(zip(names, weights.tolist(), strict=True)))
