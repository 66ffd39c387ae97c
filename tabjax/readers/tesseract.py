"""Reading lines in scripts that the built-in recogniser lacks, with the Tesseract program."""

from __future__ import annotations

import dataclasses
import io
import os
import re
import shutil
import subprocess
from collections.abc import Sequence

import numpy as np
from babel.core import get_global
from jaxtyping import UInt8
from PIL import Image, ImageOps

from tabjax.errors import InputError

_BUILT_IN_SCRIPTS = ("Latn", "Hans", "Hant", "Jpan")
_NAMES = {
    "am": "amh", "ar": "ara", "be": "bel", "bg": "bul", "bn": "ben", "el": "ell", "fa": "fas", "gu": "guj",
    "he": "heb", "hi": "hin", "hy": "hye", "ka": "kat", "kk": "kaz", "km": "khm", "kn": "kan", "ko": "kor",
    "ky": "kir", "lo": "lao", "mk": "mkd", "ml": "mal", "mn": "mon", "mr": "mar", "my": "mya", "ne": "nep",
    "pa": "pan", "ps": "pus", "ru": "rus", "si": "sin", "sr": "srp", "ta": "tam", "te": "tel", "tg": "tgk",
    "th": "tha", "uk": "ukr", "ur": "urd", "yi": "yid",
}  # fmt: skip
_MARGIN = 10  # Pixels of paper around a line, which Tesseract needs.
_SECONDS = 600


@dataclasses.dataclass(frozen=True)
class Word:
    text: str
    left: int
    right: int
    confidence: float


def tesseract_languages(language: str | None, where: str) -> str:
    """Tesseract's names for languages such as "ru+el", joined likewise; empty if the built-in recogniser reads all."""
    names = []
    for part in re.split("[+,]", language.strip().lower()) if language else ():
        short = re.fullmatch(r"([a-z]{2})([-_]\w+)?", part)
        likely = get_global("likely_subtags").get(short[1], "") if short else ""
        if short and short[1] in _NAMES:
            names.append(_NAMES[short[1]])
        elif re.fullmatch(r"[a-z]{3}(_[a-z]+)*", part):
            names.append(part)
        elif not set(likely.split("_")) & set(_BUILT_IN_SCRIPTS):
            raise InputError(f'{where}: ocr_language is {language!r}; give a code such as "el", or Tesseract\'s "ell"')
    if not names:
        return ""
    program = shutil.which("tesseract")
    installed = _installed(program, where) if program else ()
    if missing := [name for name in names if name not in installed]:
        packages = " ".join(f"tesseract-ocr-{name.replace('_', '-')}" for name in missing)
        raise InputError(
            f"{where}: ocr_language {language!r} needs Tesseract with its data for {', '.join(missing)}; "
            f"on Debian or Ubuntu run: apt install tesseract-ocr {packages}"
        )
    return "+".join(dict.fromkeys(names + ["eng"] * ("eng" in installed)))  # Ids and addresses are in Latin letters.


def read_lines(crops: Sequence[UInt8[np.ndarray, "y x"]], languages: str, where: str) -> list[list[Word]]:
    """The words of each picture of one line. All go to one run of the program, as the pages of a TIFF."""
    lines: list[list[Word]] = [[] for _ in crops]
    if not crops:
        return lines
    first, *rest = map(_on_paper, crops)
    pages = io.BytesIO()
    first.save(pages, "TIFF", save_all=True, append_images=rest, dpi=(300, 300))
    arguments = ["stdin", "stdout", "-l", languages, "--psm", "7", "-c", "tessedit_create_tsv=1"]
    for row in _output(shutil.which("tesseract") or "tesseract", arguments, pages.getvalue(), where).split("\n")[1:]:
        cells = row.split("\t")  # Level, page, four more numbers, left, top, width, height, confidence, text.
        if len(cells) == 12 and cells[0] == "5" and (text := re.sub(r"[\s\u200e\u200f]", "", cells[11])):
            text = text.replace("\xb5", "μ") if "ell" in languages else text  # Its Greek has the micro sign for mu.
            left = int(cells[6]) - _MARGIN
            lines[int(cells[1]) - 1].append(Word(text, left, left + int(cells[8]), max(float(cells[10]), 0) / 100))
    return lines


def _on_paper(crop: UInt8[np.ndarray, "y x"]) -> Image.Image:
    crop = crop if np.median(crop) >= crop.mean() else 255 - crop
    return ImageOps.expand(Image.fromarray(crop), _MARGIN, int(np.median(crop)))


def _installed(program: str, where: str) -> tuple[str, ...]:
    return tuple(_output(program, ["--list-langs"], b"", where).split())


def _output(program: str, arguments: list[str], data: bytes, where: str) -> str:
    environment = {"OMP_THREAD_LIMIT": "1", **os.environ}  # Its threads spin, and gain nothing on single lines.
    try:
        done = subprocess.run([program, *arguments], input=data, capture_output=True, env=environment, timeout=_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{where}: Tesseract failed: {error}") from error
    if done.returncode:
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"{where}: Tesseract failed: {last_line or f'status {done.returncode}'}")
    return done.stdout.decode(errors="replace")
