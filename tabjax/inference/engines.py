"""What runs a network: its NumPy twin, which starts at once, or its Flax module, which JAX must compile."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from typing import Any

import threadpoolctl

from tabjax.errors import InputError
from tabjax.inference.numpy_regions import run_logits
from tabjax.inference.numpy_unified import LETTERS, word_logits
from tabjax.models.weights import Weights


def chosen_engine(weights: Weights, released: bool) -> str:
    """Other weights than the released ones may belong to a changed module, which its twin would get wrong."""
    has_twin = weights.model != "unified" or LETTERS.issuperset(weights.network.get("layers", ""))
    suited = "numpy" if released and precision() == "float32" else "jax"
    engine = _setting("TABJAX_ENGINE", "numpy", "jax") or suited
    if engine == "numpy" and not has_twin:
        raise InputError(f"TABJAX_ENGINE is numpy, but the layers {weights.network['layers']!r} run only in jax")
    return engine


def precision() -> str:
    """Of the products in JAX."""
    return _setting("TABJAX_PRECISION", "float32", "bfloat16") or "float32"


def network_of(weights: Weights, engine: str) -> Callable[[Any], dict[str, Any]]:
    """From a page's WordGraph to its words' logits, or from the nodes of its runs to theirs."""
    of_words = weights.model == "unified"
    if engine == "jax":
        from tabjax.inference import networks

        return (networks.word_network if of_words else networks.run_network)(weights, precision())
    twin = functools.partial(word_logits, weights.network) if of_words else run_logits
    return functools.partial(_on_one_core, twin, weights.params)


def _on_one_core(function: Callable, *arguments: Any) -> Any:
    """The products are small, and on a busy machine each would wait for the last of BLAS's threads."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        return function(*arguments)


_thread_pools = functools.cache(threadpoolctl.ThreadpoolController)


def _setting(variable: str, *choices: str) -> str | None:
    if (chosen := os.environ.get(variable)) and chosen not in choices:
        raise InputError(f"{variable} must be {' or '.join(choices)}, not {chosen!r}")
    return chosen
