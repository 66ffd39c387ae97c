"""File formats to Pages."""

from tabjax.readers.opening import Source, source_name
from tabjax.readers.selection import Pages, parse_pages
from tabjax.readers.sources import is_document, read

__all__ = ["Pages", "Source", "is_document", "parse_pages", "read", "source_name"]
