import base64
import io
import mailbox
import random
import re
import shutil
import subprocess
import zipfile

import pytest
from asn1crypto import cms
from PIL import Image

from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.containers import Member, is_container, members
from tabjax.readers.opening import Held
from tests.readers.mails import compound_file, mail, outlook, zipped

A, B = b"%PDF-1.4 first", b"%PDF-1.4 second"


def listed(data, name="x", **options):
    """The content of each member, and whether each other file failed, with the reason."""
    assert is_container(Held(name, data))
    found = members(Held(name, data), **options)
    return dict((m.name, m.data) if isinstance(m, Member) else (m.source, (m.failed, m.reason)) for m in found)


def picture(width, height):
    Image.new("L", (width, height)).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def test_containers_nest_and_equal_names_keep_apart():
    forwarded = mail([("Größe €.pdf", A), ("more.zip", zipped([("2024/a.pdf", B)]))])
    outer = mail([("a.pdf", A), ("a.pdf", B), ("a-2.pdf", A), ("fwd.eml", forwarded)])
    assert listed(zipped([("m.eml", bytes(outer))])) == {
        "x/m.eml/a.pdf": A,
        "x/m.eml/a-2.pdf": B,
        "x/m.eml/a-2-2.pdf": A,
        "x/m.eml/fwd.eml/Größe €.pdf": A,
        "x/m.eml/fwd.eml/more.zip/2024/a.pdf": B,
    }
    assert listed(bytes(outer), only=["fwd.eml/more.zip/2024/a.pdf"]) == {"x/fwd.eml/more.zip/2024/a.pdf": B}


def test_a_mailbox_gives_each_mail_a_number(tmp_path):
    box = mailbox.mbox(tmp_path / "box")
    for message in (mail([("a.pdf", A)]), mail(), mail([("a.pdf", B)])):
        box.add(message)
    box.close()
    found = listed((tmp_path / "box").read_bytes())
    assert (found.pop("x/mail-1/a.pdf"), found.pop("x/mail-3/a.pdf")) == (A, B)
    assert found == {"x/mail-2": (False, "no files are in it, and a mail's own text is not read")}


def test_outlook_mails_and_those_forwarded_in_them():
    data = compound_file(outlook([("Τιμολόγιο.pdf", A), ("Fwd", [("b.pdf", B)])]))
    assert listed(data) == {"x/Τιμολόγιο.pdf": A, "x/Fwd/b.pdf": B}
    assert not is_container(Held("a.doc", compound_file({"WordDocument": b"text"})))


@pytest.mark.parametrize(
    "parameter",
    [
        b"filename*=iso-8859-1''M%FCller.pdf",
        b"filename*0*=utf-8''M%C3%BC; filename*1=ller.pdf",
        b'filename="=?utf-8?B?TcO8bGxlci5wZGY=?="',
        b'filename="M\xc3\xbcller.pdf"',
        b'filename="M\xfcller.pdf"',
    ],
)
def test_names_in_mails_have_many_encodings(parameter):
    assert listed(bytes(mail([("a.pdf", A)])).replace(b'filename="a.pdf"', parameter)) == {"x/Müller.pdf": A}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Müller", "utf-8"),
        ("Müller", "cp437"),
        ("Müller", "cp1252"),
        ("Счёт на оплату", "cp866"),
        ("請求書", "cp932"),
        ("청구서", "cp949"),
    ],
)
def test_names_in_archives_have_many_encodings(name, encoding):
    raw = name.encode(encoding)
    assert listed(zipped([("?" * len(raw) + ".pdf", A)]).replace(b"?" * len(raw), raw)) == {f"x/{name}.pdf": A}


def test_names_stay_inside_their_container():
    entries = [("../../a.pdf", A), ("/etc/b.pdf", A), ("..\\c\n.pdf", A), ("..", A), ("__MACOSX/._a.pdf", B)]
    assert list(listed(zipped(entries))) == ["x/a.pdf", "x/etc/b.pdf", "x/c_.pdf", "x/unnamed"]


def test_logos_are_passed_over_and_photographs_are_not():
    inline = [("logo.png", picture(900, 300)), ("photo.png", picture(900, 1200))]
    found = listed(bytes(mail([("icon.png", picture(64, 64)), ("stub.png", picture(900, 300))], inline)))
    assert [name for name, content in found.items() if isinstance(content, bytes)] == ["x/photo.png", "x/stub.png"]
    assert found["x/logo.png"] == found["x/icon.png"] == (False, "a small picture in a mail, such as a logo")


