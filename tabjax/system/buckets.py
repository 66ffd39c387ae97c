"""Folders in a bucket, such as gs://bucket/run, reached through a local copy."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from etils import epath

from tabjax.errors import InputError


def is_remote(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).startswith("gs://")


@contextlib.contextmanager
def _naming(path: epath.Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Storage and authentication errors share no narrower class.
        raise InputError(f"{path}: {type(error).__name__}: {error}".splitlines()[0]) from error


def _children(folder: epath.Path) -> list[epath.Path]:
    """Without the empty object that some tools create to stand for the folder itself."""
    return [child for child in folder.iterdir() if child != folder] if folder.is_dir() else []


def download_tree(source: str | os.PathLike[str], target: Path) -> None:
    """Makes `target` a copy of a remote folder. Files that are there already are not fetched again."""
    folder = epath.Path(source)
    with _naming(folder):
        children = {child.name: child.stat() for child in _children(folder)}
    if not children:
        raise InputError(f"{folder}: no such folder")
    target.mkdir(parents=True, exist_ok=True)
    for stale in (path for path in target.iterdir() if path.name not in children):
        shutil.rmtree(stale) if stale.is_dir() else stale.unlink()
    for name, status in children.items():
        if status.is_directory:
            if _children(folder / name):
                download_tree(folder / name, target / name)
        elif not _is_there(target / name, status.length):
            with _naming(folder / name):
                (folder / name).copy(target / name, overwrite=True)


def _is_there(file: Path, size: int) -> bool:
    """Goes by the size, but not for JSON: a correction often keeps it."""
    return file.exists() and file.stat().st_size == size and file.suffix != ".json"


class Mirror:
    """A folder to work in. For a remote one `local` is temporary; for a local one nothing is copied.

    A bucket shows an object only once it is whole, so each upload is atomic.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = epath.Path(path)
        self._staging = tempfile.TemporaryDirectory(prefix="tabjax-") if is_remote(path) else None
        self.local = Path(self._staging.name if self._staging else path)

    @property
    def remote(self) -> bool:
        return self._staging is not None

    def remote_names(self, folder: str) -> list[str]:
        with _naming(self.path):
            return [child.name for child in _children(self.path / folder)] if self.remote else []

    def download(self, name: str) -> None:
        """Fetches the file if it exists."""
        with _naming(self.path / name):
            if self.remote and (self.path / name).exists():
                (self.local / name).parent.mkdir(parents=True, exist_ok=True)
                (self.local / name).write_bytes((self.path / name).read_bytes())

    def upload(self, *patterns: str) -> None:
        for file in (file for pattern in patterns if self.remote for file in self.local.glob(pattern)):
            with _naming(target := self.path / file.relative_to(self.local)):
                target.write_bytes(file.read_bytes())

    def remove(self, name: str) -> None:
        with _naming(self.path / name):
            (self.path / name).unlink()

    def close(self) -> None:
        if self._staging:
            self._staging.cleanup()
