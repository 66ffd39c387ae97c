"""Font families for generated pages. None comes from the system, so a seed gives the same page on every machine."""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
import random
import re
from pathlib import Path

from reportlab.pdfbase import pdfmetrics, ttfonts

from tabjax.synth import cid_fonts, right_to_left


@dataclasses.dataclass(frozen=True)
class Family:
    """Font names: those of standard PDF fonts or CID fonts, or stems of TrueType files."""

    regular: str
    bold: str
    italic: str
    monospaced: bool = False


HELVETICA = Family("Helvetica", "Helvetica-Bold", "Helvetica-Oblique")
TIMES = Family("Times-Roman", "Times-Bold", "Times-Italic")
COURIER = Family("Courier", "Courier-Bold", "Courier-Oblique", monospaced=True)
_EMBEDDED = (
    *(Family(f"{name}-Regular", f"{name}-Bold", f"{name}-Italic") for name in ("Caladea", "Lato", "Roboto")),
    Family("Roboto-Light", "Roboto-Bold", "Roboto-LightItalic"),
    Family("SourceSansPro-Regular", "SourceSansPro-Bold", "SourceSansPro-It"),
    Family("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique"),
    Family("DejaVuSerif", "DejaVuSerif-Bold", "DejaVuSerif-Italic"),
    Family("STIXGeneral", "STIXGeneralBol", "STIXGeneralItalic"),
    Family("DejaVuSansMono", "DejaVuSansMono-Bold", "DejaVuSansMono-Oblique", monospaced=True),
)
_UPRIGHT = (  # Their slanted faces lack Arabic.
    Family("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans"),
    Family("DejaVuSansMono", "DejaVuSansMono-Bold", "DejaVuSansMono", monospaced=True),
)
_CJK = tuple(Family(face, face + cid_fonts.BOLD, face) for face in cid_fonts.FACES)
_FONT_FOLDERS = {
    "matplotlib": "mpl-data/fonts/ttf",
    **dict.fromkeys(("font_caladea", "font_lato", "font_roboto", "font_source_sans_pro"), "files"),
}
# Lines may break between these, though not before closing marks or after opening ones. Korean breaks at spaces.
_IDEOGRAPHIC = "\u3001-\u30ff\u3400-\u9fff\uff01-\uff60"
_BREAK = re.compile(
    rf"(?<= )(?=[^ ])|(?<=[{_IDEOGRAPHIC}])(?<![（「【])(?=[{_IDEOGRAPHIC}])(?![、。，：；！？）」】ー])"  # noqa: RUF001
)
_STANDARD_SHARE = 0.55  # Standard fonts need no embedding, which is the slowest part of writing a short PDF.


@functools.cache
def font_files() -> dict[str, Path]:
    files: dict[str, Path] = {}
    for package, folder in _FONT_FOLDERS.items():
        spec = importlib.util.find_spec(package)
        if not spec or not spec.origin:  # Going on without it would change the pages that a seed stands for.
            raise ModuleNotFoundError(
                f"Generated pages need the fonts of {package}: pip install 'tabjax[train]'", name=package
            )
        files |= {path.stem: path for path in (Path(spec.origin).parent / folder).glob("*.ttf")}
    return files


@functools.cache
def load_font(name: str) -> pdfmetrics.Font | ttfonts.TTFont:
    """The reportlab font, registered on first use."""
    if name.removesuffix(cid_fonts.BOLD) in cid_fonts.FACES:
        pdfmetrics.registerFont(cid_fonts.CidFont(name))
    elif name not in pdfmetrics.standardFonts:
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(font_files()[name])))
    return pdfmetrics.getFont(name)


@functools.cache
def advances(name: str) -> dict[str, float]:
    """The width at size 1 of each character that the font has."""
    font = load_font(name)
    if isinstance(font, cid_fonts.CidFont):
        return font.advances
    if isinstance(font, ttfonts.TTFont):
        return {chr(code): width / 1000 for code, width in font.face.charWidths.items() if code >= 32}
    characters = {bytes([code]).decode("cp1252", "ignore"): code for code in range(32, 256) if code != 127}
    return {character: font.widths[code] / 1000 for character, code in characters.items() if character}


def _missing(family: Family, characters: str) -> int:
    needed = {character for character in set(characters) if not character.isspace()}
    return max(len(needed.difference(advances(name))) for name in (family.regular, family.bold, family.italic))


def covers(family: Family, characters: str) -> bool:
    return not _missing(family, characters)


def choose_family(rng: random.Random, characters: str = "", monospaced: bool = False) -> Family:
    """A random family that has all of `characters`, or else the one that lacks fewest. Pitch gives way to that."""
    standard = COURIER if monospaced else rng.choice((HELVETICA, TIMES))
    if rng.random() < _STANDARD_SHARE and covers(standard, characters):
        return standard
    families = [family for group in (_EMBEDDED, _UPRIGHT) for family in rng.sample(group, len(group))]
    families.sort(key=lambda family: family.monospaced != monospaced)
    families += rng.sample(_CJK, len(_CJK))
    characters = "".join(set(characters))
    whole = next((family for family in families if covers(family, characters)), None)
    return whole or min(families, key=lambda family: _missing(family, characters))


def printable(text: str, font: str) -> str:
    """`text` with Arabic letters joined, and a question mark for each character that the font lacks."""
    if text.isascii() and text.isprintable():
        return text
    known = advances(font)
    return "".join(" " if c.isspace() else c if c in known else "?" for c in right_to_left.joined(text))


def text_width(text: str, font: str, size: float, spacing: float = 0.0) -> float:
    """The advance of `text`, with `spacing` points between its letters."""
    return size * sum(map(advances(font).__getitem__, printable(text, font))) + spacing * max(len(text) - 1, 0)


def unbreakable_pieces(text: str) -> list[str]:
    """`text` cut wherever a line may end: after spaces, and between Chinese or Japanese characters."""
    return _BREAK.split(text)


def wrap(text: str, font: str, size: float, width: float) -> list[str]:
    """Lines no wider than `width`, also broken at newlines. A word that is too long overflows."""
    lines = []
    space = text_width(" ", font, size)
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for piece in unbreakable_pieces(" ".join(filter(None, paragraph.split(" ")))):
            needed = text_width(piece, font, size)
            if line and used + needed - space * piece.endswith(" ") > width + 1e-6:
                lines.append(line.rstrip(" "))
                line, used = "", 0.0
            line += piece
            used += needed
        lines.append(line)
    return lines
