"""What is kept of a page once it has been let go, and the protocol of whatever finds it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import ClassVar, Protocol, TypeVar

import numpy as np

from tabjax.decode.invoice import Evidence
from tabjax.decode.tables.continuation import Placed, placed
from tabjax.decode.transcript import Transcript
from tabjax.document import Box, Cell, Field, PageInfo, Region, Table
from tabjax.geometry.upright import View
from tabjax.page import Page, PaymentCode, no_boxes

Located = TypeVar("Located", Cell, Field, Region, Table)


@dataclasses.dataclass(frozen=True, eq=False)
class Findings:
    """Of one upright view of a page, in that view's coordinates."""

    view: View  # Without its words.
    tables: tuple[Placed, ...] = ()
    evidence: Evidence | None = None
    regions: tuple[Region, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, view: View, tables: Iterable[Table], warnings: Iterable[str] = ()) -> Findings:
        wordless = dataclasses.replace(view, page=Page(view.page.width, view.page.height, (), no_boxes()))
        return cls(wordless, tuple(placed(view.page, table) for table in tables), warnings=tuple(warnings))

    def displayed(self, thing: Located) -> Located:
        if not self.view.angle:
            return thing
        return dataclasses.replace(thing, box=tuple(self.view.to_display(np.array([thing.box]))[0].tolist()))


@dataclasses.dataclass(frozen=True, eq=False)
class PageFindings:
    info: PageInfo
    warnings: tuple[str, ...]  # The reader's.
    views: tuple[Findings, ...] = ()  # The main direction first; none on a page without words.
    transcript: Transcript = Transcript()  # Of the main direction.
    payment_codes: tuple[PaymentCode, ...] = ()

    @property
    def evidence(self) -> Evidence | None:
        return self.views[0].evidence if self.views else None


class Finder(Protocol):
    needs_images: ClassVar[bool]

    def findings(self, views: Iterable[View], area: Box | None) -> Iterator[Findings]:
        """One for each view, in order. With an `area` of the page as displayed, each view is one table."""
