"""What earlier runs wrote into a folder, kept in its `.tabjax/`."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path

from tabjax.errors import InputError
from tabjax.system.files import write_whole

RECORD_VERSION = 1
SUMMARY = ""  # The source in the record of a file that covers all inputs.


@dataclasses.dataclass(frozen=True)
class Record:
    """What an earlier run wrote under a name."""

    source: str  # The input's real path.
    fingerprint: str = ""  # The input's version, and the settings.
    files: Sequence[str] = ()
    result: str = ""  # Without its tables: enough for the summary and the table of all invoices.
    digest: str = ""  # Of the file as written, to tell whether someone has edited it since.
    member: str = ""  # The input's name within the mail or archive at `source`.
    input_digest: str = ""
    parts: Sequence[str] = ()  # Of a file that was split: the names of its results. No file has this record's name.


@dataclasses.dataclass(frozen=True)
class Records:
    folder: Path

    def get(self, name: str) -> Record | None:
        try:
            entry = json.loads(self._path(name).read_bytes())
            return Record(**entry) if entry.pop("format_version") == RECORD_VERSION else None
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None

    def put(self, name: str, record: Record) -> None:
        self._path(name).parent.mkdir(exist_ok=True)
        write_output(self._path(name), json.dumps({"format_version": RECORD_VERSION, **vars(record)}).encode())

    def remove(self, name: str) -> None:
        self._path(name).unlink(missing_ok=True)

    def covers(self, name: str) -> bool:
        """Whether a run wrote a file of that name."""
        return os.path.exists(self._path(name))

    def was_edited(self, name: str) -> bool:
        record, path = self.get(name), self.folder / name
        return bool(record and record.digest and os.path.isfile(path) and digest_of(path.read_bytes()) != record.digest)

    def _path(self, name: str) -> Path:
        return self.folder / ".tabjax" / f"{name}.done"


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_output(path: Path, data: bytes) -> None:
    try:
        write_whole(path, data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
