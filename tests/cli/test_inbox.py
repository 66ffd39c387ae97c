"""A folder as the post brings it. E-invoices stand for all documents, since reading them needs no network."""

import csv
import io
import json
import sys
from pathlib import Path

import pytest

import tabjax
from tabjax.cli.main import main
from tests.readers.einvoices import cii, fatturapa, ubl
from tests.readers.mails import mail, zipped

ARCHIVE = zipped(
    [("../../a.xml", ubl(number="Z-1")), ("a.xml", ubl(number="Z-2")), ("bad.pdf", b"%PDF-"), ("n.txt", b"a")]
)


@pytest.fixture(autouse=True)
def inbox(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Path("in/mail.eml").write_bytes(bytes(mail([("a.xml", ubl()), ("more.zip", ARCHIVE)])))
    Path("in/again.xml").write_bytes(cii())
    Path("in/lot.xml").write_bytes(fatturapa("TD04", ("F-1", "F-2")))


def rows(path, *names):
    return [tuple(map(row.get, names)) for row in csv.DictReader(io.StringIO(Path(path).read_text("utf-8-sig")))]


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_document_is_accounted_for(jobs, capsys):
    assert main(["extract", "in", "--split", "--format=json", "-o", "deep/out", "--model=saout", f"--jobs={jobs}"]) == 1
    assert rows("deep/out/all-invoices.csv", "source", "invoice_id", "duplicate_of") == [
        ("in/again.xml", "RE-1001", ""),
        ("in/lot.xml", "F-1", ""),
        ("in/lot.xml", "F-2", ""),
        ("in/mail.eml/a.xml", "RE-1001", "in/again.xml"),
        ("in/mail.eml/more.zip/a.xml", "Z-1", ""),
        ("in/mail.eml/more.zip/a-2.xml", "Z-2", ""),
    ]
    assert rows("deep/out/not-read.csv", "source", "outcome", "reason") == [
        ("in/mail.eml/more.zip/n.txt", "passed over", "in no input format"),
        ("in/mail.eml/more.zip/bad.pdf", "failed", "the PDF is damaged or truncated"),
    ]
    names = {"again", "lot-1", "lot-2", "mail.eml-a", "more.zip-a", "a-2"}
    assert set(Path().rglob("*.json")) == {Path(f"deep/out/{name}.json") for name in names}
    assert "Found 4 invoices, 2 credit notes: 6 accepted, 0 to review. 1 duplicate" in capsys.readouterr().err


def test_what_is_done_in_a_mail_stays_done_when_the_mail_grows(capsys):
    arguments = ["extract", "in/mail.eml", "--format=json", "--output=out", "--model=saout", "--skip_done"]
    for files in (["1", "2"], ["1", "2", "3"]):
        Path("in/mail.eml").write_bytes(bytes(mail([(f"{name}.xml", ubl(number=name)) for name in files])))
        assert main(arguments) == 0
    assert "Skipped 2 already done" in capsys.readouterr().err and len(rows("out/all-invoices.csv", "source")) == 3


def test_a_mail_on_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("in/mail.eml").read_bytes())))
    main(["extract", "-", "--format=json", "--model=saout"])
    sources = [json.loads(line)["source"] for line in capsys.readouterr().out.splitlines()]
    assert sources == [f"<stream>/{name}" for name in ("a.xml", "more.zip/a.xml", "more.zip/a-2.xml")]


def test_from_python():
    with pytest.warns(UserWarning) as caught:
        documents = tabjax.extract_all("in/mail.eml", model="saout")
    assert [document.field("invoice_id").value for document in documents] == ["RE-1001", "Z-1", "Z-2"]
    assert "more.zip/bad.pdf: the PDF is damaged" in str(caught[0].message)
    tabjax.extract_all(io.BytesIO(ARCHIVE), model="saout", on_unread=(unread := []).append)
    assert [(item.source, item.failed) for item in unread] == [("<stream>/bad.pdf", True), ("<stream>/n.txt", False)]
    assert tabjax.extract(zipped([("a.xml", ubl())]), model="saout").source == "<bytes>/a.xml"
    with pytest.raises(tabjax.InputError, match="extract_all"):
        tabjax.extract("in/mail.eml")
    with pytest.raises(tabjax.InputError, match=r"bad\.pdf: the PDF is damaged"):
        tabjax.extract_all(zipped([("bad.pdf", b"%PDF-")]), model="saout")
