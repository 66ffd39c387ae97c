"""The forms in which a run writes its results."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from tabjax.document import Document
from tabjax.writers import csv, html, json, markdown, text, xlsx
from tabjax.writers.pictures import PagePictures

SUFFIXES = {"text": ".txt", "json": ".json", "csv": ".csv", "xlsx": ".xlsx", "html": ".html", "markdown": ".md"}


@dataclasses.dataclass(frozen=True)
class Format:
    name: str  # One of SUFFIXES.
    overlay: bool = False  # Also a picture of each page with what was found.
    locale: str | None = None  # Of CSV.
    table_files: bool = False  # With CSV, also a file for each table.

    @property
    def suffix(self) -> str:
        return SUFFIXES[self.name]

    @property
    def needs_pictures(self) -> bool:
        return self.overlay or self.name == "html"

    def content(self, document: Document, pictures: PagePictures | None) -> bytes:
        if self.name == "html":
            assert pictures
            return html.as_html(document, pictures).encode()
        writers: dict[str, Callable[[], bytes]] = {
            "text": lambda: text.as_text(document).encode(),
            "json": lambda: json.as_json(document).encode(),
            "csv": lambda: csv.csv_file(csv.as_csv(document, self.locale)),
            "xlsx": lambda: xlsx.as_xlsx(document),
            "markdown": lambda: markdown.as_markdown(document).encode(),
        }
        return writers[self.name]()

    def further_files(self, document: Document) -> dict[str, bytes]:
        """What goes beside the result, by what is added to its stem."""
        if self.name != "csv":
            return {}
        tables = csv.table_csvs(document, self.locale) if self.table_files else []
        texts = {f".table-{number}": table for number, table in enumerate(tables, 1)}
        if notes := csv.notes_csv(document, self.locale):
            texts[".notes"] = notes
        return {ending: csv.csv_file(table) for ending, table in texts.items()}
