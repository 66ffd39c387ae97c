"""Examples built ahead of the step, in grain's worker processes.

An example depends on its position alone, and batches are packed from them in order by the training process. So the
number of workers changes no batch.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import itertools
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import grain
import jax
import jraph
import numpy as np

from tabjax.system.workers import usable_cores
from tabjax.training.batches import packed, packed_batches
from tabjax.training.task import Task

Batches = Iterator[tuple[Any, int]]  # Each with the position at which the next one begins.

_PARCEL = 8  # Examples in one message.
_PARCELS_AHEAD = 3
_MOST_BY_DEFAULT = 16  # One process cannot pack what many more would build.
# A worker reads these as it imports, which is before any code of ours runs in it.
_WORKER_ENVIRONMENT = {"JAX_PLATFORMS": "cpu", "OPENBLAS_NUM_THREADS": "1"}


def worker_counts(asked: int, n_shares: int) -> list[int]:
    """For each of a host's shares. Below 0, the cores that the step leaves free, which on a CPU is none."""
    if asked < 0:
        asked = 0 if jax.default_backend() == "cpu" else min(len(usable_cores()) - 1, max(_MOST_BY_DEFAULT, n_shares))
    return [len(range(share, asked, n_shares)) for share in range(n_shares)]


@contextlib.contextmanager
def fed(task: Task, shares: Sequence[grain.MapDataset], starts: Sequence[int], workers: int) -> Iterator[list[Batches]]:
    """The batches of each share of the examples, from its start on. A share without a worker is built here."""
    counts = worker_counts(workers, len(shares))
    with contextlib.ExitStack() as stack:
        if any(counts):
            jax.devices()  # This process takes the accelerator before the environment hides it.
            stack.enter_context(_environment(_WORKER_ENVIRONMENT))
        batches = []
        for examples, start, count in zip(shares, starts, counts, strict=True):
            if count:
                parcels = stack.enter_context(contextlib.closing(_parcels(examples, start, count)))
                batches.append(packed(task, _unpacked(parcels), start))
            else:
                batches.append(packed_batches(task, examples, start))
        yield batches


def _parcels(examples: grain.MapDataset, start: int, n_workers: int) -> grain.DatasetIterator:
    parcels = grain.MapDataset.range(start, len(examples), _PARCEL).map(functools.partial(_parcel, examples))
    in_turn = parcels.to_iter_dataset(grain.ReadOptions(num_threads=0, prefetch_buffer_size=0))
    options = grain.MultiprocessingOptions(num_workers=n_workers, per_worker_buffer_size=_PARCELS_AHEAD)
    iterator = in_turn.mp_prefetch(options, worker_init_fn=_begin_work).__iter__()
    iterator.start_prefetch()  # So that the workers of all shares import at the same time.
    return iterator


def _parcel(examples: grain.MapDataset, start: int) -> np.ndarray:
    """One array, as grain opens a block of shared memory for each."""
    graphs = [examples[position] for position in range(start, min(start + _PARCEL, len(examples)))]
    return np.frombuffer(pickle.dumps(graphs, pickle.HIGHEST_PROTOCOL), np.uint8)


def _unpacked(parcels: Iterator[np.ndarray]) -> Iterator[jraph.GraphsTuple | None]:
    try:
        yield from itertools.chain.from_iterable(pickle.loads(parcel.data) for parcel in parcels)
    except RuntimeError as error:
        if "terminated unexpectedly" not in str(error):  # grain has no class for it.
            raise
        advice = "if memory or /dev/shm is short, lower config.data_workers"
        raise ChildProcessError(f"a process that builds examples died; {advice}") from None


def _begin_work(_index: int, _count: int) -> None:
    # A terminal and Slurm signal every process, and the loop needs its workers until it has saved.
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(50_000)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


@contextlib.contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)
