"""The attachments of mails: .eml, .mbox and Outlook's .msg."""

from __future__ import annotations

import email
import email.errors
import email.policy
import functools
import io
import itertools
import mimetypes
import re
from collections.abc import Iterator
from email.message import Message
from typing import IO, Any

from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.encodings import decode_text, opening_text, wide_encoding
from tabjax.readers.entries import Entry

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_HEADER = re.compile(r"[A-Za-z][\w.-]*:")
_MAIL_HEADERS = re.compile(r"(?im)^(from|to|subject|received|message-id|mime-version|return-path|delivered-to):")
_SEPARATOR = re.compile(rb"(?:\xef\xbb\xbf)?From \S.*\d\d:\d\d|(?:\xef\xbb\xbf)?From (\S+\s*)?$")
_SIGNATURES = ("application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature")
_CUT_SHORT = (email.errors.CloseBoundaryNotFoundDefect, email.errors.StartBoundaryNotFoundDefect)
# Streams of an Outlook attachment, by their MAPI property tags.
_CONTENT, _INNER_MAIL = "__substg1.0_37010102", "__substg1.0_3701000D"
_NAME_TAGS, _CONTENT_ID_TAG = ("3707", "3704", "3001"), "3712"


def is_mail(head: bytes) -> bool:
    return _are_headers(_opening(head))


def is_mailbox(head: bytes) -> bool:
    first, _, rest = _opening(head).partition("\n")
    return first.startswith("From ") and _are_headers(rest)


def _opening(head: bytes) -> str:
    """Decoding the binary streams of a PDF would take a millisecond."""
    return "" if head.startswith(b"%PDF-") else opening_text(head)


def _are_headers(text: str) -> bool:
    names = {name.lower() for name in _MAIL_HEADERS.findall(text.partition("\n\n")[0])}
    return bool(_HEADER.match(text)) and len(names) >= 2


def mailbox_entries(file: IO[bytes]) -> Iterator[Entry]:
    """One mail at a time is in memory."""
    lines: list[bytes] = []
    numbers = itertools.count(1)
    every_line = (line for piece in _narrow(file) for line in piece.splitlines(keepends=True))  # Some end in CR alone.
    for line in itertools.chain(every_line, [b"From -"]):
        if line.startswith((b"From ", b"\xef\xbb\xbfFrom ")) and _SEPARATOR.match(line):
            if any(map(bytes.strip, lines)):
                yield Entry(f"mail-{next(numbers)}", entries=functools.partial(_entries_of_lines, lines))
            lines = []
        else:
            lines.append(line)


def _entries_of_lines(lines: list[bytes]) -> Iterator[Entry]:
    return mail_entries(io.BytesIO(b"".join(lines)))


def mail_entries(file: IO[bytes]) -> Iterator[Entry]:
    data = _narrow(file).read(limits.ENTRY_BYTES + 1)
    if len(data) > limits.ENTRY_BYTES:
        raise InputError(f"over the limit of {limits.ENTRY_BYTES:,} bytes a mail")
    return _attachments(email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()))


def _narrow(file: IO[bytes]) -> IO[bytes]:
    """In UTF-8, if an editor has saved it as UTF-16."""
    wide = wide_encoding(file.read(4))
    file.seek(0)
    return io.BytesIO(file.read().decode(wide, "replace").encode()) if wide else file


def _attachments(mail: Message) -> Iterator[Entry]:
    parts = list(_leaves(mail))
    html = b"".join(_payload(part) for part in parts if part.get_content_type() == "text/html")
    for part in parts:
        kind, name = part.get_content_type(), _file_name(part)
        if kind == "multipart/encrypted":
            raise InputError("the mail is encrypted; save it decrypted")
        if part.is_multipart():
            yield Entry(name or "mail.eml", entries=functools.partial(_forwarded, part))
        elif kind not in _SIGNATURES and (name or not kind.startswith(("text/plain", "text/html", "multipart/"))):
            content_id = str(part.get("Content-ID", "")).strip("<> ").encode(errors="replace")
            inline = part.get_content_disposition() != "attachment" or bool(content_id and b"cid:" + content_id in html)
            name = name or "attachment" + (mimetypes.MimeTypes().guess_extension(kind) or "")
            yield Entry(name, functools.partial(io.BytesIO, _payload(part)), attached=True, inline=inline)
    if any(isinstance(defect, _CUT_SHORT) for defect in mail.defects):
        raise InputError("the mail is cut short, so attachments may be missing")


