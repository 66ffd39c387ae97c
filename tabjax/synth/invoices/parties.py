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
from tabjax.synth.invoices.wording import Market, favour_first, has_latin_script, local_names, markets, phrases

_POOL_SIZE = 700
_POOL_KEYS = {"city": "cities", "first_name": "first_names", "last_name": "last_names", "word": "words"}
_BANKS = ("{0} Bank", "Bank {0}", "{0}bank {1}", "{0} Bank AG", "Sparkasse {1}", "Banco {0}")
_SPECIMEN_WORDS = ("Test", "Demo", "Example", "Sample", "Muster")
_ONSETS = "b c d f g h j k l m n p r s t v w z br cl tr st fl gr sh pr qu sp ch th x".split()  # noqa: SIM905
_VOWELS = "a e i o u a e i o y ea io ou".split()  # noqa: SIM905
_ENDINGS = "|||n|r|x|s|l|m|t|ck|tec|ly|soft|net|ify|co|tron|ware|base|ia|um|hub".split("|")  # noqa: SIM905


def _market(locale: str) -> Market | None:
    return next((market for market in markets() if market.locale == locale), None)


@functools.cache
def pool(locale: str, kind: str) -> list[str]:
    """Values of one Faker provider, the same in every process, unless the language brings its own."""
    if market := _market(locale):
        if own := local_names(market.language).get(_POOL_KEYS.get(kind, "")):
            return own
        locale = market.faker or locale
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


def words(rng: random.Random, market: Market, count: int) -> str:
    """Words of the market's language in no meaningful order."""
    space = "" if market.language[:2] in ("zh", "ja") else " "
    return space.join(rng.choices(pool(market.locale, "word"), k=count))


def _in_local_form(rng: random.Random, market: Market, key: str) -> str:
    """One of the language's forms under `key`, with a fresh value for each name in braces; empty if it has none."""
    names, phrasing = local_names(market.language), phrases(market.language)
    if key not in names:
        return ""
    values = {
        "street": lambda: rng.choice(names["streets"]),
        "brand": lambda: rng.choice(names["brands"]),
        "city": lambda: rng.choice(pool(market.locale, "city")),
        "first": lambda: rng.choice(pool(market.locale, "first_name")),
        "initial": lambda: rng.choice(pool(market.locale, "first_name"))[0],
        "last": lambda: rng.choice(pool(market.locale, "last_name")),
        "word": lambda: rng.choice(pool(market.locale, "word")).capitalize(),
        "latin": lambda: invented_word(rng),
        "trade": lambda: rng.choice(phrasing["trades"]),
        "legal": lambda: favour_first(rng, phrasing["legal_forms"]),
    }
    form = re.sub("(?<![#0-9])#", lambda _: str(rng.randint(1, 9)), favour_first(rng, names[key]))
    return re.sub(r"\{(\w+)\}", lambda match: values[match[1]](), filled(rng, form))


def person(rng: random.Random, market: Market) -> str:
    if name := _in_local_form(rng, market, "person_forms"):
        return name
    first, last = (rng.choice(pool(market.locale, kind)) for kind in ("first_name", "last_name"))
    if rng.random() < 0.03:
        last = rng.choice(_SPECIMEN_WORDS)
    forms = (f"{first} {last}", f"{first[0]}. {last}", f"{last}, {first}", f"{first} {filled(rng, '?')}. {last}")
    return rng.choices(forms, (85, 6, 4, 5))[0]


def company(rng: random.Random, market: Market) -> str:
    if name := _in_local_form(rng, market, "company_forms"):
        return name
    phrasing = phrases(market.language)
    surname, other = rng.choices(pool(market.locale, "last_name"), k=2)
    common = rng.choice(pool(rng.choice((market.locale, "en_US")), "word")).capitalize()
    if rng.random() < 0.03:  # Specimens use the words of labels as names.
        common = rng.choice((*_SPECIMEN_WORDS, "My", "Your"))
        noun = rng.choice(phrasing[rng.choice(("name", "trades"))])
        return f"{common} {noun} {rng.choice(('', *phrasing['legal_forms']))}".strip()
    parts = [rng.choice((
        invented_word(rng), invented_word(rng), invented_word(rng).upper(), surname, surname, common,
        rng.choice((f"{surname} & {other}", f"{surname}-{other}", f"{surname}, {other} & {invented_word(rng)}")),
        filled(rng, "?" * rng.randint(2, 4)), f"{common} {invented_word(rng)}", common + invented_word(rng),
        rng.choice((person(rng, market), rng.choice(pool(market.locale, "city")), invented_word(rng).lower())),
    ))]  # fmt: skip
    for _ in range(rng.choice((0, 0, 1, 1, 1, 2))):
        parts.insert(rng.random() < 0.9, rng.choice(rng.choice((phrasing, phrasing, phrases("en")))["trades"]))
    name = " ".join(parts)
    if rng.random() < 0.72:
        name += (", " if rng.random() < 0.15 else " ") + favour_first(rng, phrasing["legal_forms"])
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


def _address(rng: random.Random, market: Market) -> list[str]:
    if address := _in_local_form(rng, market, "address_forms"):
        return address.split(" / ")
    lines = [line.strip() for line in rng.choice(pool(market.locale, "address")).split("\n")]
    return [re.sub(r"(?<=\d)\d", lambda _: filled(rng, "#"), line) for line in lines]


def invent_party(rng: random.Random, market: Market, language: str, person_share: float) -> Party:
    """A party based in `market`, on an invoice in `language`."""
    legible = market.language == language or (has_latin_script(market.language) and has_latin_script(language))
    named_as = market if legible else _market("en_GB") or market  # Across scripts, businesses write in English.
    name = person(rng, named_as) if rng.random() < person_share else company(rng, named_as)
    address = _address(rng, named_as)
    if len(address) > 2 and rng.random() < 0.7:
        address[-2:] = [" ".join(address[-2:])]
    country = _country_name(market.country, language)
    if rng.random() < 0.3:
        address.append(country if rng.random() < 0.85 else market.country)
    stem = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name.lower()))[: rng.randint(5, 14)]
    stem = stem or invented_word(rng).lower()
    domain = f"{stem}.{rng.choice(('com', 'com', market.country.lower(), market.country.lower(), 'io', 'net'))}"
    mailbox = rng.choice(("info", "billing", "support", "office", "accounts", invented_word(rng).lower()))
    phone, city = rng.choice(market.phone), rng.choice(pool(named_as.locale, "city"))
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
        bank=_in_local_form(rng, named_as, "banks") or rng.choice(_BANKS).format(invented_word(rng), city),
        iban=invent_iban(rng, market),
        bic=filled(rng, f"????{market.country}?*" + rng.choice(("", "XXX", "***"))),
    )
