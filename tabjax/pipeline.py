"""From a file to a Document: read, turn upright, find, put together."""

from __future__ import annotations

import collections
import dataclasses
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence

from tabjax import readers
from tabjax.decode import piles
from tabjax.decode.assembly import document_of
from tabjax.decode.findings import Finder, Findings, PageFindings
from tabjax.decode.network_finder import NetworkFinder
from tabjax.decode.stated import flagged, stated_documents
from tabjax.decode.transcript import Transcript
from tabjax.decode.witnesses import Part, with_payment_codes, with_xml
from tabjax.document import Box, Document, PageInfo
from tabjax.errors import InputError
from tabjax.geometry.upright import View, upright_views
from tabjax.inference.scorer import load_scorer
from tabjax.inference.scores import Scorer
from tabjax.page import Page
from tabjax.patterns import Saout
from tabjax.readers.attachments import stated_in
from tabjax.readers.containers import is_container, members, only_member
from tabjax.readers.entries import Unread
from tabjax.readers.opening import rereadable
from tabjax.readers.selection import ALL, checked_area
from tabjax.system.memory import reserve_sparingly


@dataclasses.dataclass(frozen=True)
class Settings:
    """The arguments of `extract`, and whether a file of several documents gives a result for each."""

    pages: readers.Pages = "all"
    password: str | None = None
    ocr: str = "auto"
    model: str | os.PathLike[str] | Saout = "unified"
    area: Sequence[float] | None = None
    accept: float | None = None
    ocr_language: str | None = None
    split: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.pages, Iterator):  # It is needed more than once.
            object.__setattr__(self, "pages", list(self.pages))


def extract(
    source: readers.Source,
    pages: readers.Pages = "all",
    password: str | None = None,
    ocr: str = "auto",
    model: str | os.PathLike[str] | Saout = "unified",
    area: Sequence[float] | None = None,
    accept: float | None = None,
    ocr_language: str | None = None,
) -> Document:
    """The tables of a document and, if it is an invoice, its fields and line items.

    Args:
        source: A path, bytes, a binary file or Pages. A mail or an archive must hold just one document.
        pages: "all", a text such as "1,3-end", a page number or a list of them.
        password: For an encrypted PDF.
        ocr: "auto" reads pages that have no usable text; or "always", or "never".
        model: "unified", "saout", a weights file or a training workdir.
        area: A box (x0, y0, x1, y1). On each page, the words in it are read as one table, and the rest is ignored.
        accept: An invoice whose confidence is lower needs review. The default is in docs/invoices.md.
        ocr_language: Such as "el" or "ru+en": has scans read by Tesseract, for scripts that the built-in OCR lacks.

    Raises:
        InputError: With one line that names the file and the cause.
    """
    settings, source = Settings(pages, password, ocr, model, area, accept, ocr_language), rereadable(source)
    (document,) = documents_in(only_member(source, password), settings)
    return document


def extract_all(
    source: readers.Source,
    pages: readers.Pages = "all",
    password: str | None = None,
    ocr: str = "auto",
    model: str | os.PathLike[str] | Saout = "unified",
    area: Sequence[float] | None = None,
    accept: float | None = None,
    ocr_language: str | None = None,
    split: bool = True,
    on_unread: Callable[[Unread], object] | None = None,
) -> list[Document]:
    """Every document of a pile, a mail or an archive. The other arguments are those of `extract`.

    Args:
        split: False gives one result for each file, even if it is a pile.
        on_unread: Is told of each file in a mail or an archive that fails or is passed over, with its `source`, the
            `reason` and whether it `failed`. Without it, each gives a warning through the `warnings` module.

    Raises:
        InputError: If the source fails as a whole, or if all that it holds does.
    """
    settings = Settings(pages, password, ocr, model, area, accept, ocr_language, split)
    outcomes = list(outcomes_of(source, settings))
    documents = [outcome for outcome in outcomes if isinstance(outcome, Document)]
    unread = [outcome for outcome in outcomes if isinstance(outcome, Unread)]
    if not (documents or on_unread) and (failures := [item for item in unread if item.failed]):
        raise InputError(f"{failures[0]}" + f" (and {len(failures) - 1} more failed)" * (len(failures) > 1))
    for item in unread:
        if on_unread:
            on_unread(item)
        else:
            warnings.warn(f"not read: {item}", stacklevel=2)
    return documents


def outcomes_of(source: readers.Source, settings: Settings) -> Iterator[Document | Unread]:
    """Of a file, or of all that a mail or an archive holds, where each file fails alone."""
    source = rereadable(source)
    if not is_container(source):
        yield from documents_in(source, settings)
        return
    finder_of(settings.model)
    collections.deque(members(source, settings.password), 0)  # What is over a limit is refused before any work.
    for member in members(source, settings.password):
        if isinstance(member, Unread):
            yield member
            continue
        try:
            yield from list(documents_in(member, settings))
        except InputError as error:
            yield Unread.of(readers.source_name(member), error)


def documents_in(
    source: readers.Source,
    settings: Settings,
    on_the_way: Callable[[Iterable[Page]], Iterable[Page]] = iter,
    images: bool = False,
) -> Iterator[Document]:
    """Of one file, and only one without `settings.split`.

    Its pages pass through `on_the_way`, and with `images` they carry their pictures.
    """
    source, name = rereadable(source), readers.source_name(source)
    box, finder = None if settings.area is None else checked_area(settings.area), finder_of(settings.model)
    images = images or finder.needs_images
    pages = on_the_way(
        readers.read(source, settings.pages, settings.password, settings.ocr, images, settings.ocr_language)
    )
    # The XML speaks of the whole document's fields, so there is nothing to compare with a part, or with bare tables.
    whole = box is None and readers.parse_pages(settings.pages) == ALL and not isinstance(finder, Saout)
    xml = stated_in(source, settings.password, attached=whole)
    if xml.alone:
        collections.deque(pages, 0)
        yield from stated_documents(name, xml.invoices, xml.warnings, settings.split)
        return
    findings = page_findings(pages, finder, box)
    groups = piles.split(findings) if settings.split else [list(findings)]
    parts: Iterable[Part] = ((document_of(name, group, settings.accept), group) for group in groups)
    if xml.invoices or xml.warnings:  # Only then must a pile's pages all be kept.
        parts = with_xml(list(parts), xml.invoices, xml.warnings, settings.accept)
    for document, group in parts:
        others = None if settings.split else piles.other_documents(group)
        yield flagged(with_payment_codes(document, group), [others] if others else [])


def load_model(model: str | os.PathLike[str]) -> Scorer | Saout:
    """`model` is "unified", "saout", "saout:STRATEGY", a weights file or a workdir. Each loads once per process."""
    reserve_sparingly()
    name, _, strategy = str(model).partition(":")
    if name == "saout":
        return Saout(strategy or "auto")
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
            info, transcript = (
                PageInfo(page.number, page.width, page.height),
                Transcript.of(views[0].page if views else page),
            )
            waiting.append(
                (PageFindings(info, page.warnings, transcript=transcript, payment_codes=page.payment_codes), len(views))
            )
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
