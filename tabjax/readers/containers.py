"""The documents in mails and archives, at any depth. Nothing is unpacked to disk."""

from __future__ import annotations

import contextlib
import dataclasses
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import PurePosixPath
from typing import IO

from tabjax.errors import InputError
from tabjax.readers import archives, limits, mail
from tabjax.readers.entries import Entry, Unread
from tabjax.readers.images import is_image
from tabjax.readers.opening import HEAD_BYTES, Held, Source, head_of, opened, source_name
from tabjax.readers.sources import why_no_document
from tabjax.system.memory import shortage

# In pixels. Ten lines of legible print need more room than a logo or a banner has.
_LOGO_AREA, _INLINE_LOGO_HEIGHT = 400 * 300, 600
_PIECE = 4096  # zipfile expands as much packed input as it is asked for output, which LZMA can multiply by thousands.
_NAME_LENGTH = 255


@dataclasses.dataclass(frozen=True)
class Member(Held):
    """A document in a container. Its `name` is the container's and its own."""

    inner_name: str  # Unique in the outermost container.


class _OverLimitError(InputError):
    """It ends the outermost container."""


def is_container(source: object) -> bool:
    """`source` is a path or `Held` bytes. One that cannot be opened is none; reading it will name the cause."""
    if isinstance(source, Held) or (isinstance(source, str | os.PathLike) and os.path.isfile(source)):
        with contextlib.suppress(InputError, OSError), opened(source, "") as file:
            return _entries(file, "", None) is not None
    return False


def members(source: Source, password: str | None = None, only: Collection[str] = ()) -> Iterator[Member | Unread]:
    """Everything in a container, in order; or `only` the members with these inner names.

    Raises:
        InputError: If the container as a whole is over a limit.
    """
    name = source_name(source)
    with opened(source, name) as file:
        yield from _Unpacking(name, password, only).within(_entries(file, name, password) or iter(()), "", 1)


def only_member(source: Source, password: str | None) -> Source:
    """The one document in a container, or any other source itself."""
    if not is_container(source):
        return source
    found = (item for item in members(source, password) if isinstance(item, Member) or item.failed)
    first, name = next(found, None), source_name(source)
    if first is None or next(found, None):
        cause = "several files; tabjax.extract_all and `tabjax extract` read them all" if first else "no documents"
        raise InputError(f"{name}: this mail or archive holds {cause}")
    if isinstance(first, Unread):
        raise InputError(str(first))
    return first


def _entries(file: IO[bytes], name: str, password: str | None) -> Iterator[Entry] | None:
    """None for a file that is no container. Nothing is parsed until the first entry is asked for."""
    if (head := head_of(file)).startswith(b"%PDF-"):
        return None
    kinds = (
        (lambda: archives.is_zip(file, head), lambda: archives.zip_entries(file, name, password)),
        (lambda: mail.is_outlook_mail(file, head), lambda: mail.outlook_entries(file)),
        (lambda: mail.is_mailbox(head), lambda: mail.mailbox_entries(file)),
        (lambda: mail.is_mail(head), lambda: mail.mail_entries(file)),
        (lambda: archives.is_envelope(head), lambda: archives.envelope_entries(file, name)),
    )
    found = next((entries for is_one, entries in kinds if is_one()), None)
    file.seek(0)
    return None if found is None else _when_asked(found)


def _when_asked(entries: Callable[[], Iterator[Entry]]) -> Iterator[Entry]:
    yield from entries()


