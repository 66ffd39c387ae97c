"""Writes a run's model as one weights file, which --model and config.init_from accept."""

from __future__ import annotations

import dataclasses
from pathlib import Path

import numpy as np
from absl import app, flags

from tabjax.cli.console import say
from tabjax.errors import InputError


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("output", None, "The file to write, ending in .npz.", flag_values)
    flags.DEFINE_bool("half", False, "Store float16, at half the size. Computation stays in float32.", flag_values)
    flags.DEFINE_string("description", None, "What the model is; by default its step and data.", flag_values)
    flags.DEFINE_string("licence", None, "The terms under which the weights may be used.", flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    if len(arguments) != 1 or not (flag_values.output or "").endswith(".npz"):
        raise app.UsageError("give one workdir or weights file, and --output=FILE.npz")
    import jax

    from tabjax.models.weights import save_weights
    from tabjax.system.buckets import is_remote
    from tabjax.training.workdir import run_weights

    if is_remote(flag_values.output):
        raise app.UsageError("--output must be a local file")
    weights, output = run_weights(arguments[0]), Path(flag_values.output)
    texts = {name: text for name in ("description", "licence") if (text := flag_values[name].value) is not None}
    dtype = np.float16 if flag_values.half else np.float32
    arrays = jax.tree.leaves(weights.params)
    if not all((np.abs(array) <= float(np.finfo(dtype).max)).all() for array in arrays):
        raise InputError(f"{arguments[0]}: has parameters that {dtype.__name__} cannot hold")
    output.parent.mkdir(parents=True, exist_ok=True)
    save_weights(output, dataclasses.replace(weights, **texts), dtype)
    count, size = sum(array.size for array in arrays), output.stat().st_size
    say(f"{output}: {weights.model}, {count:,} parameters in {dtype.__name__}, {size / 1e6:.2f} MB")
    return 0
