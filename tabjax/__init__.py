"""Tables, line items and fields from documents, with graph neural networks over word boxes."""

from typing import TYPE_CHECKING, Any

from tabjax.document import Cell, Document, Field, LineItem, Table, Tax
from tabjax.errors import InputError
from tabjax.page import Page

if TYPE_CHECKING:
    from tabjax.pipeline import extract, extract_all

__all__ = ["Cell", "Document", "Field", "InputError", "LineItem", "Page", "Table", "Tax", "extract", "extract_all"]


def __getattr__(name: str) -> Any:
    """The pipeline is slow to import, which `tabjax --help` and the readers should not pay."""
    if name not in ("extract", "extract_all"):
        raise AttributeError(f"module 'tabjax' has no attribute {name!r}")
    from tabjax import pipeline

    return getattr(pipeline, name)
