"""Trains the rows of Holeček's Tables I to IV, and prints them as Markdown beside the paper's figures.

python benchmarks/holecek_tables.py --workdir=runs/holecek [--data_dir=DATA] [--steps=N] [--rows=complete,logistic_1]

Started again, it goes on where it stopped. The tables show every row that the workdir holds.
"""

from __future__ import annotations

import functools
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import app, flags, logging

from tabjax import datasets
from tabjax.errors import InputError
from tabjax.metrics.holecek import evaluate
from tabjax.models.weights import load_weights
from tabjax.training.config import load_config
from tabjax.training.holecek import make_task, predictor
from tabjax.training.loop import train

_ANONYMOUS = {"network.picture": False, "network.characters": False}
_LOGISTIC = {"network.logistic": True, "learning_rate": 0.03}
# Each row's changes to the config, and the paper's body, header and micro F1 on seen, then unseen layouts.
ROWS: dict[str, tuple[dict[str, Any], str]] = {
    "complete": ({}, "97.4 99.7 87.9 93.9 98.6 66.5"),
    "neighbours_0": ({"network.neighbours": 0}, "96.7 99.7 86.9 92.4 98.8 66.1"),
    "neighbours_2": ({"network.neighbours": 2}, "97.6 99.6 87.5 94.1 98.6 66.3"),
    "logistic_0": ({**_LOGISTIC, "network.neighbours": 0}, "75.9 94.8 0.0 75.6 93.6 0.0"),
    "logistic_1": (_LOGISTIC, "86.6 96.6 14.8 80.7 94.6 3.3"),
    "logistic_2": ({**_LOGISTIC, "network.neighbours": 2}, "89.4 97.2 22.8 82.8 94.9 5.3"),
    "focal_loss": ({"loss": "focal"}, "97.4 99.7 85.6 93.8 98.8 64.0"),
    "no_sequence_convolution": ({"network.sequence_convolution": False}, "96.7 99.5 86.4 91.0 98.0 62.4"),
    "no_attention": ({"network.attention": False}, "97.8 99.7 88.1 93.5 98.6 64.9"),
    "no_dropout_block": ({"network.dropout_block": False}, "96.5 99.5 84.4 91.7 98.1 60.5"),
    "no_text_embeddings": ({"network.characters": False}, "97.0 99.2 77.7 91.1 97.7 51.2"),
    "anonymous": ({**_ANONYMOUS, "network.text_features": "basic"}, "96.9 99.4 45.2 91.9 98.1 47.5"),
    "anonymous_no_text": ({**_ANONYMOUS, "network.text_features": "none"}, "95.9 98.5 68.4 89.2 95.5 21.5"),
    "big": ({"network.outputs": "fields"}, "- - 84.9 - - -"),
    "only_line_items": ({"network.outputs": "body,header"}, "90.3 99.5 - 87.6 97.7 -"),
    "no_header": ({"network.outputs": "body,fields"}, "97.4 - 87.8 93.9 - 67.3"),
    "no_line_items": ({"network.outputs": "fields"}, "- - 86.3 - - 62.5"),
}
TABLES = {
    "Table I: against the baseline": "neighbours_0 complete neighbours_2 logistic_0 logistic_1 logistic_2",
    "Table II: ablations": "complete focal_loss no_sequence_convolution no_attention no_dropout_block",
    "Table III: inputs": "complete no_text_embeddings anonymous anonymous_no_text big",
    "Table IV: targets": "complete only_line_items no_header no_line_items big",
}
MEASURES = ("body", "header", "micro")

WORKDIR = flags.DEFINE_string("workdir", None, "The folder for all runs.", required=True)
DATA_DIR = flags.DEFINE_string("data_dir", None, "A folder that holds deepcpcfg, to score its test split too.")
DATA = flags.DEFINE_string("data", "invoice_families", "The small set, as invoice_families[:DOCUMENTS][@DIGEST].")
BIG = flags.DEFINE_string("big", "invoice_families:18803", "The big set, in the same form.")
STEPS = flags.DEFINE_integer("steps", None, "The most steps of a run; by default the config's.", lower_bound=1)
CHOSEN = flags.DEFINE_list("rows", list(ROWS), "The rows to train and measure.")
flags.register_validator("rows", lambda rows: set(rows) <= set(ROWS), f"choose from {', '.join(ROWS)}")


def run_row(name: str) -> None:
    config, workdir = load_config("holecek"), Path(WORKDIR.value, name)
    data = BIG.value if name == "big" else DATA.value
    config.update(data=data, validation=data, steps=STEPS.value or config.steps)
    config.update_from_flattened_dict(ROWS[name][0])
    print(workdir, file=sys.stderr)
    load_pages = functools.partial(datasets.load, data_dir=DATA_DIR.value)
    if stop := train(make_task(config), config, workdir, load_pages):
        sys.exit(128 + stop)
    sets = {"seen": (config.data, "test"), "unseen": (config.data, "test_unseen_layouts")}
    if DATA_DIR.value:
        sets["deepcpcfg"] = "deepcpcfg", "test"
    predict = predictor(load_weights(workdir / "weights.npz"))
    measures = {key: evaluate(load_pages(*source), predict) for key, source in sets.items()}
    (workdir / "measures.json").write_text(json.dumps(measures, indent=2) + "\n")


def row_cells(name: str) -> list[str]:
    path = Path(WORKDIR.value, name, "measures.json")
    measures = json.loads(path.read_text()) if path.exists() else {}

    def cell(key: str, measure: str) -> str:
        value = measures[key][f"{measure}_f1"] if key in measures else "not run"
        return "-" if value is None else str(value)

    here = [cell(key, measure) for key in ("seen", "unseen") for measure in MEASURES]
    beside = [f"{ours} ({paper})" for ours, paper in zip(here, ROWS[name][1].split(), strict=True)]
    return [name, *beside, cell("deepcpcfg", "body"), cell("deepcpcfg", "micro")]


def main(_arguments: Sequence[str]) -> None:
    logging.set_verbosity(logging.WARNING)
    try:
        for name in CHOSEN.value:
            run_row(name)
    except InputError as error:
        sys.exit(str(error))
    header = ["Row", *(f"{key} {measure}" for key in ("Seen", "Unseen") for measure in MEASURES)]
    header += ["deepcpcfg body", "deepcpcfg micro"]
    for title, names in TABLES.items():
        rows = (header, ["---"] * len(header), *map(row_cells, names.split()))
        print(f"### {title}\n", *(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")


if __name__ == "__main__":
    app.run(main)
