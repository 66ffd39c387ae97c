"""Pages a second that reach the training step as batches, with no step.

    python benchmarks/feeding.py RELEASE [--data_dir=DATA] [--data=MIXTURE] [--seconds=9] [--flops]

RELEASE is a folder that holds the package `tabjax` of commit 3ea5288. Both versions build `unified`'s examples from the
same pages: by default the mixture of today's config, prepared first if need be. The release builds graphs of weights
format 1, which have fewer features. Each case has a new process, and warms up for a third of its time. Prints JSON.
`--flops` gives instead the size of a batch, in pages and in the operations of its training step, as XLA counts them.
"""

from __future__ import annotations

import argparse
import functools
import itertools
import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parent.parent


def pace(batches: Iterator[tuple[Any, int]], seconds: float) -> dict[str, float]:
    def run(length: float) -> tuple[int, float, float]:
        end = time.perf_counter() + length
        position = next(position for _, position in batches if time.perf_counter() > end)
        return position, time.perf_counter(), time.process_time()

    run(0)
    before, after = run(seconds / 3), run(seconds)
    pages, wall, processor = (last - first for first, last in zip(before, after, strict=True))
    return {"pages_per_second": round(pages / wall, 1), "own_ms_per_page": round(1000 * processor / pages, 2)}


def measure(case: str, seconds: float) -> dict[str, float]:
    """Runs with either version of the package, on the sources and weights that standard input holds."""
    from tabjax.training import batches
    from tabjax.training.config import load_config
    from tabjax.training.tasks import make_task

    sources, weights = pickle.load(sys.stdin.buffer)
    task = make_task(load_config("unified"))
    examples = batches.mixed(batches.example_streams(task, sources, 0, False), weights)
    if case == "release":
        encoding: Any = sys.modules["tabjax.datasets.encoding"]
        labels = encoding.Labels
        encoding.Labels = lambda kinds=None, **known: labels(**known)  # A label that the release does not have.
        return pace(batches.packed_batches(task, examples), seconds)
    from tabjax.training.feeding import fed

    with fed(task, [examples], [0], int(case)) as (stream,):
        return pace(stream, seconds)


def batch_size(sources: list[Any], weights: list[float]) -> dict[str, float]:
    import jax

    from tabjax.training import batches, step
    from tabjax.training.config import load_config
    from tabjax.training.optimizers import make_optimizer
    from tabjax.training.tasks import make_task

    config, key = load_config("unified"), jax.random.key(0)
    task, optimizer = make_task(config), make_optimizer(config)
    stream = batches.packed_batches(task, batches.mixed(batches.example_streams(task, sources, 0, False), weights))
    *_, (batch, n_pages) = itertools.islice(stream, 40)
    state = jax.eval_shape(functools.partial(step.initial_state, task, optimizer), key, batch)
    cost = step.Parallelism(1).train_step(task, optimizer).lower(state, batch, 1e-3, key, 0).cost_analysis()
    return {"pages": n_pages / 40, "gflop": round(cost["flops"] / 1e9, 1)}


def main(arguments: argparse.Namespace) -> None:
    from tabjax import datasets
    from tabjax.training.config import load_config, parse_mixture

    mixture = parse_mixture(arguments.data or load_config("unified").data, "train")
    pages, weights = [datasets.load(*source, arguments.data_dir) for source in mixture], list(mixture.values())
    if arguments.flops:
        print(json.dumps(batch_size(pages, weights), indent=2))
        return
    sources = pickle.dumps((pages, weights))
    results = {}
    for case, package in {"release": arguments.release, "0": CHECKOUT, "1": CHECKOUT, "2": CHECKOUT}.items():
        command = [sys.executable, __file__, package, f"--case={case}", f"--seconds={arguments.seconds}"]
        variables = {**os.environ, "PYTHONPATH": str(package)}
        output = subprocess.run(command, input=sources, stdout=subprocess.PIPE, env=variables, check=True).stdout
        results[case if case == "release" else f"workers_{case}"] = json.loads(output)
    release, _, one, two = (result["pages_per_second"] for result in results.values())
    ratios = {"two_workers_to_release": round(two / release, 2), "two_workers_to_one": round(two / one, 2)}
    print(json.dumps(results | ratios, indent=2))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--data_dir")
    parser.add_argument("--data")
    parser.add_argument("--seconds", type=float, default=9)
    parser.add_argument("--flops", action="store_true")
    parser.add_argument("--case", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if not (given.release / "tabjax" / "training").is_dir():
        sys.exit(f"{given.release}: holds no package tabjax")
    print(json.dumps(measure(given.case, given.seconds))) if given.case else main(given)
