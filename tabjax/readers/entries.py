"""What mails, archives and folders hold."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from typing import IO


@dataclasses.dataclass(frozen=True)
class Entry:
    """A file in a container, still packed. Opening it raises InputError with the bare cause."""

    name: str  # As the container gives it, so not to be trusted.
    content: Callable[[], IO[bytes]] | None = None
    entries: Callable[[], Iterator[Entry]] | None = None  # In place of content, for a mail that is parsed already.
    attached: bool = False  # To a mail.
    inline: bool = False  # Shown in a mail's text.


@dataclasses.dataclass(frozen=True)
class Unread:
    """A file that gave no result."""

    source: str
    reason: str
    failed: bool = True  # False if it was passed over, as no document.

    @classmethod
    def of(cls, source: str, message: object) -> Unread:
        """From a message that may begin with the source."""
        return cls(source, str(message).removeprefix(f"{source}: "))

    def __str__(self) -> str:
        return f"{self.source}: {self.reason}"
