"""The region network, cross-validated over rvlcdip's training and validation pages. Prints Riba's measures as JSON.

    python benchmarks/region_folds.py --workdir=runs/folds --data_dir=DATA [--config.KEY=VALUE]

The validation split's 49 tables are too few to choose by. Each fold runs the `regions` config on the other folds'
pages, so it needs the first stage, which never sees rvlcdip's regions. An interrupted run goes on where it stopped.
"""

from __future__ import annotations

import argparse
import functools
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from tabjax import datasets
from tabjax.inference.region_scorer import RegionScorer
from tabjax.metrics import riba
from tabjax.page import Page
from tabjax.training.config import load_config, override
from tabjax.training.evaluation import outline_predictor
from tabjax.training.loop import train
from tabjax.training.tasks import make_task
from tabjax.training.workdir import run_weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workdir", type=Path, required=True)
    parser.add_argument("--data_dir", type=Path)
    parser.add_argument("--folds", type=int, default=4)
    arguments, settings = parser.parse_known_args()
    config = load_config("regions")
    config.validation = ""
    for setting in settings:
        key, _, value = setting.removeprefix("--config.").partition("=")
        override(config, key, value)
    splits = ("train_disjoint", "validation")
    pages = [page for split in splits for page in datasets.load("rvlcdip", split, arguments.data_dir)]

    def load_pages(fold: int, name: str, split: str) -> Sequence[Page]:
        if name != "rvlcdip":
            return datasets.load(name, split, arguments.data_dir)
        return [page for index, page in enumerate(pages) if index % arguments.folds != fold]

    predictions: dict[Page, riba.Prediction] = {}
    for fold in range(arguments.folds):
        workdir = arguments.workdir / f"fold{fold}"
        if stopped := train(make_task(config), config, workdir, functools.partial(load_pages, fold)):
            sys.exit(128 + stopped)
        predict = outline_predictor(RegionScorer(run_weights(str(workdir))))
        predictions |= {page: predict(page) for page in pages[fold :: arguments.folds]}
    print(json.dumps({"pages": len(pages), **riba.evaluate(pages, predictions.__getitem__)}))


if __name__ == "__main__":
    main()
