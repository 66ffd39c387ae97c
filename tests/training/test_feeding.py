import dataclasses
import itertools
import multiprocessing
import os
import signal

import jax
import numpy as np
import pytest

from tabjax.errors import InputError
from tabjax.training import batches, feeding, loop
from tabjax.training.batches import example_streams, mixed, packed_batches
from tests.training import toy

SOURCES = [toy.load_pages("a", "train"), toy.load_pages("b", "train")]


def shares(task, count=1, cache=False):
    streams = example_streams(task, SOURCES, seed=0, cache=cache)
    return [mixed(streams, [2, 1], share, count) for share in range(count)]


def with_example(example):
    return dataclasses.replace(toy.TASK, example=example)


def test_a_run_resumes_exactly_with_any_number_of_workers(tmp_path):
    toy.run(tmp_path / "unbroken", optimizer="sgd", data_workers=0)
    for steps, workers in ((7, 2), (12, 0), (30, 1)):
        toy.run(tmp_path / "broken", optimizer="sgd", steps=steps, data_workers=workers)
        assert not multiprocessing.active_children()
    np.testing.assert_array_equal(toy.params(tmp_path / "broken"), toy.params(tmp_path / "unbroken"))


def test_each_share_gets_its_own_batches_with_or_without_a_worker():
    examples, starts = shares(toy.TASK, 2, cache=True), [5, 11]
    with feeding.fed(toy.TASK, examples, starts, workers=1) as streams:
        for stream, share, start in zip(streams, examples, starts, strict=True):
            expected = itertools.islice(packed_batches(toy.TASK, share, start), 20)
            np.testing.assert_equal(list(itertools.islice(stream, 20)), list(expected))


def test_a_worker_leaves_the_accelerator_alone_outlasts_signals_and_is_missed_when_killed(monkeypatch):
    def example(page, rng):
        graph = toy.example(page, rng)
        assert jax.config.jax_platforms == "cpu" and jax.numpy.ones(1).device.platform == "cpu"
        return graph._replace(nodes={**graph.nodes, "target": np.full(len(page), os.getpid())})

    jax.devices()
    monkeypatch.setenv("JAX_PLATFORMS", "cuda")
    task = with_example(example)
    with feeding.fed(task, shares(task), [0], workers=1) as (stream,):
        (worker,) = {int(batch["target"][0]) for batch, _ in itertools.islice(stream, 3)}
        assert worker in [child.pid for child in multiprocessing.active_children()]
        os.kill(worker, signal.SIGINT)
        os.kill(worker, signal.SIGTERM)
        assert len(list(itertools.islice(stream, 100))) == 100
        os.kill(worker, signal.SIGKILL)
        with pytest.raises(ChildProcessError, match="data_workers"):
            list(itertools.islice(stream, 100))
    assert os.environ["JAX_PLATFORMS"] == "cuda"


def test_a_workers_error_reaches_the_loop():
    def example(page, rng):
        raise InputError("a/train: no picture")

    task = with_example(example)
    with feeding.fed(task, shares(task), [0], workers=1) as (stream,), pytest.raises(InputError, match="no picture"):
        next(stream)


@pytest.mark.parametrize(
    ("asked", "backend", "cores", "expected"),
    [(5, "cpu", 2, [3, 2]), (-1, "cpu", 8, [0, 0]), (-1, "gpu", 2, [1, 0]), (-1, "tpu", 224, [8, 8])],
)
def test_workers_are_spread_over_shares(monkeypatch, asked, backend, cores, expected):
    monkeypatch.setattr(jax, "default_backend", lambda: backend)
    monkeypatch.setattr(feeding, "usable_cores", lambda: range(cores))
    assert feeding.worker_counts(asked, 2) == expected


@pytest.mark.parametrize(("room", "n_reads"), [(1 << 20, 11), (0, 33)])
def test_a_small_set_is_read_once_and_still_augmented_anew(monkeypatch, room, n_reads):
    class Counted(list):
        def __getitem__(self, index):
            reads.append(index)
            return super().__getitem__(index)

    monkeypatch.setattr(batches, "_KEPT_BYTES", room)
    reads, pages = [], Counted(SOURCES[0][1:] + SOURCES[1][1:2])
    (stream,) = example_streams(toy.TASK, [pages], seed=0, cache=False)
    assert len({stream[position].nodes["boxes"][0, 0] for position in range(33)}) == 33
    assert len(reads) == n_reads


def test_the_log_gives_the_share_of_time_without_a_batch(tmp_path, monkeypatch, capsys):
    """On a clock that only building moves: 3 seconds a batch, of which the step covers 1."""
    now = [0.0]
    clock = type("Clock", (), {"monotonic": lambda: now[0]})

    def slow_batch(graphs):
        now[0] += 3
        return toy.batch(graphs)

    step_ends = itertools.count(7, 3)  # Two batches are built before the first step.
    monkeypatch.setattr(loop, "time", clock)
    monkeypatch.setattr("tabjax.training.log.time", clock)
    monkeypatch.setattr(loop, "_time_when_ready", lambda _: next(step_ends))
    toy.run(tmp_path, dataclasses.replace(toy.TASK, batch=slow_batch), optimizer="sgd", steps=4, log_every=2)
    assert capsys.readouterr().err.splitlines()[-1].endswith("data_wait_share=0.6667")
