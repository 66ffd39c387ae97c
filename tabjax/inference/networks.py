"""A released network made ready to run: its precision, its parameters on the device, and its kept code."""

from __future__ import annotations

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np

from tabjax.errors import InputError
from tabjax.inference.compiled import kept_jit, on_device, processor_features


def kept_network(model: str, network: dict[str, Any], params: Any) -> tuple[Callable, dict[str, Any]]:
    """The module's `apply`, and the variables to call it with."""
    settings: dict[str, Any] = {**network, "precision": _precision()}

    def converted(path: tuple, array: np.ndarray) -> np.ndarray:
        return array.astype(settings["precision"]) if path[-1].key == "kernel" else array

    variables = on_device({"params": jax.tree.map_with_path(converted, params)})
    return kept_jit(functools.partial(_applied, model, settings), f"{_source_digest()} {model} {settings}"), variables


def softmax(logits: np.ndarray) -> np.ndarray:
    weights = np.exp(logits - logits.max(-1, keepdims=True))
    return weights / weights.sum(-1, keepdims=True)


def _precision() -> str:
    """Of the products. Only a processor with matrix units is much faster in bfloat16."""
    chosen = os.environ.get("TABJAX_PRECISION") or ("bfloat16" if "amx_bf16" in processor_features() else "float32")
    if chosen not in ("float32", "bfloat16"):
        raise InputError(f"TABJAX_PRECISION must be float32 or bfloat16, not {chosen!r}")
    return chosen


def _applied(model: str, settings: dict[str, Any]) -> Callable:
    # With kept code, Flax need not be imported.
    from tabjax.models.regions import Regions
    from tabjax.models.unified import Unified

    return {"regions": Regions, "unified": Unified}[model](**settings).apply


@functools.cache
def _source_digest() -> str:
    """Of every file that the networks' code depends on."""
    package = Path(__file__).parents[1]
    files = sorted(
        file
        for pattern in ("*.py", "geometry/*.py", "graphs/*.py", "inference/*.py", "models/*.py")
        for file in package.glob(pattern)
    )
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
