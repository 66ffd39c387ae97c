"""Specimens: model-written HTML layouts in the manner of real businesses' documents, filled with invented values.

The other generators combine parts, so all their pages share habits. Each of these layouts has its own.
docs/specimens.md says how to write one.
"""

from __future__ import annotations

import functools
import hashlib
import random
from collections.abc import Callable
from pathlib import Path

import jinja2

from tabjax.metrics.truth import truth_entries
from tabjax.page import DOCUMENT_KINDS, Page, kinds_among
from tabjax.readers.pdf import read_pdf
from tabjax.synth.canvas import Sample
from tabjax.synth.labelling import Run, label_words
from tabjax.synth.specimens.labels import bill_truth, tags
from tabjax.synth.specimens.printing import Piece, piece_boxes, printed
from tabjax.synth.specimens.values import Values, exact

SPLITS = {"train": 68, "fitting": 88, "test": 100}  # Cumulative percent of the layouts.
_FOLDER = Path(__file__).parent
_SANS = ("Roboto", "Roboto", "Lato", "Source Sans Pro", "DejaVu Sans")
_SERIF = ("STIXGeneral", "Caladea")


@functools.cache
def layouts() -> tuple[str, ...]:
    return tuple(sorted(file.stem for file in (_FOLDER / "layouts").glob("*.html")))


def source_of(layout: str) -> str:
    return (_FOLDER / "layouts" / f"{layout}.html").read_text(encoding="utf-8")


def split_of(layout: str) -> str:
    draw = int(hashlib.sha256(layout.encode()).hexdigest(), 16) % 100
    return next(split for split, limit in SPLITS.items() if draw < limit)


def seeds(split: str, copies: int) -> list[int]:
    """Of so many documents in each layout of the split."""
    own = [index for index, layout in enumerate(layouts()) if split_of(layout) == split]
    return [copy * len(layouts()) + index for copy in range(copies) for index in own]


def generate(seed: int, data_dir: Path | None = None) -> Sample:
    copy, index = divmod(seed, len(layouts()))
    return specimen(layouts()[index], copy)


def specimen(layout: str, copy: int) -> Sample:
    sample, _ = filled(source_of(layout), random.Random(f"{layout} {copy}"))
    sample.truth["layout"] = layout
    return sample


@functools.cache
def _template(source: str) -> jinja2.Template:
    def calling(name: str) -> Callable:
        """A template is compiled once, so its filters find each document's values in its context."""
        return jinja2.pass_context(lambda context, *arguments, **named: context[name](*arguments, **named))

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, finalize=calling("_show"))
    environment.filters.update(show=calling("_show"), cash=calling("_cash"))
    return environment.from_string(source)


def html_of(source: str, values: Values) -> str:
    names = {name: getattr(values, name) for name in vars(Values) if not name.startswith("_")}
    body = _template(source).render(names, exact=exact, _show=values.show, _cash=values.cash)
    return f"<style>{(_FOLDER / 'base.css').read_text(encoding='utf-8')}</style>{body}"


def filled(source: str, rng: random.Random) -> tuple[Sample, list[Piece]]:
    values = Values(rng)
    pdf, pieces = printed(_in_random_type(html_of(source, values), rng))
    is_bill = values.kinds != ["other"]
    marks = tags(pieces, is_bill)
    pages: list[Page] = []
    for page, boxes in zip(read_pdf(pdf, "specimen.pdf"), piece_boxes(pdf), strict=True):
        labels = label_words(page, [Run(box, 0.0, marks[piece]) for piece, box in boxes])
        # Later pages need not show what the document is.
        labels.kinds[:] = kinds_among(*(DOCUMENT_KINDS if pages and is_bill else values.kinds))
        pages.append(page.replace(labels=labels))
    return Sample(pdf, pages, _truth(pages, pieces, values)), pieces


def _in_random_type(html: str, rng: random.Random) -> str:
    sans, serif, scale = rng.choice(_SANS), rng.choice(_SERIF), rng.uniform(0.9, 1.05)
    html = html.replace("sans-serif", f"'{sans}'").replace(" serif", f" '{serif}'").replace(":serif", f":'{serif}'")
    return f"{html}<style>body {{ zoom: {scale * (0.9 if sans == 'DejaVu Sans' else 1):.3f}; }}</style>"


def _truth(pages: list[Page], pieces: list[Piece], values: Values) -> dict:
    truth: dict = {"language": values.locale}
    if len(values.kinds) == 1:
        truth["kind"] = values.kinds[0]
    if values.kinds == ["other"]:
        return truth | {"tables": [table for page in pages for table in truth_entries(page)]}
    return truth | bill_truth(pieces)
