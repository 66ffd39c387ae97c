import json
import random

import numpy as np
import pytest
from PIL import Image

from tabjax import datasets, readers
from tabjax.decode.tables.cliques import GRAPHS, sharing, table_groups
from tabjax.errors import InputError
from tabjax.synth.ties import category_of, table_page
from tabjax.synth.ties.cells import random_cells
from tabjax.synth.ties.files import write_table
from tabjax.synth.ties.perspective import photographed, random_homography


def has_spans(page):
    return bool((page.labels.cell[:, 1::2] > page.labels.cell[:, ::2]).any())


def covered(page, boxes):
    mask = np.zeros(page.image.shape, bool)
    for x0, y0, x1, y1 in (boxes + (-2, -2, 2, 2)).round().astype(int):
        mask[y0:y1, x0:x1] = True
    return mask


@pytest.mark.parametrize("spans", [False, True])
def test_cells_tile_the_grid(spans):
    for seed in range(200):
        cells = random_cells(random.Random(seed), spans)
        counts = np.zeros((max(c.bottom for c in cells) + 1, max(c.right for c in cells) + 1), int)
        for cell in cells:
            counts[cell.top : cell.bottom + 1, cell.left : cell.right + 1] += 1
        assert (counts == 1).all() and 5 <= len(counts) <= 17 and 3 <= counts.shape[1] <= 9
        assert (len(cells) < counts.size) == spans


def test_categories_differ_as_in_the_paper():
    pages = {category: [table_page(s) for s in range(48) if category_of(s) == category] for category in (1, 2, 3, 4)}
    assert not any(map(has_spans, pages[1] + pages[2])) and all(map(has_spans, pages[3]))
    assert {has_spans(page) for page in pages[4]} == {False, True}
    assert all(len(page.rules) >= 10 for page in pages[1]) and min(len(page.rules) for page in pages[2]) <= 2
    for category, tables in pages.items():
        for page in tables:
            assert (page.angles is not None and page.angles.any()) == (category == 4)
            assert (page.labels.cell >= 0).all() and page.image is None
            assert (page.boxes > 0).all() and (page.boxes[:, 2:] < (1366, 768)).all()
            _, rows, columns = table_groups(sharing(page.labels.table, page.labels.cell))
            assert [len(rows.found), len(columns.found)] == (page.labels.cell[:, 1::2].max(0) + 1).tolist()


@pytest.mark.parametrize("seed", [0, 2, 3, 7, 11])
def test_words_and_rules_lie_on_the_ink(seed):
    page = table_page(seed, image=True)
    assert page.image.shape == (768, 1366)
    assert page.texts == table_page(seed).texts and np.array_equal(page.boxes, table_page(seed).boxes)
    assert not ((page.image < 128) & ~covered(page, np.vstack([page.boxes, page.rules]))).any()
    assert all(page.image[covered(page, box[None])].min() < 160 for box in page.boxes[::5])


def test_parallel_lines_converge_in_perspective():
    page = table_page(0)
    seen = photographed(page, random_homography(page, random.Random(1)))
    assert np.ptp((seen.angles + 180) % 360) > 0.2  # An affine map would turn all words alike.
    assert (seen.rules[:, 2:] - seen.rules[:, :2]).min(1).max() < 8


def test_the_splits_are_apart_and_made_on_access():
    train, validation, test = (datasets.load("ties", split) for split in ("train", "validation", "test"))
    assert (len(train), len(validation), len(test)) == (500_000, 200, 1000)
    assert len({split[0].texts for split in (train, validation, test)}) == 3
    assert train[-1].texts == table_page(499_999).texts == train[10:][-1].texts
    assert all(has_spans(split[2]) and split[3].angles.any() for split in (validation, test))
    assert datasets.load("ties:images", "test")[0].image is not None
    with pytest.raises(InputError, match="no split named dev"):
        datasets.load("ties", "dev")


def test_files_agree_with_each_other(tmp_path):
    write_table(3, tmp_path / "table")
    (page,) = readers.read(tmp_path / "table.words.json")
    assert Image.open(tmp_path / "table.png").size == (page.width, page.height)
    with np.load(tmp_path / "table.adjacency.npz") as matrices:
        cells, _, _ = table_groups(np.stack([matrices[name] for name in GRAPHS]))
    (table,) = json.loads((tmp_path / "table.truth.json").read_text())["tables"]
    found = sorted(sorted(page.texts[word] for word in words) for words in cells.found)
    assert found == sorted(sorted(cell["text"].split()) for cell in table["cells"])
