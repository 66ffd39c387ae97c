"""A path, bytes or a stream as a named file that can seek."""

from __future__ import annotations

import contextlib
import dataclasses
import io
import os
import stat
from collections.abc import Iterable, Iterator
from typing import IO

from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.readers import limits

HEAD_BYTES = 65536  # Enough to tell a format.
_BYTES = (bytes, bytearray, memoryview)


@dataclasses.dataclass(frozen=True)
class Held:
    """A file in memory."""

    name: str
    data: bytes = dataclasses.field(repr=False)


Source = str | os.PathLike | bytes | IO[bytes] | Held | Page | Iterable[Page]


def is_file(source: object) -> bool:
    """In contrast to Pages."""
    return isinstance(source, (str, os.PathLike, Held, *_BYTES)) or hasattr(source, "read")


def rereadable(source: Source) -> Source:
    """A stream or a pipe can be read only once, so its content is held."""
    if (
        isinstance(source, Held)
        or not is_file(source)
        or (isinstance(source, str | os.PathLike) and os.path.isfile(source))
    ):
        return source
    with opened(source, name := source_name(source)) as file:
        return Held(name, file.getvalue() if isinstance(file, io.BytesIO) else file.read())


def head_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    return head


def source_name(source: Source) -> str:
    """What messages and results call the source."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if isinstance(path, str | os.PathLike):
        return os.fsdecode(path).encode(errors="replace").decode()  # A file's name need not be valid Unicode.
    return "<bytes>" if isinstance(source, _BYTES) else "<stream>" if hasattr(source, "read") else "<pages>"


@contextlib.contextmanager
def opened(source: object, name: str) -> Iterator[IO[bytes]]:
    """A file that can seek. One on disk stays there, so a large PDF takes no memory."""
    with contextlib.ExitStack() as stack:
        try:
            if isinstance(source, str | os.PathLike):
                file: IO[bytes] = stack.enter_context(open(source, "rb"))
                if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    file = _copied(file, name)
            elif isinstance(source, Held):
                file = io.BytesIO(source.data)
            else:
                file = io.BytesIO(source) if isinstance(source, _BYTES) else _copied(source, name)
        except FileNotFoundError:
            raise InputError(f"{name}: no such file") from None
        except IsADirectoryError:
            raise InputError(f"{name}: this is a folder, not a file") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        file.seek(0)
        yield file


def _copied(stream: object, name: str) -> IO[bytes]:
    if isinstance(stream, io.TextIOBase) or not hasattr(stream, "read"):
        raise InputError(f'{name}: the file must be opened in binary mode, "rb"')
    if isinstance(stream, io.IOBase) and stream.seekable():
        stream.seek(0)  # Uploads and buffers just written are usually left at their end.
    copy = io.BytesIO()
    while chunk := stream.read(1 << 20):
        copy.write(chunk)
        limits.check(name, copy.tell(), limits.FILE_BYTES, "bytes a file")
    return copy
