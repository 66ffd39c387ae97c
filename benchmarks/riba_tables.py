"""Trains Riba's four configs over several seeds, and prints the paper's Tables I to IV for RVL-CDIP as Markdown.

python benchmarks/riba_tables.py --workdir=runs/riba --data_dir=DATA

Started again, it goes on where it stopped.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import jax
import numpy as np
from absl import app, flags, logging

from tabjax import datasets
from tabjax.decode.regions.grouping import Grouping
from tabjax.graphs.riba import short_edges
from tabjax.metrics.riba import evaluate
from tabjax.models.weights import Weights, load_weights
from tabjax.page import Page
from tabjax.training.batches import LoadPages
from tabjax.training.config import load_config
from tabjax.training.loop import train
from tabjax.training.riba import make_task, predictor

WORKDIR = flags.DEFINE_string("workdir", None, "The folder for all runs.", required=True)
DATA_DIR = flags.DEFINE_string("data_dir", None, "A folder that holds rvlcdip; without it the set is downloaded.")
SEEDS = flags.DEFINE_integer("seeds", 3, "Runs of each config.", lower_bound=2)

ACCURACY = {"All": "node_accuracy", "Table": "table_accuracy", "Edge": "edge_accuracy"}
DETECTION = {"F1": "table_f1", "Precision": "table_precision", "Recall": "table_recall"}
# The paper's figures, in the order of the columns above.
PAPER_I = ("518 (362, 52, 104)", 485, 6, 124.03, 619.55)
PAPER_II = {
    "riba_pow2": (57.8, 80.9, None),
    "riba_pow2_edge": (58.2, 79.1, 84.1),
    "riba_pow5": (56.5, 82.3, None),
    "riba_pow5_edge": (62.3, 83.9, 84.0),
}
PAPER_III = {
    "riba_pow2": (28.6, 23.9, 35.4),
    "riba_pow2_edge": (30.8, 26.7, 36.5),
    "riba_pow5": (22.6, 20.0, 26.0),
    "riba_pow5_edge": (30.8, 25.2, 39.6),
}
PAPER_IV = {
    0.0: (27.1, 23.3, 32.3),
    0.1: (30.8, 25.2, 39.6),
    0.2: (29.5, 23.2, 40.6),
    0.3: (27.0, 20.5, 39.6),
    0.4: (21.3, 15.6, 33.3),
    0.5: (21.5, 15.2, 36.5),
}


def trained(name: str, seed: int, load_pages: LoadPages) -> Weights:
    config, workdir = load_config(name), Path(WORKDIR.value, f"{name}-{seed}")
    config.seed = seed
    print(workdir, file=sys.stderr)
    if stop := train(make_task(config), config, workdir, load_pages):
        sys.exit(128 + stop)
    return load_weights(workdir / "weights.npz")


def measured(runs: Sequence[Weights], pages: Sequence[Page], grouping: Grouping) -> list[dict]:
    return [evaluate(pages, predictor(weights, grouping)) for weights in runs]


def cells(seeds: list[dict], columns: dict[str, str], paper: Sequence[float | None] = ()) -> list[str]:
    """Mean and sample standard deviation over the seeds, with the paper's figure in brackets."""
    texts = []
    for index, key in enumerate(columns.values()):
        values = [measures[key] for measures in seeds]
        text = "-" if None in values else f"{np.mean(values):.1f} ± {np.std(values, ddof=1):.1f}"
        texts.append(f"{text} ({paper[index]})" if paper and paper[index] else text)
    return texts


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def print_statistics(load_pages: LoadPages) -> None:
    splits = [load_pages("rvlcdip", split) for split in ("train", "validation", "test")]
    pages = [page for split in splits for page in split]
    labels = [page.labels for page in pages if page.labels]
    in_regions = [page.take(page.labels.region >= 0) for page in pages if page.labels]
    here = {
        "Pages (train, validation, test)": f"{len(pages)} {tuple(map(len, splits))}",
        "Tables": sum(len(each.table_boxes) for each in labels),
        "Classes": len(np.unique(np.concatenate([each.region_kinds for each in labels]))),
        "Labelled words a page": f"{np.mean([len(page) for page in in_regions]):.2f}",
        "Edges a page, both directions": f"{np.mean([2 * len(short_edges(page)) for page in in_regions]):.2f}",
    }
    print_table("Table I: the data", ["", "Here", "Paper"], zip(here, here.values(), PAPER_I, strict=True))


def main(_arguments: Sequence[str]) -> None:
    logging.set_verbosity(logging.WARNING)
    jax.config.update("jax_compilation_cache_dir", str(Path(WORKDIR.value, "compiled")))  # Seeds share their code.
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    load_pages = functools.partial(datasets.load, data_dir=DATA_DIR.value)
    runs = {name: [trained(name, seed, load_pages) for seed in range(SEEDS.value)] for name in PAPER_II}
    test, unseen = (load_pages("rvlcdip", split) for split in ("test", "test_unseen_layouts"))
    results = {name: measured(runs[name], test, Grouping()) for name in runs}

    print_statistics(load_pages)
    rows = [[name, *cells(results[name], ACCURACY, PAPER_II[name])] for name in runs]
    print_table("Table II: node and edge accuracy", ["Config", *ACCURACY], rows)
    rows = [[name, *cells(results[name], DETECTION, PAPER_III[name])] for name in runs]
    print_table("Table III: table detection", ["Config", *DETECTION], rows)
    rows = [
        [str(threshold), *cells(measured(runs["riba_pow5_edge"], test, Grouping(threshold)), DETECTION, paper)]
        for threshold, paper in PAPER_IV.items()
    ]
    print_table("Table IV: the edge threshold of riba_pow5_edge", ["Threshold", *DETECTION], rows)
    columns = ACCURACY | DETECTION
    rows = [[name, *cells(measured(runs[name], unseen, Grouping()), columns)] for name in runs]
    print_table(f"The {len(unseen)} test pages of unseen layouts", ["Config", *columns], rows)


if __name__ == "__main__":
    app.run(main)
