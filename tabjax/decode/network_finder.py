"""A network's scores, decoded page by page."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import ClassVar

import numpy as np

from tabjax.decode.findings import Findings
from tabjax.decode.invoice import page_evidence
from tabjax.decode.invoice.carried_head import head_of, with_items_under
from tabjax.decode.regions.clustering import page_regions
from tabjax.decode.tables.detection import table_of, tables_and_warnings
from tabjax.decode.tables.dividers import without_underlined_prose
from tabjax.document import Box
from tabjax.geometry.upright import View
from tabjax.inference.scores import Scorer


@dataclasses.dataclass(frozen=True)
class NetworkFinder:
    scorer: Scorer
    needs_images: ClassVar[bool] = False

    def findings(self, views: Iterable[View], area: Box | None) -> Iterator[Findings]:
        head, number = None, None
        for view, scores in self.scorer.scored(map(without_underlined_prose, views)):
            page = view.page
            tables, warnings = (
                ([table_of(page, scores, np.arange(len(page)))], []) if area else tables_and_warnings(page, scores)
            )
            if head and (carried := with_items_under(head, page, scores, tables, self.scorer.scores)):
                scores, (tables, warnings) = carried, tables_and_warnings(page, carried)
            elif not area:
                head = head_of(page, tables)
            found = Findings.of(view, tables, warnings)
            # Fields know only their page, so only a page's main direction can hold any.
            if page.number != number and (evidence := page_evidence(page, scores)):
                regions = page_regions(page, self.scorer.outlined(page, scores))
                found = dataclasses.replace(found, evidence=evidence, regions=tuple(regions))
            number = page.number
            yield found
