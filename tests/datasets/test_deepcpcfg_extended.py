import json
from pathlib import Path

from tabjax.datasets import deepcpcfg_extended
from tabjax.datasets.alignment import align
from tabjax.datasets.deepcpcfg_extended import with_model_labels
from tabjax.page import FIELD_NAMES, NONE, REGION_KINDS, UNKNOWN, hull
from tests.datasets.fixtures import typed_page


def labelled(**added):
    page = typed_page("Acme Tools", "Invoice 5521", "Printing     40.00", "Pay Acme")
    page = page.replace(labels=align(page, {"invoice_id": "5521"}, [{"description": "Printing", "amount": "40.00"}]))
    lines = [list(hull(page.boxes[start : start + 2])) for start in range(0, 8, 2)]
    if "regions" in added:
        added["regions"] = [[kind, *box] for kind, box in zip(added["regions"], lines, strict=True)]
    return with_model_labels(page, {"sender_name": lines[:1], **added}).labels


def column(labels, name):
    return labels.fields[:, FIELD_NAMES.index(name)].tolist()


def test_a_name_is_labelled_once_and_left_open_elsewhere():
    labels = labelled()
    assert column(labels, "sender_name") == [1, 1, 0, 0, 0, 0, 0, UNKNOWN]
    assert column(labels, "recipient_name") == [UNKNOWN] * 8
    assert column(labelled(recipient_name=[]), "recipient_name") == [0] * 8


def test_regions_complete_the_authors_labels():
    labels = labelled(regions=["supplier", "invoice_info", "table", "other"])
    assert labels.table.tolist() == [NONE] * 4 + [0, 0] + [NONE] * 2
    assert column(labels, "amount_due")[:2] == [0, 0]


def test_the_authors_labels_prevail_over_regions_that_contradict_them():
    labels = labelled(regions=["supplier", "supplier", "other", "other"])
    assert column(labels, "invoice_id")[3] == 1
    assert labels.item[4:6].tolist() == [0, 0]
    assert labels.table[4:6].tolist() == [UNKNOWN] * 2


def test_the_shipped_labels_are_well_formed():
    pages = json.loads(Path(deepcpcfg_extended.__file__).with_suffix(".json").read_bytes())["pages"]
    assert {key for page in pages.values() for key in page} == {"regions", "sender_name", "recipient_name"}
    assert {region[0] for page in pages.values() for region in page.get("regions", ())} == set(REGION_KINDS)
    boxes = [entry[-4:] for page in pages.values() for entries in page.values() for entry in entries]
    assert all(x0 <= x1 and y0 <= y1 for x0, y0, x1, y1 in boxes)


def test_test_pages_of_either_set_are_left_out(tmp_path):
    (tmp_path / "splits.json").write_text(
        json.dumps({"train": ["1", "6046"], "validation": ["3322", "2"], "test": ["3"]})
    )
    files = deepcpcfg_extended.DeepcpcfgExtended().split_files(tmp_path)
    assert {split: [path.stem for path in paths] for split, paths in files.items()} == {
        "train": ["1"],
        "validation": ["2"],
    }
