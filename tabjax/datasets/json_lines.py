"""Sets kept as SPLIT.jsonl.xz: a line is a document, with `pages` in the words format and the keys of a truth file."""

from __future__ import annotations

import json
import lzma
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import Int

from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.readers.words import parse_words

Record = dict[str, Any]


def records(path: Path) -> Iterator[Record]:
    try:
        with lzma.open(path, "rt", encoding="utf-8") as lines:
            yield from map(json.loads, lines)
    except (OSError, EOFError, lzma.LZMAError, json.JSONDecodeError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def pages_of(record: Record) -> list[Page]:
    """As extraction would read them."""
    return [draft.page() for draft in parse_words(json.dumps({"pages": record["pages"]}), record["name"])]


def entries_of_words(record: Record, page: int = 0) -> Int[np.ndarray, " word"]:
    """The entry of `words` that each word comes from: the reader splits an entry that holds spaces."""
    counts = [len(word["text"].replace("\0", "").split()) for word in record["pages"][page]["words"]]
    return np.repeat(np.arange(len(counts)), counts)
