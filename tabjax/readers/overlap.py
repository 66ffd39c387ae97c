"""Reading two scanned pages at once, since a third of the work on one cannot be shared among cores."""

from __future__ import annotations

import collections
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, NamedTuple, TypeVar

from tabjax.system.memory import process_cap, shared_cap
from tabjax.system.workers import usable_cores

_Result = TypeVar("_Result")
_AT_ONCE = 2  # Each more costs the detector's memory again.


class Task(NamedTuple, Generic[_Result]):
    run: Callable[[], _Result]
    slow: bool = True


def overlapped(tasks: Iterable[Task[_Result]]) -> Generator[_Result, None, None]:
    """Results, and errors, in the order of the tasks. Slow ones run in threads, and only they are taken ahead."""
    pending: collections.deque[Future[_Result]] = collections.deque()
    remaining = iter(tasks)
    with ThreadPoolExecutor(_AT_ONCE) as threads:
        while True:
            try:
                task = next(remaining, None)
            except Exception:
                yield from (future.result() for future in pending)
                raise
            threaded = task is not None and task.slow and _has_room()
            if task and threaded:
                pending.append(threads.submit(task.run))
            while len(pending) > (_AT_ONCE - 1 if threaded else 0):
                yield pending.popleft().result()
            if task is None:
                return
            if not threaded:
                yield task.run()


def _has_room() -> bool:
    return len(usable_cores()) > 1 and not (process_cap() or shared_cap())
