"""The words and customs of each language and country, from the TOML files of this package."""

from __future__ import annotations

import dataclasses
import functools
import random
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from importlib import resources
from typing import Any, TypeVar

Option = TypeVar("Option")

# Keys that a language file may add, where Faker has nothing or the Western forms of names are wrong.
_NAME_KEYS = (
    "streets", "cities", "first_names", "last_names", "words", "brands",
    "address_forms", "person_forms", "company_forms", "banks",
)  # fmt: skip


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files("tabjax.synth.invoices") / f"{name}.toml").read_text("utf-8"))


@dataclasses.dataclass(frozen=True, eq=False)
class Market:
    """How one country writes invoices. The defaults are those of much of the euro area."""

    locale: str
    language: str
    weight: float  # Zero holds the market out of training.
    rates: Sequence[str]  # The standard rate first.
    tax_id: Sequence[str]
    iban: str = ""  # What follows the check digits; empty where there are no IBANs.
    currencies: Sequence[str] = ("EUR €",)
    separators: Sequence[str] = (".,", ".,", ".,", ".,", ",", " ,", ",.")  # Of thousands, if any, and of decimals.
    dates: Sequence[str] = (
        "{dd}.{mm}.{yyyy}", "{dd}.{mm}.{yyyy}", "{d}. {month} {yyyy}", "{dd}.{mm}.{yy}", "{d}.{m}.{yyyy}",
    )  # fmt: skip
    company_id: Sequence[str] = ("########",)
    phone: Sequence[str] = ("+## ### ### ###", "0### #######", "+## (0)## ####-###", "0#### / ## ## ##", "+###########")
    faker: str = ""  # The locale to borrow names from, where Faker lacks this one.
    decimals: int = 2
    price_scale: int = 1  # What prices are multiplied by: a power of ten.
    sign_leads: bool | None = None  # Whether the currency sign usually stands first. None leaves it to the language.

    @property
    def country(self) -> str:
        return self.locale[3:]

    @property
    def right_to_left(self) -> bool:
        return self.language in ("ar", "he")


@functools.cache
def markets() -> list[Market]:
    tables = _read("markets") | _read("markets_other_scripts")
    return [Market(locale, **{"language": locale[:2], **table}) for locale, table in tables.items()]


def choose_market(rng: random.Random, held_out: bool = False) -> Market:
    """A market to train on or, with `held_out`, one of those that training never sees."""
    if held_out:
        return rng.choice([market for market in markets() if not market.weight])
    return rng.choices(markets(), [market.weight for market in markets()])[0]


@functools.cache
def phrases(language: str) -> dict[str, list[str]]:
    own = _read(f"languages/{language}")
    inherited = {} if language == "en" else phrases(own.pop("inherits", "en"))
    return inherited | {key: re.split(r"[|\n]", text) for key, text in own.items() if key not in _NAME_KEYS}


@functools.cache
def local_names(language: str) -> dict[str, list[str]]:
    """The language's own names, and the forms in which it puts them together. None is inherited."""
    return {key: re.split(r"[|\n]", text) for key, text in _read(f"languages/{language}").items() if key in _NAME_KEYS}


@functools.cache
def alphabet(language: str) -> str:
    texts = (*phrases(language).values(), *local_names(language).values())
    return "".join(sorted({letter for options in texts for letter in "".join(options)}))


def has_latin_script(language: str) -> bool:
    return unicodedata.name(phrases(language)["title"][0][0]).startswith("LATIN")


def favour_first(rng: random.Random, options: Sequence[Option]) -> Option:
    """One of `options`, the early ones more often."""
    return options[int(len(options) * rng.random() ** 1.7)]


class Wording:
    """One document's choice of words."""

    def __init__(self, rng: random.Random, language: str) -> None:
        self._rng, self._phrases = rng, phrases(language)
        self._labels: dict[str, str] = {}
        self._bilingual = language != "en" and rng.random() < 0.05
        self._shortens = rng.random() < 0.08
        self._case = rng.choices((str, _capitals, _title_case), (70, 15, 15 if language == "en" else 4))[0]

    def pick(self, key: str) -> str:
        """A fresh choice among all the alternatives, evenly."""
        return self._rng.choice(self._phrases[key])

    def usual(self, key: str) -> str:
        """A fresh choice that leans to the common alternatives."""
        return favour_first(self._rng, self._phrases[key])

    def label(self, key: str) -> str:
        """The document's label for `key`: always the same, and if possible not that of another key."""
        if key not in self._labels:
            taken = {label.lower() for label in self._labels.values()}
            label = next((c for c in (self.usual(key) for _ in range(4)) if c.lower() not in taken), self.usual(key))
            english = favour_first(self._rng, phrases("en")[key][:4])
            label = f"{label} / {english}" if self._bilingual and english != label else label
            self._labels[key] = self._shortened(label) if self._shortens and key != "title" else label
        return self.cased(self._labels[key])

    def _shortened(self, label: str) -> str:
        """A label of several words, with its longest cut short as on a cramped form."""
        longest = max(label.split(" "), key=len)
        if " " not in label or len(longest) < 7 or not longest.isalpha():
            return label
        return label.replace(longest, longest[: self._rng.randint(3, 5)] + ".")

    def cased(self, label: str) -> str:
        return self._case(label)


def _capitals(label: str) -> str:
    """Greek drops its accents in capitals."""
    return label.upper().translate(str.maketrans("ΆΈΉΊΌΎΏ", "ΑΕΗΙΟΥΩ"))  # noqa: RUF001


def _title_case(label: str) -> str:
    return " ".join(word[:1].upper() + word[1:] for word in label.split(" "))
