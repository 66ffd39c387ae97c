"""Bytes to text, however an editor saved them."""

from __future__ import annotations

import codecs
import contextlib
import re

from tabjax.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Every format begins with ASCII, so the zeros among the first four bytes tell a wide encoding without a mark.
_ZEROS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|\w[\xb3\xb9\xbf\x9a\x9e\x9f][a-z]")
_DECLARATION = re.compile(rb"""<(?:\?xml|meta)\s[^<>]{0,200}?(?:encoding|charset)\s*=\s*["']?([\w.:-]+)""", re.I)


def opening_text(head: bytes) -> str:
    """The start of a file as text, good enough to tell its format."""
    return _tidied(head.decode(_marked_encoding(head) or "utf-8", "replace")).lstrip()


def decode_text(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text with Unix line endings, and a warning if its encoding had to be guessed."""
    if encoding := _marked_encoding(data):
        try:
            return _tidied(data.decode(encoding)), ()
        except UnicodeDecodeError as error:
            raise InputError(f"{name}: the text is not valid {encoding.upper()} at byte {error.start}") from None
    # UTF-8 goes first: editors convert to it and leave the declaration, and other text is never valid UTF-8 by chance.
    with contextlib.suppress(UnicodeDecodeError):
        return _tidied(data.decode()), ()
    if declared := _DECLARATION.search(data[:2048]):
        with contextlib.suppress(ValueError, LookupError):
            if (text := data.decode(declared[1].decode())).startswith(data[:1].decode()):
                return _tidied(text), ()
    lenient = data.decode(errors="replace")
    if (damaged := lenient.count("\ufffd")) < (len(lenient) - len(lenient.encode("ascii", "ignore"))) / 3:
        return _tidied(lenient), (f"the file is UTF-8 but for {damaged} damaged character(s), shown as \ufffd",)
    encoding = _guessed_encoding(data)
    warning = f"the file is not UTF-8 and was read as {encoding}; if letters are wrong, save it as UTF-8"
    return _tidied(data.decode(encoding, "replace")), (warning,)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the file is in one of them."""
    encoding = _marked_encoding(head)
    return None if encoding == "utf-8" else encoding


def _marked_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    return marked or _ZEROS.get("".join("x" if byte else "0" for byte in data[:4]))


def _guessed_encoding(data: bytes) -> str:
    """The likeliest code page, judged on the words that are not ASCII, since markup would drown them."""
    import charset_normalizer

    tokens = (token[0] for token in re.finditer(rb'[^\s<>"]+', data))
    sample = b" ".join(token for token in tokens if not token.isascii())[:50_000]
    usual = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
    matches = charset_normalizer.from_bytes(sample, cp_isolation=usual)
    best = matches.best()
    # A few words fit many code pages. Latin ones are Western unless a byte would make no sense there.
    latin = len(re.findall(rb"[A-Za-z]", sample)) >= len(re.findall(rb"[\xc0-\xff]", sample))
    return "cp1252" if best is None or (latin and not _NOT_WESTERN.search(sample)) else best.encoding


def _tidied(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
