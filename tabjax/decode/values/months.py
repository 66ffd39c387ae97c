"""Month names in many languages, loaded one language at a time and only when needed."""

from __future__ import annotations

import difflib
import functools
import unicodedata

# Where two languages share a name, the earlier wins.
LANGUAGES = (
    "en", "de", "fr", "nl", "es", "it", "pt", "pl", "cs", "de_AT", "sk", "sv", "da", "nb", "fi", "hu", "ro", "tr",
    "sl", "ca", "et", "lv", "lt", "id", "el", "ru", "uk", "bg",
)  # fmt: skip
_LETTER_LOOKALIKES = str.maketrans("0158", "olsb")


def folded(text: str) -> str:
    """Lower case without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@functools.lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """The month that `word` names or abbreviates, allowing for a misread letter in English names."""
    word = folded(word).translate(_LETTER_LOOKALIKES)
    if len(word) < 3:
        return None
    for language in LANGUAGES:
        names = _month_names(language)
        months = {names[word]} if word in names else {m for name, m in names.items() if name.startswith(word)}
        if len(months) == 1:
            return months.pop()
    english = _month_names("en")
    months = {english[name] for name in difflib.get_close_matches(word, english, cutoff=0.75) if len(name) > 3}
    return months.pop() if len(months) == 1 else None


@functools.cache
def _month_names(language: str) -> dict[str, int]:
    from babel import Locale

    months = Locale.parse(language).months
    return {
        folded(name).removeprefix("de ").removeprefix("d’").rstrip("."): number
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in months[context][width].items()
    }
