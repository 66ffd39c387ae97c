"""Month names in many languages, loaded one language at a time and only when needed."""

from __future__ import annotations

import difflib
import functools
import re
import unicodedata

# By script. Where two languages share a name, the earlier wins.
LANGUAGES = {
    "LATIN": (
        "en", "de", "fr", "nl", "es", "it", "pt", "pl", "cs", "de_AT", "sk", "sv", "da", "nb", "fi", "hu", "ro", "tr",
        "hr", "sl", "ca", "et", "lv", "lt", "id", "ms", "is", "sq", "sw", "sr_Latn",
    ),
    "CYRILLIC": ("ru", "uk", "bg", "sr", "mk"),
    "GREEK": ("el",),
    "ARABIC": ("ar", "ar_SY", "ar_MA", "ar_DZ"),
    "HEBREW": ("he",),
    "THAI": ("th",),
    "DEVANAGARI": ("hi",),
}  # fmt: skip
_LETTER_LOOKALIKES = str.maketrans("0158", "olsb")


def folded(text: str) -> str:
    """Lower case without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(c for c in letters if not unicodedata.combining(c))


@functools.lru_cache(maxsize=1024)
def month_number(word: str, after_ordinal: bool = False) -> int | None:
    """The month that `word` names or abbreviates, allowing for a misread letter in English names.

    Polish puts no point after the day, so `after_ordinal` tells the Croatian "5. listopada" (October) from November.
    """
    word = _key(word).translate(_LETTER_LOOKALIKES)
    script = unicodedata.name(word[0], "").partition(" ")[0] if word else ""
    if len(word) < (3 if script in ("LATIN", "CYRILLIC", "GREEK", "HEBREW") else 2):
        return None
    if script == "HEBREW":
        word = word.removeprefix("ב").removeprefix("ל")  # "In" and "of"; no month begins with either.
    for language in sorted(LANGUAGES.get(script, ()), key=lambda language: after_ordinal and language == "pl"):
        names = _month_names(language)
        begun = {month for name, month in names.items() if len(word) >= 3 and name.startswith(word)}
        months = {names[word]} if word in names else begun
        if len(months) == 1:
            return months.pop()
    english = _month_names("en")
    months = {english[name] for name in difflib.get_close_matches(word, english, cutoff=0.75) if len(name) > 3}
    return months.pop() if len(months) == 1 else None


def _key(name: str) -> str:
    return re.sub("^de |^d[’']|[.׳॰]", "", folded(name))


@functools.cache
def _month_names(language: str) -> dict[str, int]:
    from babel import Locale

    months = Locale.parse(language).months
    return {
        _key(name): number
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in months[context][width].items()
    }
