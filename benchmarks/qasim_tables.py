"""Trains Qasim's three networks, prints the paper's Tables I to III as Markdown, and draws its Figures 4 and 5.

python benchmarks/qasim_tables.py --workdir=runs/qasim [--steps=N] [--tables=N] [--paper]

Started again with the same flags, it goes on where it stopped.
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
from tabjax.decode.tables.cliques import GRAPHS
from tabjax.errors import InputError
from tabjax.graphs.qasim import shrunk
from tabjax.metrics.ties import evaluate
from tabjax.models.weights import load_weights
from tabjax.page import Page
from tabjax.synth.ties import CATEGORIES, category_of
from tabjax.training.config import load_config
from tabjax.training.loop import train
from tabjax.training.qasim import make_task, predictor
from tabjax.writers.cliques import groups_picture, neighbours_picture

WORKDIR = flags.DEFINE_string("workdir", None, "The folder for all runs.", required=True)
STEPS = flags.DEFINE_integer("steps", None, "Steps of each run, in place of the config's.", lower_bound=1)
TABLES = flags.DEFINE_integer("tables", None, "Train on this many tables, made once and kept in memory.", lower_bound=1)
PAPER = flags.DEFINE_bool("paper", False, "Use qasim_paper, which is sized for an accelerator.")

NAMES = {"fcnn": "FCNN", "gravnet": "GravNet*", "dgcnn": "DGCNN*"}
RATES = [f"{graph}_{category}" for category in CATEGORIES for graph in GRAPHS]
# The paper's figures: a row for each of NAMES.
TRUE_RATES = (
    (99.9, 99.9, 99.6, 99.9, 99.6, 99.4, 99.8, 96.8, 87.6, 99.9, 97.7, 90.0),
    (99.8, 100, 99.7, 99.8, 99.9, 99.5, 99.2, 95.7, 86.2, 99.6, 96.8, 90.5),
    (99.8, 99.9, 100, 99.9, 99.9, 99.8, 99.9, 98.1, 94.1, 99.8, 99.1, 94.3),
)
FALSE_RATES = (
    (0.01, 0.5, 16.7, 0.06, 3.05, 14.1, 0.12, 10.4, 32.1, 0.04, 6.31, 26.4),
    (0.15, 0.18, 6.56, 0.17, 0.79, 9.01, 0.58, 10.2, 33.6, 0.28, 7.81, 25.28),
    (0.07, 0.46, 0.79, 0.08, 0.22, 1.09, 0.06, 4.8, 14.6, 0.07, 4.39, 10.6),
)
PERFECT_MATCHES = ((42.4, 54.6, 10.9, 31.9), (65.6, 58.6, 13.1, 31.5), (96.9, 94.7, 52.9, 68.5))


@functools.cache
def load_pages(name: str, split: str, image_size: int) -> Sequence[Page]:
    """The three runs share the tables that fit in memory, with images as small as the networks read them."""
    pages = datasets.load(name, split)
    if split == "train" and not TABLES.value:
        return pages
    pages = pages[: TABLES.value] if split == "train" else pages
    return [page.replace(image=shrunk(page.image, image_size)) for page in pages if page.image is not None]


def measured(interaction: str) -> dict[str, Any]:
    config, workdir = load_config("qasim_paper" if PAPER.value else f"qasim_{interaction}"), Path(WORKDIR.value)
    config.update(steps=STEPS.value or config.steps, network=dict(interaction=interaction))
    if TABLES.value:
        config.tables = TABLES.value  # The workdir then refuses to go on with another number.
    workdir /= interaction
    pages = functools.partial(load_pages, image_size=config.network.image_size)
    print(workdir, file=sys.stderr)
    if stop := train(make_task(config), config, workdir, pages):
        sys.exit(128 + stop)
    result = workdir / f"test-{config.steps}.json"
    if not result.exists():
        predict = predictor(load_weights(workdir / "weights.npz"))
        for category, page in zip(CATEGORIES, datasets.load(config.data, "test"), strict=False):
            adjacency = predict(page)
            groups_picture(page, adjacency).save(workdir / f"figure-4-category-{category}.png")
            neighbours_picture(page, adjacency, len(page) // 2).save(workdir / f"figure-5-category-{category}.png")
        tables = [(category_of(index), page) for index, page in enumerate(pages(config.data, "test"))]
        result.write_text(json.dumps(evaluate(tables, predict), indent=2))
    return json.loads(result.read_text())


def markdown(title: str, keys: Sequence[str], results: list[dict], paper: Sequence[Sequence[float]]) -> str:
    """A line for each measure and a column for each network, with the paper's figure in brackets."""
    lines = [f"### {title}\n", f"| | {' | '.join(NAMES.values())} |", "|---" * (len(NAMES) + 1) + "|"]
    for index, key in enumerate(keys):
        figures = (f"{here[key]} ({there[index]})" for here, there in zip(results, paper, strict=True))
        lines.append(f"| {key} | {' | '.join(figures)} |")
    return "\n".join(lines) + "\n"


def main(_arguments: Sequence[str]) -> None:
    logging.set_verbosity(logging.WARNING)
    try:
        results = [measured(interaction) for interaction in NAMES]
    except InputError as error:
        sys.exit(str(error))
    print(markdown("Table I: true positive rate", RATES, [r["true_positive_rate"] for r in results], TRUE_RATES))
    print(markdown("Table II: false positive rate", RATES, [r["false_positive_rate"] for r in results], FALSE_RATES))
    print(markdown("Table III: perfect matching", [f"perfect_match_{c}" for c in CATEGORIES], results, PERFECT_MATCHES))
    print("Clique searches cut short:", ", ".join(str(result["clique_searches_cut_short"]) for result in results))


if __name__ == "__main__":
    app.run(main)