def test_a_damaged_entry_fails_alone_and_other_files_are_named():
    office = zipped([("[Content_Types].xml", b"<a/>")])
    entries = [("bad.pdf", B), ("cut.zip", zipped([("a.pdf", A)])[:-30]), ("t.docx", office), ("a.pdf", A)]
    found = listed(zipped(entries, zipfile.ZIP_STORED).replace(B, B.upper()))
    assert found["x/bad.pdf"][0] and found["x/cut.zip"][0] and found["x/a.pdf"] == A
    assert found["x/t.docx"] == (False, "an Office document; save it as PDF")


def test_a_mail_that_is_cut_short_says_so():
    data = bytes(mail([("a.pdf", A), ("b.pdf", B)]))
    found = listed(data[: data.rindex(b"Content-Type")])
    assert found["x/a.pdf"] == A and found["x"] == (True, "the mail is cut short, so attachments may be missing")


def test_an_encrypted_entry_fails_alone():
    data = bytearray(zipped([("secret.pdf", B), ("a.pdf", A)]))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    assert listed(bytes(data)) == {"x/secret.pdf": (True, "it is encrypted, and needs a password"), "x/a.pdf": A}


@pytest.mark.skipif(not shutil.which("zip"), reason="Python cannot write encrypted archives")
def test_the_password_opens_an_archive(tmp_path):
    (tmp_path / "a.pdf").write_bytes(A)
    subprocess.run(["zip", "-q", "-P", "sesame", "x.zip", "a.pdf"], cwd=tmp_path, check=True)
    assert listed((tmp_path / "x.zip").read_bytes(), password="sesame") == {"x/a.pdf": A}
    assert listed((tmp_path / "x.zip").read_bytes(), password="other")["x/a.pdf"][0] is True


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_every_method_of_packing(method):
    assert listed(zipped([("a.pdf", A * 1000)], method)) == {"x/a.pdf": A * 1000}


@pytest.mark.parametrize("encode", [bytes, base64.encodebytes])
def test_a_signed_envelope_gives_its_file(encode):
    content = {"content_type": "data", "content": A}
    signed = {"version": "v1", "digest_algorithms": [], "encap_content_info": content, "signer_infos": []}
    envelope = cms.ContentInfo({"content_type": "signed_data", "content": signed}).dump()
    assert listed(encode(envelope), "in/a.pdf.p7m") == {"in/a.pdf.p7m/a.pdf": A}


def test_limits(monkeypatch):
    deep = A
    for level in range(limits.CONTAINER_DEPTH + 1):
        deep = zipped([("z.zip" if level else "a.pdf", deep), ("b.pdf", B)])
    found = list(listed(deep).values())
    assert found == [(True, "over the limit of 8 mails and archives within each other"), *[B] * 8]
    monkeypatch.setattr(limits, "ENTRY_BYTES", 1000)
    found = listed(zipped([("big.pdf", A * 100), ("a.pdf", A)]))
    assert found == {"x/big.pdf": (True, "over the limit of 1,000 bytes an entry"), "x/a.pdf": A}
    inner = zipped([("a.pdf", A * 50), ("b.pdf", A)])
    for limit, value, cause in (("UNPACKED_BYTES", 2000, "2,000 unpacked bytes"), ("ENTRIES", 4, "4 entries")):
        monkeypatch.setattr(limits, limit, value)
        with pytest.raises(InputError, match=f"x: over the limit of {cause}"):
            listed(zipped([("a.zip", inner)] * 3))


@pytest.mark.parametrize("kind", ["zip", "eml", "msg"])
def test_damage_never_escapes_as_another_error(kind):
    files = [("a.pdf", A), ("b.zip", zipped([("b.pdf", B)]))]
    whole = {"zip": zipped(files), "eml": bytes(mail(files)), "msg": compound_file(outlook(files))}[kind]
    rng, n_whole = random.Random(0), 0
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.randrange(256)
        if is_container(source := Held("x", bytes(data))):
            found = list(members(source))
            assert found
            n_whole += all(isinstance(item, Member) for item in found)
    assert 0 < n_whole < 150


@pytest.mark.parametrize("ending", [b"\r\n", b"\r", b" \n"])
def test_a_mailbox_as_editors_save_it(ending):
    box = (b"From a@example.com Mon Jan  1 10:00:00 2024\n" + bytes(mail([("a.pdf", A)])) + b"\n") * 2
    assert listed(re.sub(rb"(?<=\S)\n", ending, box) if b" " in ending else box.replace(b"\n", ending)) == {
        "x/mail-1/a.pdf": A,
        "x/mail-2/a.pdf": A,
    }
