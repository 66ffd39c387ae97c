"""E-invoices, alone or attached to a PDF."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from xml.etree.ElementTree import Element

from tabjax.decode.stated import Stated
from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.einvoice_cii import cii_invoices
from tabjax.readers.einvoice_fatturapa import fatturapa_invoices
from tabjax.readers.einvoice_ubl import ubl_invoices
from tabjax.readers.encodings import decode_text, opening_text
from tabjax.readers.xml_tree import xml_tree

_UBL_ROOTS = ("Invoice", "CreditNote", "DebitNote", "SelfBilledInvoice", "SelfBilledCreditNote")
_READERS: dict[str, Callable[[Element], list[Stated]]] = {
    **dict.fromkeys(_UBL_ROOTS, ubl_invoices),
    **dict.fromkeys(("CrossIndustryInvoice", "CrossIndustryDocument"), cii_invoices),
    **dict.fromkeys(("FatturaElettronica", "FatturaElettronicaSemplificata"), fatturapa_invoices),
}
_PEPPOL_ENVELOPE = "StandardBusinessDocument"
_COMMENT = re.compile(r"(?s)<!--.*?(?:-->|$)")
_TAG = re.compile(r"<(?:[\w.-]+:)?(\w+)[\s>/]")


def is_einvoice(head: bytes) -> bool:
    text = opening_text(head)
    tags = _TAG.findall(_COMMENT.sub("", text)) if text.startswith("<") else []
    if tags[:1] == [_PEPPOL_ENVELOPE]:
        tags = [tag for tag in tags if tag in _READERS]
    # Other standards have a root called Invoice too.
    return bool(tags) and tags[0] in _READERS and (tags[0] not in _UBL_ROOTS or "specification:ubl" in text)


def read_einvoices(data: bytes, name: str) -> tuple[list[Stated], tuple[str, ...]]:
    """At least one invoice, and warnings about the file's encoding."""
    limits.check(name, len(data), limits.TEXT_BYTES, "bytes a text file")
    text, warnings = decode_text(data, name)
    root = xml_tree(unicodedata.normalize("NFC", text), name)
    invoices = [invoice for inner in (root, *root) if inner.tag in _READERS for invoice in _READERS[inner.tag](inner)]
    if not invoices:
        raise InputError(f"{name}: the XML holds no invoice")
    return invoices, warnings
