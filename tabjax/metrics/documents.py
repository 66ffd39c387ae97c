"""Whole results against truth files, both as the dictionaries that their JSON holds.

Only what a truth holds is judged. In its `fields`, None means "not printed". See docs/review.md for the figures.
"""

from __future__ import annotations

import difflib
import itertools
import operator
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from tabjax.page import FIELD_NAMES

Json = dict[str, Any]

KEY_FIELDS = ("invoice_id", "date_issue", "amount_total")  # With the item amounts, they make a document right.
ITEM_NUMBERS = ("amount", "quantity", "unit_price")
SURE_TABLE = 0.9
_NAME_LIKENESS, _DESCRIPTION_LIKENESS, _LEAST_IOU = 0.8, 0.7, 0.5
# A figure, and the count that it is a share of.
_SHARES = {"false_tables": "tableless", "false_invoices": "others", "cases_right": "cases", "kinds_right": "kinds"}


class Error(NamedTuple):
    what: str  # A field's name, or kind, item, table, row, n_tables or fields.
    true: Any  # None for what should not have been found.
    found: Any  # None for what was missed.


def truth_of(result: Json) -> Json:
    """A corrected result as a truth. A key that it lacks is not judged, and nor is a value that could not be told.

    People correct an invoice's items and leave their table, so its tables count only if one is marked as corrected.
    """
    truth: Json = {"kind": result["kind"]} if result.get("kind") else {}
    if truth.get("kind") == "other" and _has_values(result):
        truth = {}
    if "fields" in result and _has_values(result):
        best = {field["name"]: field["value"] for field in reversed(result["fields"])}
        names = (name for name in FIELD_NAMES if not name.startswith(("tax_detail_", "page_")))
        truth["fields"] = {name: best.get(name) for name in names if best.get(name, "") is not None}
    if "line_items" in result and _has_values(result):
        truth["line_items"] = _item_values(result)
    if "tables" in result and (not _has_values(result) or any(table.get("corrected") for table in result["tables"])):
        truth["tables"] = [table if any(table["box"]) else table | {"box": None} for table in result["tables"]]
    return truth


def tally(truth: Json, result: Json) -> Counter:
    """One document's counts, for `figures`. Sum them with `Counter.update`, which keeps the counts that are 0."""
    counts: Counter = Counter(documents=1)
    tables = result.get("tables", [])
    if "tables" in truth:
        counts.update(_table_counts(truth["tables"], tables))
    if "rows" in truth:
        counts.update(cases=1, cases_right=int(not any(_case_errors(truth, tables))))
    if "kind" in truth:
        counts.update(kinds=1, kinds_right=int(truth["kind"] == result.get("kind")))
    if truth.get("kind") == "other":
        counts.update(others=1, false_invoices=int(_has_values(result)))
    key_slips = slips = 0
    if "line_items" in truth:
        true, found = truth["line_items"], _item_values(result)
        amounts, items = (_hits(true, found, agree) for agree in (_same_amount, _same_item))
        counts.update(true_items=len(true), found_items=len(found), amount_hits=amounts, item_hits=items)
        key_slips, slips = (max(len(true), len(found)) - hits for hits in (amounts, items))
    if "fields" in truth:
        for name, true_value, value, right in _judged_fields(truth, result):
            printed = true_value is not None
            counts.update({f"field:{name}:true": int(printed), f"field:{name}:found": int(value is not None)})
            counts.update({f"field:{name}:hits": int(right and printed)})
            slips += not right
            key_slips += not right and name in KEY_FIELDS
        accepted = result.get("needs_review") is False
        counts.update(invoices=1, documents_right=int(not key_slips), all_right=int(not slips))
        counts.update(accepted=int(accepted), accepted_but_wrong=int(accepted and key_slips > 0))
    return counts


