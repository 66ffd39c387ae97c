"""Functions run in other processes, for work that is mostly Python and so uses one core however many there are.

These are plain subprocesses. Forking is unsafe once JAX runs, and `multiprocessing` would import the user's script
again, and give up on every call when one of them crashes its process.
"""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from tabjax.system.memory import keep_freed_memory, process_cap, reserve_sparingly

_Result = TypeVar("_Result")


def usable_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else list(range(os.cpu_count() or 1))


class Workers:
    """`count` processes, started when first needed. Functions, arguments and results must pickle."""

    def __init__(self, count: int, quiet: bool = False) -> None:
        """`quiet` drops what the processes print, such as a library's last words."""
        reserve_sparingly()
        cores, most = usable_cores(), 2 if process_cap() else None  # Each core costs threads, and each thread a stack.
        self._all = [_Worker(cores[index % len(cores) :: count][:most], quiet) for index in range(count)]
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        for worker in self._all:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def submit(self, function: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
        return self._threads.submit(self._call, function, arguments)

    def close(self) -> None:
        """Abandons whatever still runs."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._all:
            worker.close()
        self._threads.shutdown()

    def _call(self, function: Callable, arguments: tuple) -> Any:
        worker = self._idle.get()
        try:
            return worker.call(function, arguments)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, cores: list[int], quiet: bool) -> None:
        self._cores, self._quiet, self._closed = cores, quiet, False
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable, arguments: tuple) -> Any:
        process = self._process = self._process or self._started()
        assert process.stdin and process.stdout
        try:
            if self._closed:  # While it started.
                raise EOFError
            process.stdin.write(pickle.dumps((function, arguments)))
            process.stdin.flush()
            error, result = pickle.load(process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            self._process = None
            process.kill()
            process.communicate()
            raise ChildProcessError(f"the process ended with status {process.returncode}") from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self._closed = True
        if process := self._process:
            process.kill()
            process.wait()

    def _started(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", __name__, *map(str, self._cores)]
        variables = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "TQDM_DISABLE": "1"}
        variables["OPENBLAS_NUM_THREADS"] = "1"  # NumPy loads before the process is kept to its cores.
        errors = subprocess.DEVNULL if self._quiet else None
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, env=variables)


def _serve(cores: list[int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this process.
    if hasattr(os, "sched_setaffinity"):  # Libraries start a thread for each core that they may use.
        os.sched_setaffinity(0, cores)
    reserve_sparingly()
    keep_freed_memory()
    gc.set_threshold(50_000)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not be taken for an answer.
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            answers.write(_answer(function, arguments))
            answers.flush()


def _answer(function: Callable, arguments: tuple) -> bytes:
    try:
        return pickle.dumps((None, function(*arguments)))
    except Exception as error:
        with contextlib.suppress(Exception):  # Not every library's errors survive pickling.
            pickle.loads(answer := pickle.dumps((error, None)))
            return answer
        return pickle.dumps((RuntimeError(f"{type(error).__name__}: {error}"), None))


if __name__ == "__main__":
    _serve(list(map(int, sys.argv[1:])))
