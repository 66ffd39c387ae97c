"""The largest inputs that are read. Each is far above what real documents need."""

from tabjax.errors import InputError

FILE_BYTES = 2_000_000_000
TEXT_BYTES = 250_000_000  # Text formats are parsed whole, at several times their size in memory.
PAGES = 20_000
PIXELS = 150_000_000  # A0 at 300 dpi.
WORDS_PER_PAGE = 50_000
CHARACTERS_PER_PAGE = 1_000_000
SHAPES_PER_PAGE = 100_000
CONTAINER_DEPTH = 8  # Mails and archives within each other.
ENTRIES = 50_000  # In a mail or an archive, at all depths together; and so is the next.
UNPACKED_BYTES = 2_000_000_000
ENTRY_BYTES = 250_000_000  # An entry is unpacked into memory.
NESTING = 200
COORDINATE = 1e7


def check(where: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"{where}: over the limit of {limit:,} {things}")