def _leaves(part: Message) -> Iterator[Message]:
    """A forwarded mail is a leaf."""
    kind = part.get_content_type()
    if not part.is_multipart() or kind in ("message/rfc822", "message/global", "multipart/encrypted"):
        yield part
    else:
        for inner in part.get_payload():
            yield from _leaves(inner)  # type: ignore[arg-type]


def _forwarded(part: Any) -> Iterator[Entry]:
    inner = part.get_payload(0)
    if not inner.keys() and str(part.get("Content-Transfer-Encoding")).lower() == "base64":  # Forbidden, yet common.
        inner["Content-Transfer-Encoding"] = "base64"
        return mail_entries(io.BytesIO(_payload(inner)))
    return _attachments(inner)


def _payload(part: Any) -> bytes:
    if encoding := part.get("Content-Transfer-Encoding"):  # With a space after it, the parser would decode nothing.
        part.replace_header("Content-Transfer-Encoding", str(encoding).strip())
    return part.get_payload(decode=True) or b""


def _file_name(part: Message) -> str:
    """The modern parser knows every way to encode a name. It is given only these headers, since it is slow."""
    headers = email.message.EmailMessage(email.policy.default)
    for key, value in part.raw_items():
        if key.lower() in ("content-type", "content-disposition") and "name" in value.lower():
            headers.set_raw(key, decode_text(value[:4000].encode("ascii", "surrogateescape"), key)[0])
    try:
        return headers.get_filename() or ""
    except (ValueError, LookupError, AttributeError, RecursionError):
        return "attachment"


def is_outlook_mail(file: IO[bytes], head: bytes) -> bool:
    """Old Office documents have the same signature."""
    if not head.startswith(OLE_SIGNATURE):
        return False
    import olefile

    try:
        return any(path[0].startswith(("__substg1.0_", "__attach_")) for path in olefile.OleFileIO(file).listdir())
    except Exception:  # A damaged file raises errors of many kinds.
        return False


def outlook_entries(file: IO[bytes]) -> Iterator[Entry]:
    import olefile

    storage = olefile.OleFileIO(file, raise_defects=olefile.DEFECT_INCORRECT)
    return _outlook_attachments(storage, storage.listdir(), [])


def _outlook_attachments(storage: Any, paths: list[list[str]], mail: list[str]) -> Iterator[Entry]:
    inside = {path[len(mail)] for path in paths if path[: len(mail)] == mail and len(path) > len(mail) + 1}
    for attachment in ([*mail, name] for name in sorted(inside) if name.startswith("__attach_version1.0_")):
        name = next(filter(None, (_text(storage, attachment, tag) for tag in _NAME_TAGS)), "attachment")
        if storage.exists(inner := [*attachment, _INNER_MAIL]):
            yield Entry(name, entries=functools.partial(_outlook_attachments, storage, paths, inner))
        else:
            inline = bool(_text(storage, attachment, _CONTENT_ID_TAG))
            yield Entry(name, functools.partial(_outlook_content, storage, attachment), attached=True, inline=inline)


def _outlook_content(storage: Any, attachment: list[str]) -> IO[bytes]:
    if not storage.exists([*attachment, _CONTENT]):
        raise InputError("the mail holds only a link to it")
    return storage.openstream([*attachment, _CONTENT])


def _text(storage: Any, attachment: list[str], tag: str) -> str:
    if storage.exists(wide := [*attachment, f"__substg1.0_{tag}001F"]):
        return storage.openstream(wide).read().decode("utf-16-le", "replace").rstrip("\0")
    if storage.exists(narrow := [*attachment, f"__substg1.0_{tag}001E"]):
        return decode_text(storage.openstream(narrow).read().rstrip(b"\0"), tag)[0]
    return ""
