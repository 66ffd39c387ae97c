"""A generated table as files."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from PIL import Image

from tabjax.decode.tables.cliques import GRAPHS, sharing
from tabjax.metrics.truth import truth_entries
from tabjax.synth.ties.pages import category_of, table_page
from tabjax.writers.json import words_json

_FORMAT_VERSION = 1


def write_table(seed: int, stem: Path) -> None:
    """The picture, the words, the three matrices in the order of those words, and the cells."""
    page = table_page(seed, image=True)
    assert page.image is not None and page.labels is not None
    Image.fromarray(page.image).save(f"{stem}.png")
    Path(f"{stem}.words.json").write_text("".join(words_json([page], False)), "utf-8")
    matrices = dict(zip(GRAPHS, sharing(page.labels.table, page.labels.cell), strict=True))
    np.savez_compressed(f"{stem}.adjacency.npz", format_version=_FORMAT_VERSION, **matrices)
    truth = {"category": category_of(seed), "tables": truth_entries(page)}
    Path(f"{stem}.truth.json").write_text(json.dumps(truth) + "\n", "utf-8")
