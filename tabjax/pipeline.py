"""From a file to a Document: read, turn upright, find, put together."""

from __future__ import annotations

import collections
import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator, Sequence

from tabjax import readers
from tabjax.decode.assembly import document_of
from tabjax.decode.findings import Finder, Findings, PageFindings
from tabjax.decode.network_finder import NetworkFinder
from tabjax.document import Box, Document, PageInfo
from tabjax.geometry.upright import View, upright_views
from tabjax.inference.scores import Scorer
from tabjax.page import Page
from tabjax.patterns import Saout
from tabjax.readers.selection import checked_area


@dataclasses.dataclass(frozen=True)
class Settings:
    """The arguments of `extract`, and whether a file of several documents gives a result for each."""

    pages: readers.Pages = "all"
    password: str | None = None
    ocr: str = "auto"
    model: str | os.PathLike[str] | Saout = "unified"
    area: Sequence[float] | None = None
    accept: float | None = None
    split: bool = False


def extract(
    source: readers.Source,
    pages: readers.Pages = "all",
    password: str | None = None,
    ocr: str = "auto",
    model: str | os.PathLike[str] | Saout = "unified",
    area: Sequence[float] | None = None,
    accept: float | None = None,
) -> Document:
    """The tables of a document and, if it is an invoice, its fields and line items.

    Args:
        source: A path, bytes, a binary file or Pages.
        pages: "all", a text such as "1,3-end", a page number or a list of them.
        password: For an encrypted PDF.
        ocr: "auto" reads pages that have no usable text; or "always", or "never".
        model: "unified", "saout", a weights file or a training workdir.
        area: A box (x0, y0, x1, y1). On each page, the words in it are read as one table, and the rest is ignored.
        accept: An invoice whose confidence is lower needs review. The default is in docs/invoices.md.

    Raises:
        InputError: With one line that names the file and the cause.
    """
    (document,) = documents_in(source, Settings(pages, password, ocr, model, area, accept))
    return document


def documents_in(
    source: readers.Source,
    settings: Settings,
    on_the_way: Callable[[Iterable[Page]], Iterable[Page]] = iter,
    images: bool = False,
) -> Iterator[Document]:
    """Of one file. Its pages pass through `on_the_way`, and with `images` they carry their pictures."""
    box, finder = None if settings.area is None else checked_area(settings.area), finder_of(settings.model)
    read = readers.read(source, settings.pages, settings.password, settings.ocr, images or finder.needs_images)
    findings = list(page_findings(on_the_way(read), finder, box))
    yield document_of(readers.source_name(source), findings, settings.accept)


def load_model(model: str | os.PathLike[str]) -> Scorer | Saout:
    """`model` is "unified", "saout", "saout:STRATEGY", a weights file or a workdir. Each loads once per process."""
    name, _, strategy = str(model).partition(":")
    if name == "saout":
        return Saout(strategy or "auto")
    from tabjax.inference.scorer import load_scorer  # Saout's method does without JAX.

    return load_scorer(model)


def finder_of(model: str | os.PathLike[str] | Saout) -> Finder:
    loaded = load_model(model) if isinstance(model, str | os.PathLike) else model
    return loaded if isinstance(loaded, Saout) else NetworkFinder(loaded)


def page_findings(pages: Iterable[Page], finder: Finder, area: Box | None = None) -> Iterator[PageFindings]:
    """Pages stream through, and only their findings are kept. A finder may read a page ahead."""
    waiting: collections.deque[tuple[PageFindings, int]] = collections.deque()

    def all_views() -> Iterator[View]:
        for page in pages:
            page = page if area is None else _within(page, area)
            views = upright_views(page) if len(page) else []
            waiting.append((PageFindings(PageInfo(page.number, page.width, page.height), page.warnings), len(views)))
            yield from views

    arrived: list[Findings] = []
    for found in finder.findings(all_views(), area):
        arrived.append(found)
        while waiting and waiting[0][1] <= len(arrived):
            begun, n_views = waiting.popleft()
            yield dataclasses.replace(begun, views=tuple(arrived[:n_views]))
            del arrived[:n_views]
    yield from (wordless for wordless, _ in waiting)


def _within(page: Page, area: Box) -> Page:
    centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
    page = page.take(((centres >= area[:2]) & (centres <= area[2:])).all(1))
    empty = () if len(page) else (f"page {page.number}: no words lie in the area",)
    return page.replace(warnings=page.warnings + empty)
