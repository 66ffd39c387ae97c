"""Why a table may be wrong, in words."""

from __future__ import annotations

from tabjax.decode.logistic import Features, Logistic
from tabjax.document import Table

SURE = 0.9  # A table of this confidence or more has no doubts.
_MOST_DOUBTS = 3
_NOTABLE = 0.3  # In log odds.
_UNSURE_CELL = 0.7
_FEATURES_OF = {
    "it may not be a table, or may hold text from around one": ("doubtful_words",),
    "rows or columns at its edge may be missing": (
        "goes_on",
        "goes_on_most",
        "words_left_out",
        "missed_share",
        "lost_share",
        "lost_words",
    ),
    "it may be several tables": ("two_tables", "side_by_side_parts", "grid_parts", "band_parts", "repeated_header"),
    "two rows may have been read as one": ("rows_joined", "rows_crossed_by_rule"),
    "one row may have been read as two": ("rows_split", "rows_cut_without_rule", "sparse_rows"),
    "two columns may have been read as one": ("columns_joined", "columns_crossed_by_rule"),
    "one column may have been read as two": ("columns_split", "columns_cut_without_rule", "sparse_columns"),
    "some words may be in the wrong cell": ("cells_joined", "cells_split", "doubtful_cells"),
    "cells may span other rows or columns than shown": (
        "spans_unexpected",
        "spans_missing",
        "row_spans",
        "column_spans",
    ),
    "another reading of it is nearly as likely": ("rivals",),
    "it was read from a scan or from words without fonts": ("scanned",),
}
# Each is 0 in a faultless table and can only lower its confidence, so what it costs is a reason.
FAULTS = tuple(name for names in _FEATURES_OF.values() for name in names)


def doubts_of(table: Table, features: Features, exactness: Logistic) -> tuple[str, ...]:
    """The reasons that cost most confidence, and the cell to check first."""
    if table.confidence >= SURE:
        return ()
    costs = {
        reason: exactness.bias - exactness.log_odds({name: features.get(name, 0.0) for name in names})
        for reason, names in _FEATURES_OF.items()
    }
    doubts = sorted((reason for reason in costs if costs[reason] > _NOTABLE), key=lambda reason: -costs[reason])
    if not doubts:
        ruled = features.get("rows_all_ruled") and features.get("columns_all_ruled")
        doubts = ["tables of this size and shape are not always read right" if ruled else "not all its cells are ruled"]
    worst = min((cell for cell in table.cells if cell.text), key=lambda cell: cell.confidence)
    place = f"the least sure cell is in row {worst.row + 1}, column {worst.column + 1}"
    return (*doubts[:_MOST_DOUBTS], *[place] * (worst.confidence < _UNSURE_CELL))
