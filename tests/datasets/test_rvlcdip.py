"""The rvlcdip set, and through it what all sets share."""

import functools
import hashlib
import http.server
import pickle
import shutil
import threading
from pathlib import Path

import grain
import pytest

from tabjax import datasets
from tabjax.datasets import rvlcdip
from tabjax.errors import InputError
from tabjax.page import FIELD_NAMES, NONE, REGION_KINDS, UNKNOWN
from tests.datasets.fixtures import write_rvlcdip

IDS = sorted((f"1.{i}+{i}" for i in range(10)), key=lambda name: hashlib.sha256(name.encode()).digest())


@pytest.fixture
def data_dir(tmp_path, monkeypatch):
    monkeypatch.setenv("TABJAX_CACHE", str(tmp_path / "cache"))
    vocabularies = dict.fromkeys([*IDS, "80702654"], "Usual Paper") | {IDS[-1]: "Novel Inks"}
    write_rvlcdip(tmp_path / "data/rvlcdip", vocabularies)
    return tmp_path / "data"


@pytest.fixture
def archive(data_dir, tmp_path, monkeypatch):
    """The published archive's stand-in, served on the loopback interface."""
    path = Path(shutil.make_archive(tmp_path / "dataset", "zip", data_dir))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(rvlcdip, "URL", f"http://127.0.0.1:{server.server_port}/dataset.zip")
        yield path
        server.shutdown()


def ids(pages):
    return [page.texts[-1] for page in pages]


def test_splits_follow_the_digests_of_the_ids(data_dir, capsys, monkeypatch):
    monkeypatch.setattr(rvlcdip, "_DEEPCPCFG_TEST_PAGES", {IDS[0]})
    found = [ids(datasets.load("rvlcdip", split, data_dir)) for split in rvlcdip.Rvlcdip.SPLITS]
    assert found == [IDS[:6], IDS[6:7], IDS[7:], IDS[-1:], IDS[1:6]]
    assert capsys.readouterr().out == ""


def test_labels(data_dir):
    page = datasets.load("rvlcdip", "train", data_dir)[0]
    labels = page.labels
    assert (page.width, page.height, page.rules.tolist()) == (400, 500, [[0, 80, 300, 82]])
    assert labels.region.tolist() == [0, 0, 1, 1, 1, 1, NONE]
    assert [REGION_KINDS[kind] for kind in labels.region_kinds] == ["supplier", "table"]
    assert labels.table.tolist() == [NONE, NONE, 0, 0, 0, 0, NONE]
    assert labels.line_items.tolist() == [0, 0, 1, 1, 1, 1, 0]
    assert labels.cell[:, 0].tolist() == [NONE, NONE, *[UNKNOWN] * 4, NONE]
    assert labels.table_boxes.tolist() == [[0, 90, 300, 140]]
    assert labels.fields[:, FIELD_NAMES.index("sender_name")].tolist() == [UNKNOWN, UNKNOWN, 0, 0, 0, 0, UNKNOWN]


def test_a_split_is_a_sequence_and_a_grain_source(data_dir):
    pages = datasets.load("rvlcdip", "train", data_dir)
    assert ids([pages[-1], *pages[1:3]]) == [IDS[5], IDS[1], IDS[2]]
    assert ids(pickle.loads(pickle.dumps(pages))) == IDS[:6]
    assert sorted(ids(grain.MapDataset.source(pages).shuffle(seed=0))) == sorted(IDS[:6])


def test_a_prepared_copy_is_reused_and_a_changed_one_is_not(data_dir, archive):
    datasets.load("rvlcdip", "train", data_dir)
    assert ids(datasets.load("rvlcdip", "test")) == IDS[7:]
    (data_dir / f"rvlcdip/{IDS[-1]}_gt.xml").unlink()
    assert IDS[-1] not in ids(datasets.load("rvlcdip", "test", data_dir))


def test_download(archive, monkeypatch):
    monkeypatch.setattr(rvlcdip, "MD5", hashlib.md5(archive.read_bytes()).hexdigest())
    assert ids(datasets.load("rvlcdip", "test")) == IDS[7:]


def test_another_archive_is_refused(archive):
    with pytest.raises(InputError, match="MD5"):
        datasets.load("rvlcdip", "test")


def test_a_failed_download_names_the_address(archive):
    archive.unlink()
    with pytest.raises(InputError, match="dataset.zip: the download failed"):
        datasets.load("rvlcdip", "test")


@pytest.mark.parametrize("suffix", ["gt", "ocr"])
def test_a_damaged_file_is_named(data_dir, suffix):
    (data_dir / f"rvlcdip/{IDS[0]}_{suffix}.xml").write_text("<PcGts")
    with pytest.raises(InputError, match=f"_{suffix}.xml: "):
        datasets.load("rvlcdip", "train", data_dir)


@pytest.mark.parametrize(
    ("name", "split", "folder", "message"),
    [
        ("rvl", "train", ".", "no such data set; choose from cord"),
        ("synthetic_reports:0", "train", ".", "no such data set"),
        ("rvlcdip", "dev", ".", "no split named dev"),
        ("rvlcdip", "train", "absent", "absent: no such folder"),
        ("ctdar", "train", ".", "ctdar comes from https://github.com"),
        ("docbank", "train", None, "give --data_dir"),
    ],
)
def test_what_cannot_be_loaded_says_why(data_dir, name, split, folder, message):
    with pytest.raises(InputError, match=message):
        datasets.load(name, split, folder and data_dir / folder)
