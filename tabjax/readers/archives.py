"""ZIP archives, and signed envelopes (.p7m), which hold one file."""

from __future__ import annotations

import base64
import binascii
import bz2
import contextlib
import copy
import functools
import io
import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from typing import IO

from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.entries import Entry

_ENCRYPTED, _UTF8 = 0x1, 0x800  # Flags of an entry.
_AES = 99  # As a method of compression.
_UNICODE_PATH = 0x7075  # Info-ZIP's extra field.
_OFFICE_PARTS = "[Content_Types].xml"
_PKCS7 = bytes.fromhex("06092a864886f70d0107")  # An object identifier, but for its last byte.
_BASE64 = re.compile(rb"\s*(-----BEGIN [A-Z7 ]+-----)?\s*(M[A-Za-z0-9+/=\s]{40,})")


def is_zip(file: IO[bytes], head: bytes) -> bool:
    """Office documents are ZIP archives too, but what they hold are no documents."""
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    if head[30:38] == b"mimetype":
        return b"etsi.asic" in head[:200]  # Signed files.
    file.seek(max(file.seek(0, io.SEEK_END) - (1 << 20), 0))
    if _OFFICE_PARTS.encode() in file.read():  # Quicker than listing a large archive.
        with contextlib.suppress(Exception), zipfile.ZipFile(file) as archive:  # Unpacking will name any damage.
            return _OFFICE_PARTS not in archive.namelist()
    return True


def zip_entries(file: IO[bytes], name: str, password: str | None) -> Iterator[Entry]:
    with zipfile.ZipFile(file) as archive:
        infos = [info for info in archive.infolist() if not info.filename.endswith(("/", "\\"))]
        limits.check(name, len(infos), limits.ENTRIES, "entries")
        limits.check(name, sum(info.file_size for info in infos), limits.UNPACKED_BYTES, "unpacked bytes")
        for info, entry_name in zip(infos, _names(infos), strict=True):
            if not re.search(r"(^|/)(__MACOSX/|\._|\.DS_Store$)", entry_name):
                yield Entry(entry_name, functools.partial(_zip_content, archive, info, password))


def _zip_content(archive: zipfile.ZipFile, info: zipfile.ZipInfo, password: str | None) -> IO[bytes]:
    if info.file_size > limits.ENTRY_BYTES:
        raise InputError(f"over the limit of {limits.ENTRY_BYTES:,} bytes an entry")
    if info.compress_type == _AES:
        raise InputError("it is encrypted with AES; unpack the archive first")
    if info.flag_bits & _ENCRYPTED and not password:
        raise InputError("it is encrypted, and needs a password")
    key = password.encode(errors="surrogateescape") if password else None
    try:
        if info.compress_type != zipfile.ZIP_BZIP2:
            return archive.open(info, pwd=key)
        packed = copy.copy(info)  # zipfile would expand each piece whole, and a piece of bzip2 may hold gigabytes.
        packed.compress_type, packed.file_size = zipfile.ZIP_STORED, info.compress_size - 12 * (info.flag_bits & 1)
        stream = archive.open(packed, pwd=key)
        stream._expected_crc = None  # type: ignore[attr-defined]  # bzip2 has a checksum of its own.
        return bz2.BZ2File(stream)  # type: ignore[return-value]
    except NotImplementedError:
        raise InputError("it is packed by a method that is not read; unpack the archive first") from None
    except RuntimeError:
        raise InputError("the password is wrong") from None


def _names(infos: Sequence[zipfile.ZipInfo]) -> Iterator[str]:
    """Many programs write names in UTF-8 or their country's code page, and do not say so."""
    unmarked = {info: info.filename.encode("cp437", "replace") for info in infos if not info.flag_bits & _UTF8}
    encoding = _encoding(b" ".join(name.rpartition(b".")[0] for name in unmarked.values() if not name.isascii()))
    for info in infos:
        name = _unicode_path(info.extra) or (unmarked[info].decode(encoding, "replace") if info in unmarked else "")
        yield name or info.filename


def _encoding(names: bytes) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        names.decode()
        return "utf-8"
    if len(re.findall(rb"[A-Za-z]", names)) >= len(re.findall(rb"[\x80-\xff]", names)):
        # DOS has its accented letters below 0xC0, apart from the sharp s, and Windows above.
        return "cp850" if re.search(rb"[\x80-\xa5\xe1]", names) else "cp1252"
    scripts = {
        "cp866": "[А-яЁё]",
        "cp932": "[ぁ-ヿ一-鿿]",
        "cp949": "[가-힣]",
        "gb2312": "[一-鿿]",
        "cp1251": "[А-яЁё]",
    }
    if re.search(rb"(?:^|[\x00-\x7f])[\x81-\x9f].[\x81-\x9f]", names):  # Capitals in the midst of Cyrillic are rare.
        scripts = {"cp932": scripts["cp932"], **scripts}
    for encoding, letter in scripts.items():
        with contextlib.suppress(UnicodeDecodeError):
            if re.sub(letter, "", names.decode(encoding)).isascii():
                return encoding
    return "cp437"


def _unicode_path(extra: bytes) -> str | None:
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == _UNICODE_PATH:
            return extra[9 : 4 + size].decode(errors="replace")
        extra = extra[4 + size :]
    return None


def is_envelope(head: bytes) -> bool:
    start = _binary(head[:200])
    return start.startswith(b"\x30") and _PKCS7 in start[:20]


def envelope_entries(file: IO[bytes], name: str) -> Iterator[Entry]:
    """The signature is not verified. One that lies apart from its file holds nothing."""
    from asn1crypto import cms

    envelope = cms.ContentInfo.load(_binary(file.read()))
    if envelope["content_type"].native != "signed_data":
        raise InputError(f"{name}: it is encrypted; save it decrypted")
    if content := envelope["content"]["encap_content_info"]["content"].native:
        yield Entry(re.sub(r"(?i)\.p7m$", "", re.split(r"[/\\]", name)[-1]), lambda: io.BytesIO(content))


def _binary(data: bytes) -> bytes:
    """Envelopes also travel as Base64."""
    if text := _BASE64.match(data):
        letters = b"".join(text[2].split())
        with contextlib.suppress(binascii.Error):
            return base64.b64decode(letters[: len(letters) // 4 * 4])
    return data
