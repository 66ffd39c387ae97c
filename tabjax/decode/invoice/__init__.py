"""Scores to an invoice's fields, items and verdict. The network decides roles; this package parses and checks."""

from tabjax.decode.invoice.checks import checks_of
from tabjax.decode.invoice.evidence import Evidence, page_evidence
from tabjax.decode.invoice.reading import Invoice, read_invoice

__all__ = ["Evidence", "Invoice", "checks_of", "page_evidence", "read_invoice"]