def figures(total: Counter) -> Json:
    """Percentages, but for the counts `documents` and `accepted_but_wrong`. What no truth allows is left out."""
    shown: Json = {"documents": total["documents"]}
    if n_documents := total["structured"]:
        precision, recall = total["link_precision"] / n_documents, total["link_recall"] / n_documents
        shown |= {
            "adjacency_f1": round(200 * precision * recall / ((precision + recall) or 1), 1),
            "exact_tables": _percent(total["exact_tables"], total["true_tables"]),
            "verbatim_tables": _percent(total["verbatim_tables"], total["true_tables"]),
            "sure_exact": _percent(total["sure_exact"], total["sure_tables"]),
            "exact_sure": _percent(total["sure_exact"], total["exact_tables"]),
        }
    if total["true_boxes"]:
        shown["detection_f1"] = _f1(total["box_hits"], total["found_boxes"], total["true_boxes"])
    shown |= {name: _percent(total[name], total[whole]) for name, whole in _SHARES.items() if total[whole]}
    if total["invoices"]:
        names = sorted({key.split(":")[1] for key in total if key.startswith("field:")})
        fields = {n: [total[f"field:{n}:{part}"] for part in ("hits", "found", "true")] for n in names}
        shown["field_f1"] = _f1(*map(sum, zip((0, 0, 0), *fields.values(), strict=True)))
        shown["by_field"] = {name: _f1(*counts) for name, counts in fields.items()}
        shown |= {key: _percent(total[key], total["invoices"]) for key in ("documents_right", "all_right", "accepted")}
        shown["accepted_but_wrong"] = total["accepted_but_wrong"]
    if total["true_items"]:
        for name, hits in (("item_amount_f1", "amount_hits"), ("item_f1", "item_hits")):
            shown[name] = _f1(total[hits], total["found_items"], total["true_items"])
    return shown


def errors(truth: Json, result: Json) -> list[Error]:
    """Everything in which the result departs from the truth."""
    found: list[Error] = []
    if "kind" in truth and truth["kind"] != result.get("kind"):
        found.append(Error("kind", truth["kind"], result.get("kind")))
    if truth.get("kind") == "other" and _has_values(result):
        found.append(Error("fields", None, [field["name"] for field in result.get("fields", [])]))
    found += [Error(name, true, value) for name, true, value, right in _judged_fields(truth, result) if not right]
    if "line_items" in truth:
        missed, surplus = _unmatched(truth["line_items"], _item_values(result), _same_item)
        found += [Error("item", *pair) for pair in itertools.zip_longest(missed, surplus)]
    if "tables" in truth:
        found += _table_errors(truth["tables"], result.get("tables", []))
    if "rows" in truth:
        found += _case_errors(truth, result.get("tables", []))
    return found


def _percent(part: float, whole: float) -> float | None:
    """Multiplies first, so that a tie such as 3 of 80 is exact before it is rounded."""
    return round(100 * part / whole, 1) if whole else None


def _f1(hits: int, found: int, true: int) -> float | None:
    return _percent(2 * hits, found + true)


def _unmatched(true: Sequence, found: Sequence, agree: Callable[[Any, Any], bool]) -> tuple[list, list]:
    """What is left of each side after each true entry, in turn, has taken the first free one that agrees."""
    missed, surplus = [], list(found)
    for wanted in true:
        for index, candidate in enumerate(surplus):
            if agree(wanted, candidate):
                surplus.pop(index)
                break
        else:
            missed.append(wanted)
    return missed, surplus


def _hits(true: Sequence, found: Sequence, agree: Callable[[Any, Any], bool] = operator.eq) -> int:
    return len(true) - len(_unmatched(true, found, agree)[0])


def _characters(text: object) -> str:
    return "".join(unicodedata.normalize("NFKC", "" if text is None else str(text)).split())


def _letters(text: object) -> str:
    """A text of signs alone, such as a dash, still differs from none."""
    squeezed = _characters(text).casefold()
    return "".join(c for c in squeezed if c.isalnum()) or "_" * bool(squeezed)


def _decimal(value: object) -> Decimal | None:
    try:
        return Decimal(str(value))
    except InvalidOperation:
        return None


def _has_values(result: Json) -> bool:
    return bool(result.get("fields") or result.get("line_items"))


def _judged_fields(truth: Json, result: Json) -> Iterator[tuple[str, Any, Any, bool]]:
    """Name, true value, the best value found, and whether they agree."""
    best = {field["name"]: field["value"] for field in reversed(result.get("fields", []))}
    for name, true in truth.get("fields", {}).items():
        value = best.get(name)
        if true is None or value is None:
            right = true is None and value is None
        elif name.startswith("amount"):
            right = _decimal(true) == _decimal(value)
        elif name.endswith("_name"):
            right = difflib.SequenceMatcher(a=_letters(true), b=_letters(value)).ratio() >= _NAME_LIKENESS
        else:
            right = _letters(true) == _letters(value)
        yield name, true, value, right


def _item_values(result: Json) -> list[Json]:
    keys = ("description", *ITEM_NUMBERS)
    return [{key: item[key].get("value") for key in keys if item.get(key)} for item in result.get("line_items", [])]


def _same_amount(true: Json, found: Json) -> bool:
    return _decimal(true.get("amount")) == _decimal(found.get("amount"))


def _same_item(true: Json, found: Json) -> bool:
    if any(_decimal(true[key]) != _decimal(found.get(key)) for key in ITEM_NUMBERS if true.get(key) is not None):
        return False
    if "description" not in true:
        return True
    wanted, given = _letters(true["description"]), _letters(found.get("description"))
    return difflib.SequenceMatcher(a=wanted, b=given, autojunk=False).ratio() >= _DESCRIPTION_LIKENESS


