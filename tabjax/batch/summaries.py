"""What covers a whole run: the tables of all invoices, the list of what was not read, and the closing sentences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from tabjax.batch.corrections import is_reviewed
from tabjax.batch.folder import OutputFolder, Result
from tabjax.document import Document
from tabjax.readers.entries import Unread
from tabjax.writers import csv, html, records, xlsx
from tabjax.writers.duplicates import duplicate_of
from tabjax.writers.wording import counted, is_invoice

_NAMED = 5


def is_listed(document: Document) -> bool:
    """Whether it has a row in the table of all invoices. What needs review must not be missing from it."""
    return is_invoice(document) or document.needs_review


def write_summaries(
    folder: OutputFolder, results: Sequence[Result], unread: Sequence[Unread] = (), refresh: bool = False
) -> list[str]:
    """Returns the files' names. With `refresh`, the folder's tables keep their locale, and a workbook is renewed."""
    listed = [result for result in results if is_listed(result.document)]
    documents = [result.document for result in listed]
    repeated, form, locale = duplicate_of(documents), folder.format.name, folder.format.locale
    if refresh and (earlier := folder.earlier_summary("all-invoices", ".csv")):
        locale = earlier.fingerprint or None
    files: dict[tuple[str, str], bytes] = {}
    tables: dict[str, records.Rows] = {}
    if listed and (form == "xlsx" or (refresh and folder.earlier_summary("all-invoices", ".xlsx"))):
        files["all-invoices", ".xlsx"] = xlsx.invoices_xlsx(documents, repeated)
    if listed and form == "html":
        pages = {result.files[0]: result.document for result in listed}
        files["all-invoices", ".html"] = html.index_html(pages, repeated).encode()
    if form != "xlsx" and (listed or (refresh and folder.earlier_summary("all-invoices", ".csv"))):
        tables["all-invoices"] = records.invoice_rows(documents, repeated)
        tables["all-items"] = records.all_item_rows(documents)
        if any(document.taxes for document in documents) or folder.earlier_summary("all-taxes", ".csv"):
            tables["all-taxes"] = records.all_tax_rows(documents)
    if unread:
        tables["not-read"] = [["source", "outcome", "reason"]]
        tables["not-read"] += [
            [item.source, "failed" if item.failed else "passed over", item.reason] for item in unread
        ]
    else:
        folder.remove_summary("not-read", ".csv")
    files |= {(stem, ".csv"): csv.csv_file(csv.csv_text(rows, locale)) for stem, rows in tables.items()}
    return [folder.write_summary(stem, suffix, data, locale) for (stem, suffix), data in files.items()]


def closing_sentences(results: Sequence[Result], unread: Sequence[Unread]) -> list[str]:
    """What the results are, and what wants a person's attention."""
    documents = [result.document for result in results]
    listed = [document for document in documents if is_listed(document)]
    sentences = []
    if listed:
        kinds = Counter(document.kind or ("invoice" if is_invoice(document) else "other") for document in documents)
        found = [counted(n, "other document" if k == "other" else k.replace("_", " ")) for k, n in kinds.most_common()]
        n_review = sum(document.needs_review for document in listed)
        sentences.append(f"Found {', '.join(found)}: {len(listed) - n_review} accepted, {n_review} to review")
        # They are missing from the table of all invoices, which must not go unnoticed.
        if others := [document.source for document in documents if not is_listed(document)]:
            sentences.append(f"{len(others)} not taken for an invoice: {first_few(others)}")
    if n_reviewed := sum(map(is_reviewed, documents)):
        sentences.append(f"Kept {n_reviewed} confirmed or corrected by a person")
    pairs = zip(listed, duplicate_of(listed), strict=True)
    if twice := [f"{document.source} (of {first})" for document, first in pairs if first]:
        sentences.append(f"{counted(len(twice), 'duplicate')}: {first_few(twice)}")
    for outcome, failed in (("passed over", False), ("failed", True)):
        if sources := [item.source for item in unread if item.failed == failed]:
            sentences.append(f"{len(sources)} {outcome}: {first_few(sources)}")
    return sentences


def first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + " and more" * (len(names) > _NAMED)
