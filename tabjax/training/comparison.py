"""Models against documents whose right result is known."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from tabjax.datasets.corrections import Correction
from tabjax.decode.edited import edited_document
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.metrics.documents import Json, errors, figures, tally, truth_of


def corrected_truth(correction: Correction, reading: Document | None) -> Json:
    """A model's `reading` shows whether a person changed a text or its value, where the two disagree."""
    given = json.loads(correction.path.read_bytes(), strict=False)
    pages = given.get("pages") or [vars(page) for page in (reading.pages if reading else ())]
    try:
        whole = json.loads(edited_document(json.dumps(given | {"pages": pages}), reading).to_json())
    except ValueError as error:
        raise InputError(f"{correction.path}: {error}") from None
    return truth_of({key: value for key, value in whole.items() if given.get(key) is not None})


def scores(documents: Iterable[tuple[str, Json, Document | None]]) -> dict[str, Any]:
    """The figures and the errors, from each document's name, truth and result. One that was not read is empty."""
    total: Counter = Counter()
    listed = []
    for name, truth, document in documents:
        result = json.loads(document.to_json()) if document else {}
        try:
            total.update(tally(truth, result))
            listed += [{"document": name, **error._asdict()} for error in errors(truth, result)]
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"{name}: its truth is malformed: {cause}") from None
    return figures(total) | {"errors": listed}
