"""Fits the weights with which the decoders weigh a network's evidence, and their confidences.
The data are those parts of the real sets that the network did not train on, and generated documents.

  tabjax fit --data_dir=DATA --output=tabjax/weights
"""

from __future__ import annotations

import importlib
import json
from pathlib import Path

from absl import app, flags

from tabjax.cli.console import say
from tabjax.system.files import write_whole

_DECODERS = ("tables", "invoices", "piles")


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("model", "unified", "unified, a weights file or a training workdir.", flag_values)
    flags.DEFINE_string("data_dir", None, "A folder with a subfolder for each data set.", flag_values)
    flags.DEFINE_string("output", None, "The folder for DECODER.json; extraction reads tabjax/weights.", flag_values)
    flags.DEFINE_multi_enum("decoder", _DECODERS, _DECODERS, "Which to fit.", flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    if arguments or not flag_values.data_dir or not flag_values.output:
        raise app.UsageError("give --data_dir and --output, and no arguments")
    for name in flag_values.decoder:
        fitted = importlib.import_module(f"tabjax.training.fit_{name}").fit(flag_values.model, flag_values.data_dir)
        path = Path(flag_values.output, f"{name}.json")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, f"{json.dumps(fitted, indent=1)}\n".encode())
        say(f"Wrote {path}")
    return 0
