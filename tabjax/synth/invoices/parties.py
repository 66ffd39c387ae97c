"""Invented companies and people. Their names vary so much that a model must learn from what surrounds them."""

from __future__ import annotations

import dataclasses
import functools
import random
import re
import unicodedata

from babel import Locale
from faker import Faker
from stdnum import iban

from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.wording import Market, favour_first, markets, phrases

_POOL_SIZE = 700
_SPECIMEN_WORDS = ("Test", "Demo", "Example", "Sample", "Muster")
_ONSETS = "b c d f g h j k l m n p r s t v w z br cl tr st fl gr sh pr qu sp ch th x".split()  # noqa: SIM905
_VOWELS = "a e i o u a e i o y ea io ou".split()  # noqa: SIM905
_ENDINGS = "|||n|r|x|s|l|m|t|ck|tec|ly|soft|net|ify|co|tron|ware|base|ia|um|hub".split("|")  # noqa: SIM905


@functools.cache
def pool(locale: str, kind: str) -> list[str]:
    """Values of one Faker provider, the same in every process."""
    locale = next((market.faker for market in markets() if market.locale == locale and market.faker), locale)
    faker = Faker(locale, use_weighting=False)
    faker.seed_instance(0)
    for provider in faker.providers:
        if locale == "it_IT" and hasattr(provider, "cities"):  # Faker makes this list from a set.
            provider.cities = sorted(provider.cities)
    values = [getattr(faker, kind)() for _ in range(_POOL_SIZE)]
    return [value for value in values if not re.search(r"\b[ADF]PO\b", value)]  # No military post offices.


def invented_word(rng: random.Random) -> str:
    syllables = "".join(rng.choice(_ONSETS) + rng.choice(_VOWELS) for _ in range(rng.choice((1, 2, 2, 2, 3))))
    return (syllables + rng.choice(_ENDINGS)).capitalize()


def person(rng: random.Random, market: Market) -> str:
    first, last = (rng.choice(pool(market.locale, kind)) for kind in ("first_name", "last_name"))
    if rng.random() < 0.03:
        last = rng.choice(_SPECIMEN_WORDS)
    forms = (f"{first} {last}", f"{first[0]}. {last}", f"{last}, {first}", f"{first} {filled(rng, '?')}. {last}")
    return rng.choices(forms, (85, 6, 4, 5))[0]


def company(rng: random.Random, market: Market) -> str:
    words = phrases(market.language)
    surname, other = rng.choices(pool(market.locale, "last_name"), k=2)
    common = rng.choice(pool(rng.choice((market.locale, "en_US")), "word")).capitalize()
    if rng.random() < 0.03:  # Specimens use the words of labels as names.
        common = rng.choice((*_SPECIMEN_WORDS, "My", "Your"))
        noun = rng.choice(words[rng.choice(("name", "trades"))])
        return f"{common} {noun} {rng.choice(('', *words['legal_forms']))}".strip()
    parts = [rng.choice((
        invented_word(rng), invented_word(rng), invented_word(rng).upper(), surname, surname, common,
        rng.choice((f"{surname} & {other}", f"{surname}-{other}", f"{surname}, {other} & {invented_word(rng)}")),
        filled(rng, "?" * rng.randint(2, 4)), f"{common} {invented_word(rng)}", common + invented_word(rng),
        rng.choice((person(rng, market), rng.choice(pool(market.locale, "city")), invented_word(rng).lower())),
    ))]  # fmt: skip
    for _ in range(rng.choice((0, 0, 1, 1, 1, 2))):
        parts.insert(rng.random() < 0.9, rng.choice(rng.choice((words, words, phrases("en")))["trades"]))
    name = " ".join(parts)
    if rng.random() < 0.72:
        name += (", " if rng.random() < 0.15 else " ") + favour_first(rng, words["legal_forms"])
    return name


@dataclasses.dataclass(frozen=True)
class Party:
    name: str
    address: list[str]
    city: str
    country: str
    tax_id: str
    company_id: str
    phone: str
    fax: str
    email: str
    web: str
    bank: str
    iban: str
    bic: str


def invent_iban(rng: random.Random, market: Market) -> str:
    country = market.country if market.iban else rng.choice(("DE", "LU", "AT"))
    account = filled(rng, market.iban or "#" * (18 if country == "DE" else 16))
    return country + iban.calc_check_digits(f"{country}00{account}") + account


@functools.cache
def _country_name(country: str, language: str) -> str:
    return str(Locale.parse(language).territories[country])


def invent_party(rng: random.Random, market: Market, language: str, person_share: float) -> Party:
    """A party based in `market`, on an invoice in `language`."""
    name = person(rng, market) if rng.random() < person_share else company(rng, market)
    address = [line.strip() for line in rng.choice(pool(market.locale, "address")).split("\n")]
    address = [re.sub(r"(?<=\d)\d", lambda _: filled(rng, "#"), line) for line in address]
    if len(address) > 2 and rng.random() < 0.7:
        address[-2:] = [" ".join(address[-2:])]
    country = _country_name(market.country, language)
    if rng.random() < 0.3:
        address.append(country if rng.random() < 0.85 else market.country)
    stem = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name.lower()))[: rng.randint(5, 14)]
    domain = f"{stem}.{rng.choice(('com', 'com', market.country.lower(), market.country.lower(), 'io', 'net'))}"
    mailbox = rng.choice(("info", "billing", "support", "office", "accounts", invented_word(rng).lower()))
    phone, city = rng.choice(market.phone), rng.choice(pool(market.locale, "city"))
    return Party(
        name=name.upper() if rng.random() < 0.1 else name,
        address=address,
        city=city,
        country=country,
        tax_id=filled(rng, rng.choice(market.tax_id)),
        company_id=filled(rng, rng.choice(market.company_id)),
        phone=filled(rng, phone),
        fax=filled(rng, phone),
        email=f"{mailbox}@{domain}",
        web=rng.choice(("www.", "www.", "", "https://")) + domain,
        bank=rng.choice(("{0} Bank", "Bank {0}", "{0}bank {1}", "{0} Bank AG", "Sparkasse {1}", "Banco {0}")).format(
            invented_word(rng), city
        ),
        iban=invent_iban(rng, market),
        bic=filled(rng, f"????{market.country}?*" + rng.choice(("", "XXX", "***"))),
    )