class _Unpacking:
    def __init__(self, name: str, password: str | None, only: Collection[str]) -> None:
        self._name, self._password = name, password
        self._wanted = {str(path) for inner in only for path in (inner, *PurePosixPath(inner).parents)}
        self._n_entries = self._n_bytes = 0

    def within(self, entries: Iterator[Entry], container: str, depth: int) -> Iterator[Member | Unread]:
        """A damaged container gives what it can, and then fails alone."""
        source, uses = self._source(container), Counter[str]()
        try:
            if depth > limits.CONTAINER_DEPTH:
                raise InputError(f"over the limit of {limits.CONTAINER_DEPTH} mails and archives within each other")
            for entry in entries:
                self._count(entries=1)
                inner = f"{container}/{_unique(_tidy(entry.name), uses)}".removeprefix("/")
                if inner in self._wanted or not self._wanted:
                    yield from self._of_entry(entry, inner, depth)
        except _OverLimitError:
            raise
        except Exception as error:
            yield _failure(source, error)
        else:
            if not uses:
                yield Unread(source, "no files are in it, and a mail's own text is not read", failed=False)

    def _of_entry(self, entry: Entry, inner: str, depth: int) -> Iterator[Member | Unread]:
        source = self._source(inner)
        try:
            data = b"" if entry.entries else self._content(entry)
            entries = entry.entries() if entry.entries else _entries(io.BytesIO(data), source, self._password)
        except _OverLimitError:
            raise
        except Exception as error:
            yield _failure(source, error)
            return
        if entries is not None:
            yield from self.within(entries, inner, depth + 1)
        elif reason := why_no_document(data[:HEAD_BYTES], inner):
            yield Unread(source, reason, failed=False)
        elif entry.attached and _is_logo(data, entry.inline):
            yield Unread(source, "a small picture in a mail, such as a logo", failed=False)
        else:
            yield Member(source, data, inner)

    def _content(self, entry: Entry) -> bytes:
        assert entry.content
        content = io.BytesIO()
        with entry.content() as stream:
            while piece := stream.read(_PIECE):
                content.write(piece)
                self._count(n_bytes=len(piece))
                if content.tell() > limits.ENTRY_BYTES:
                    raise InputError(f"over the limit of {limits.ENTRY_BYTES:,} bytes an entry")
        return content.getvalue()

    def _count(self, entries: int = 0, n_bytes: int = 0) -> None:
        self._n_entries, self._n_bytes = self._n_entries + entries, self._n_bytes + n_bytes
        try:
            limits.check(self._name, self._n_entries, limits.ENTRIES, "entries")
            limits.check(self._name, self._n_bytes, limits.UNPACKED_BYTES, "unpacked bytes")
        except InputError as error:
            raise _OverLimitError(error) from None

    def _source(self, inner: str) -> str:
        return f"{self._name}/{inner}" if inner else self._name


def _failure(source: str, error: Exception) -> Unread:
    """Parsers of damaged files raise errors of many kinds."""
    if isinstance(error, MemoryError):
        return Unread(source, shortage())
    return Unread.of(source, error if isinstance(error, InputError) else f"it is damaged or cut short ({error!s:.80})")


def _tidy(name: str) -> str:
    """A relative name that stays inside its container."""
    text = re.sub(r"[\x00-\x1f\x7f]", "_", name.encode(errors="replace").decode())
    parts = [part.strip()[-_NAME_LENGTH:] for part in re.split(r"[/\\]", text)[-20:]]
    return "/".join(part for part in parts if part.strip(".")) or "unnamed"


def _unique(name: str, uses: Counter[str]) -> str:
    """The second a.pdf is a-2.pdf. `uses` also holds folders, so that no container's members meet a folder's."""
    path, unique = PurePosixPath(name), name
    while uses[unique]:
        uses[name] += 1
        unique = str(path.with_name(f"{path.stem}-{uses[name]}{path.suffix}"))
    uses[unique] += 1
    for folder in map(str, path.parents):
        uses[folder] = uses[folder] or 1
    return unique


def _is_logo(data: bytes, inline: bool) -> bool:
    """By its size, since some programs also show photographs of receipts within the text."""
    from PIL import Image

    with contextlib.suppress(Exception):  # Reading a damaged picture will name the cause.
        if is_image(data[:HEAD_BYTES]):
            width, height = Image.open(io.BytesIO(data)).size
            return width * height < _LOGO_AREA or (inline and height < _INLINE_LOGO_HEIGHT)
    return False
