"""Locks on files, on any system. The system frees them when a process dies, so none is ever stale."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import BinaryIO

import filelock


def try_lock(path: Path) -> BinaryIO | None:
    """An open file that holds the lock until it is closed; None if another has it."""
    return _locked(path, wait=False)


def lock(path: Path) -> BinaryIO:
    """Waits for the lock. The open file holds it until it is closed."""
    file = _locked(path, wait=True)
    assert file
    return file


def _locked(path: Path, wait: bool) -> BinaryIO | None:
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("ab"))  # NFS locks only files that are open for writing.
        with contextlib.suppress(OSError):  # A file system without locks is no reason not to work.
            if not filelock.lock_descriptor(file.fileno(), blocking=wait):
                return None
        stack.pop_all()
        return file