def _links(table: Json, spelling: Callable[[str], str] = _letters) -> Counter:
    """ICDAR 2013's relations: each filled cell with the next filled one along each of its rows and columns."""
    cells = [cell for cell in table["cells"] if _characters(cell["text"])]
    lanes: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    for index, cell in enumerate(cells):
        rows, columns = (range(cell[key], cell[key] + cell[f"{key}_span"]) for key in ("row", "column"))
        for row, column in itertools.product(rows, columns):
            lanes["right", row][column] = lanes["below", column][row] = index
    neighbours = {
        (way, lane[before], lane[after])
        for (way, _), lane in lanes.items()
        for before, after in itertools.pairwise(sorted(lane))
    }
    texts = [spelling(cell["text"]) for cell in cells]
    return Counter((table["page"], way, texts[a], texts[b]) for way, a, b in neighbours if a != b)


def _same_place(true: Json, found: Json) -> bool:
    def area(x0: float, y0: float, x1: float, y1: float) -> float:
        return max(x1 - x0, 0) * max(y1 - y0, 0)

    a, b = true["box"], found["box"]
    shared = area(*map(max, a[:2], b[:2]), *map(min, a[2:], b[2:]))
    return true["page"] == found["page"] and shared > _LEAST_IOU * (area(*a) + area(*b) - shared)


def _table_counts(true: list[Json], found: list[Json]) -> dict[str, float]:
    counts: dict[str, float] = {} if true else {"tableless": 1, "false_tables": int(bool(found))}
    if all(table.get("box") for table in true):
        counts |= {"true_boxes": len(true), "found_boxes": len(found), "box_hits": _hits(true, found, _same_place)}
    if not any(table["cells"] for table in true):
        return counts
    wanted, given = list(map(_links, true)), list(map(_links, found))
    sure = [given[index] for index, table in enumerate(found) if table.get("confidence", 0) >= SURE_TABLE]
    every_wanted, every_given = (
        Counter(link for links in side for link in links.elements()) for side in (wanted, given)
    )
    shared = (every_wanted & every_given).total()
    return counts | {
        "structured": 1,
        "link_precision": shared / max(every_given.total(), 1),
        "link_recall": shared / max(every_wanted.total(), 1),
        "true_tables": len(true),
        "exact_tables": _hits(wanted, given),
        "verbatim_tables": _hits([_links(t, _characters) for t in true], [_links(t, _characters) for t in found]),
        "sure_tables": len(sure),
        "sure_exact": _hits(wanted, sure),
    }


def _filled_rows(table: Json) -> list[list[str]]:
    cells = sorted((c for c in table["cells"] if _characters(c["text"])), key=operator.itemgetter("row", "column"))
    return [[cell["text"] for cell in row] for _, row in itertools.groupby(cells, operator.itemgetter("row"))]


def _table_errors(true: list[Json], found: list[Json]) -> Iterator[Error]:
    """A table that is not exact is shown, beside the one found on its page, by the first row in which they differ."""
    if any(table["cells"] for table in true):
        sides = ([table | {"links": _links(table)} for table in side] for side in (true, found))
        missed, surplus = _unmatched(next(sides), next(sides), lambda a, b: a["links"] == b["links"])
    elif all(table.get("box") for table in true):
        missed, surplus = _unmatched(true, found, _same_place)
    else:
        return

    def sketch(table: Json | None, other: Json | None) -> Json | None:
        if table is None:
            return None
        rows, others = _filled_rows(table), [list(map(_letters, row)) for row in _filled_rows(other)] if other else []
        differing = next((row for row in rows if list(map(_letters, row)) not in others), None)
        return {"page": table["page"], "rows": len(rows), "first_differing_row": differing}

    for page in sorted({table["page"] for table in (*missed, *surplus)}):
        for a, b in itertools.zip_longest(*([t for t in side if t["page"] == page] for side in (missed, surplus))):
            yield Error("table", sketch(a, b), sketch(b, a))


def _case_errors(truth: Json, tables: list[Json]) -> Iterator[Error]:
    """The truth lists some whole rows by their filled cells, and perhaps the number of tables."""

    def squeezed(row: list[str]) -> tuple[str, ...]:
        return tuple("".join(text.split()) for text in row)

    present = {squeezed(row) for table in tables for row in _filled_rows(table)}
    yield from (Error("row", row, None) for row in truth["rows"] if squeezed(row) not in present)
    if truth.get("n_tables") not in (None, len(tables)):
        yield Error("n_tables", truth["n_tables"], len(tables))
