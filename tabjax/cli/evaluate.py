"""Measures a model, and prints as JSON every measure that the labels allow.

tabjax evaluate --documents=invoices/ --model=runs/mine
tabjax evaluate --dataset=rvlcdip --data_dir=DATA
"""

from __future__ import annotations

import json
from pathlib import Path

from absl import app, flags

from tabjax.cli.console import say


def define_flags(flag_values: flags.FlagValues) -> None:
    for name, default, text in (
        ("model", "unified", "unified, saout, saout:STRATEGY, a weights file or a training workdir."),
        ("documents", None, "A folder of documents, each with NAME.truth.json or a corrected NAME.json."),
        ("dataset", None, "A data set, such as rvlcdip, ties or synthetic_invoices; an unknown name lists them all."),
        ("split", "test", "train, validation or test, where the set has it."),
        ("data_dir", None, "A folder with a subfolder for each data set."),
    ):
        flags.DEFINE_string(name, default, text, flag_values=flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    if arguments:
        raise app.UsageError(f"unexpected argument {arguments[0]}")
    if bool(flag_values.dataset) == bool(flag_values.documents):
        raise app.UsageError("give either --documents=FOLDER or --dataset=NAME")
    if flag_values.documents:
        from tabjax.batch.scoring import score_folder

        scores = score_folder(Path(flag_values.documents).expanduser(), flag_values.model, say)
        print(json.dumps(scores, indent=2))
        return int(any(error["what"] == "unread" for error in scores["errors"]))
    from tabjax.training.evaluation import evaluate

    result = evaluate(flag_values.model, flag_values.dataset, flag_values.split, flag_values.data_dir)
    print(json.dumps(result, indent=2))
    return 0
