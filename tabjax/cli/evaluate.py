"""Measures a model on a labelled data set, and prints as JSON every measure that the set's labels allow."""

from __future__ import annotations

import json

from absl import app, flags


def define_flags(flag_values: flags.FlagValues) -> None:
    for name, default, text in (
        ("model", "unified", "unified, saout, saout:STRATEGY, a weights file or a training workdir."),
        ("dataset", None, "A data set, such as rvlcdip, ties or synthetic_invoices; an unknown name lists them all."),
        ("split", "test", "train, validation or test, where the set has it."),
        ("data_dir", None, "A folder with a subfolder for each data set."),
    ):
        flags.DEFINE_string(name, default, text, flag_values=flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    if arguments:
        raise app.UsageError(f"unexpected argument {arguments[0]}")
    if not flag_values.dataset:
        raise app.UsageError("--dataset is required")
    from tabjax.training.evaluation import evaluate

    result = evaluate(flag_values.model, flag_values.dataset, flag_values.split, flag_values.data_dir)
    print(json.dumps(result, indent=2))
    return 0
