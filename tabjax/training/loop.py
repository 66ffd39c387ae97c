"""The training loop of every model."""

from __future__ import annotations

import contextlib
import functools
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np
from ml_collections import ConfigDict

from tabjax.errors import InputError
from tabjax.training import hosts
from tabjax.training.batches import LoadPages, example_streams, mixed, packed_batches, pages_with_words
from tabjax.training.config import check_config, flat_keys, parse_mixture
from tabjax.training.feeding import fed
from tabjax.training.optimizers import learning_rates, make_optimizer
from tabjax.training.recorder import OnValidation, Recorder, diverged
from tabjax.training.step import Parallelism, State, initial_state
from tabjax.training.task import Task
from tabjax.training.workdir import Progress, run_weights


def train(
    task: Task,
    config: ConfigDict,
    path: str | os.PathLike[str],
    load_pages: LoadPages,
    on_validation: OnValidation | None = None,
) -> signal.Signals | None:
    """Trains to `config.steps`, going on from the last checkpoint in `path`. Returns the signal that cut it short.

    With several hosts, each makes the same call, and only the first touches `path` and calls `on_validation`.
    """
    check_config(config)
    with contextlib.ExitStack() as stack:
        recorder = stack.enter_context(contextlib.closing(Recorder(task, config, path, on_validation)))
        hosts.from_first(functools.partial(recorder.open, load_pages))
        mixture = parse_mixture(config.data, "train")
        sources = [pages_with_words(load_pages, *source) for source in mixture]
        streams, weights = example_streams(task, sources, config.seed, config.cache_examples), list(mixture.values())

        optimizer, rates = make_optimizer(config), learning_rates(config)
        init_key, dropout_key = jax.random.split(jax.random.key(config.seed))
        first_batch, _ = next(packed_batches(task, mixed(streams, weights)))
        fresh = jax.jit(functools.partial(initial_state, task, optimizer))(init_key, first_batch)
        digest = "".join(getattr(pages, "digest", "") for pages in sources)
        state, progress = hosts.from_first(functools.partial(_start, recorder, config, fresh, digest))

        parallelism = Parallelism(len(progress.position))
        # Fresh and restored arrays must look alike to jit, or a run compiles its first shape twice.
        state, step = parallelism.replicated(state), parallelism.train_step(task, optimizer)
        examples = [mixed(streams, weights, share, parallelism.n_batches) for share in parallelism.own]
        starts = [progress.position[share] for share in parallelism.own]
        shares = stack.enter_context(fed(task, examples, starts, config.get("data_workers", 0)))
        watcher = stack.enter_context(ThreadPoolExecutor(1))

        def next_batch() -> tuple[Any, tuple[int, ...]]:
            batches, positions = zip(*map(next, shares), strict=True)
            return parallelism.global_batch(batches), positions

        signals = stack.enter_context(_caught_signals())
        upcoming = next_batch()
        while progress.step < config.steps and not 0 < config.patience <= progress.validations_since_best:
            (batch, positions), rate = upcoming, rates[progress.step]
            state, scalars = step(state, batch, rate, dropout_key, progress.step)
            step_end = watcher.submit(_time_when_ready, scalars)
            upcoming = next_batch()  # Built while the step, which was only dispatched, is running.
            waited = max(time.monotonic() - step_end.result(), 0)  # From the step's end to the batch's.
            scalars = jax.device_get(scalars)
            progress.step += 1
            if not np.isfinite([scalars["loss"], scalars["gradient_norm"]]).all():
                raise diverged(path, progress.step)
            if hosts.is_first():
                recorder.add_step(progress.step, {**scalars, "learning_rate": rate}, waited)

            stop = int(hosts.gathered([signals[0] if signals else 0]).max())  # A signal to one host stops them all.
            last = progress.step == config.steps
            due = last or progress.step % config.checkpoint_every == 0
            if due or stop:
                progress.position = hosts.gathered(positions).ravel().tolist()
                progress = hosts.from_first(functools.partial(recorder.checkpoint, state, progress, validate=due))
            if stop and not last:
                return signal.Signals(stop)
    if progress.step < config.steps and hosts.is_first():
        print(f"Stopped at step {progress.step}: {config.patience} validations brought no lower loss.", file=sys.stderr)
    return None


def _time_when_ready(arrays: Any) -> float:
    jax.block_until_ready(arrays)
    return time.monotonic()


def _start(recorder: Recorder, config: ConfigDict, fresh: State, digest: str) -> tuple[State, Progress]:
    n_batches = config.batches_per_step or jax.device_count()
    state, progress = recorder.restore(jax.device_get(fresh), Progress([0] * n_batches, digest))
    if progress.data_digest != digest:
        raise InputError(f"{recorder.path}: holds a run on other documents or corrections. Use another workdir")
    if config.init_from and not progress.step:
        state = state._replace(params=_starting_params(config.init_from, state.params))
    return state, progress


def _starting_params(source: str, fresh: Any) -> Any:
    params = run_weights(source).params
    found, wanted = (flat_keys(jax.tree.map(np.shape, tree)) for tree in (params, fresh))
    for name in sorted(found | wanted):
        if found.get(name) != wanted.get(name):
            shapes = f"{found.get(name, 'absent')} there and {wanted.get(name, 'absent')} in config.network"
            raise InputError(f"{source}: cannot start this run, as parameter {name} is {shapes}")
    return jax.tree.map(lambda loaded, like: np.asarray(loaded, like.dtype), params, fresh)


@contextlib.contextmanager
def _caught_signals() -> Iterator[list[signal.Signals]]:
    """A list that SIGTERM and Ctrl-C are added to, so that the loop can save before it stops."""
    caught: list[signal.Signals] = []
    wanted = (signal.SIGTERM, signal.SIGINT) if threading.current_thread() is threading.main_thread() else ()
    before = {kind: signal.signal(kind, lambda number, _: caught.append(signal.Signals(number))) for kind in wanted}
    try:
        yield caught
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
