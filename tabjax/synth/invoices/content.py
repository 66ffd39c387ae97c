"""Everything that one invoice says, before it is laid out."""

from __future__ import annotations

import dataclasses
import datetime
import re
from collections.abc import Callable
from decimal import Decimal

from tabjax.synth.invoices.bill import invent_bill, random_price, rounded
from tabjax.synth.invoices.dice import Dice
from tabjax.synth.invoices.formats import Formats, filled, grouped, identifier, invoice_number
from tabjax.synth.invoices.kinds import KINDS, PAYABLE, UNTOTALLED, choose_genre, choose_kind
from tabjax.synth.invoices.parties import Party, invent_iban, invent_party, invented_word, person, pool, words
from tabjax.synth.invoices.text import Pair, Text, joined, plain, string, valued
from tabjax.synth.invoices.wording import Wording, choose_market, phrases

_SPECIFICATIONS = (
    "##x##",
    "### mm",
    "#,# l",
    "??-###",
    "M#x##",
    "## GB",
    "v#.#",
    "(## x ### g)",
    "?###",
    "#/#",
    "20##",
)
_GOODS_SHARES = {"cloud": 0, "hotel": 0, "utility": 0, "marketplace": 1, "till": 1, "unpriced": 1}
_GENRE_ITEMS = {"utility": "utility_items", "till": "shop_items"}
_ENGLISH_GENRE_ITEMS = {"cloud": "cloud_items", "hotel": "hotel_items"}
_TAX_PAIRS = {"IN": (0.75, "CGST", "SGST"), "CA": (0.5, "GST", "PST"), "US": (0.12, "State tax", "County tax")}


class Invoice:
    def __init__(self, rng: Dice, kind: str | None = None, held_out: bool = False) -> None:
        self.rng = rng
        rng.layout("market")
        self.market = market = choose_market(rng, held_out=held_out)
        self.kind = kind or choose_kind(rng)
        self.genre = choose_genre(rng, self.kind)
        if market.country == "CN" and self.kind == "invoice" and rng.random() < 0.5:
            self.genre = "vat_form"
        self.payable, self.totalled = self.kind in PAYABLE, self.genre not in UNTOTALLED
        self.typewritten = rng.random() < (0.25 if market.country == "US" else 0.03) and self.genre == "general"
        self.invoice_word = phrases(market.language)["title"][0]
        self.date_word = phrases(market.language)["col_date"][0]
        self._labels: dict[str, str] = {}
        # A receipt for an invoice shows both numbers, and the invoice's is the one to book it under.
        self.settles_invoice = self.kind == "receipt" and self.genre != "till" and rng.random() < 0.3
        self.words, self.formats = Wording(rng, market.language), Formats(rng, market)
        rng.content("invoice")
        tax_share = 0.25 if self.typewritten else 0.62 if market.country == "US" else 0.87
        self.bill = invent_bill(rng, market, tax_share, self.kind, self.genre)
        abroad = 0.2 if market.language == "en" and not self.typewritten else 0.05
        shares = {"sender": 0.13 * (self.genre == "general"), "recipient": 0.3, "ship_to": 0.4}
        self.is_person = {role: rng.random() < share for role, share in shares.items()}
        self.sender, self.recipient, self.third_party = (
            invent_party(rng, choose_market(rng) if rng.random() < abroad else market, market.language, is_person)
            for is_person in self.is_person.values()
        )
        if rng.random() < 0.07:
            self.sender = self._specimen(self.sender, "sender")
            self.recipient = self._specimen(self.recipient, "recipient")
        years = (1965, 2002) if self.typewritten else (2008, 2032)
        self.issued = datetime.date(rng.randint(*years), 1, 1) + datetime.timedelta(rng.randrange(365))
        self.days = rng.choice((7, 10, 14, 14, 15, 21, 30, 30, 30, 45, 60))
        self.due = self.issued + datetime.timedelta(self.days if rng.random() < 0.85 else 0)
        self.number = invoice_number(rng, self.issued)
        if rng.random() < 0.012:
            self.number = rng.choice((str.upper, str.lower))(invented_word(rng))
        if self.genre == "vat_form":
            self.number = filled(rng, "#" * rng.choice((8, 20)))
        self.title = self._title()
        self.tax_parts = self._tax_parts()
        self._sells_goods = _GOODS_SHARES.get(self.genre, rng.choice((0, 0, 0.5, 1, 1)))
        self._values = self._fixed_values()
        self._fresh = self._fresh_values()

    def _title(self) -> str:
        if self.kind == "invoice":
            return self.words.label("title")
        title = self.words.cased(self.words.usual(KINDS[self.kind].title))
        return f"{self.rng.randint(1, 3)}. {title}" if self.kind == "reminder" and self.rng.random() < 0.2 else title

    def _tax_parts(self) -> list[tuple[str, Decimal, Decimal, Decimal]]:
        """The name, rate, base and amount of each of two taxes that share the bill's one rate, if they do."""
        share, first, second = _TAX_PAIRS.get(self.market.country, (0, "", ""))
        if self.rng.random() >= share or len(self.bill.taxes) != 1 or not self.bill.tax:
            return []
        ((rate, (base, tax)),) = self.bill.taxes.items()
        part = rate / 2 if self.market.country == "IN" else Decimal(min(5, int(rate) - 1))
        amount = self.rounded(tax * part / rate)
        return [(first, part, base, amount), (second, rate - part, base, tax - amount)]

    def rounded(self, value: Decimal) -> Decimal:
        return rounded(value, self.market)

    def price(self) -> Decimal:
        return random_price(self.rng, self.market)

    def _specimen(self, party: Party, role: str) -> Party:
        """`party` with a name made of the words of labels, as in samples and templates."""
        rng, usual = self.rng, self.words.usual
        nouns = [word for word in phrases(self.market.language)[role] if word.isalpha() and len(word) > 4]
        ending = rng.choice((usual("name"), usual("legal_forms"), usual("legal_forms"), filled(rng, "???"), "1"))
        name = f"{rng.choice([*nouns[:3], usual('name')])} {ending}"
        return dataclasses.replace(party, name=name) if rng.random() < 0.7 else party

    def _fixed_values(self) -> dict[str, Text]:
        rng, bill, formats, sender = self.rng, self.bill, self.formats, self.sender
        references = (re.sub(r"\D", "", self.number) or "1", filled(rng, "#" * rng.randint(6, 10)))
        structured = ("RF## #### #### ####", "+++###/####/#####+++", "## ##### ##### ##### #####", "##### #####")
        czech = self.market.country in ("CZ", "SK")
        fields = {
            "invoice_id": self.number,
            "order_id": identifier(rng, self.issued, rng.choice(("PO", "SO", ""))),
            "customer_id": filled(rng, rng.choice(("#####", "######", "?-####", "??#####", "####-####-####", "###"))),
            "date_issue": formats.date(self.issued),
            "date_due": formats.date(self.due),
            "date_supply": formats.date(self.issued - datetime.timedelta(rng.choice((0, 0, 1, 3, 9)))),
            "terms": self.words.usual("terms_value").format(days=self.days),
            "currency": formats.currency,
            "iban": grouped(sender.iban) if rng.random() < 0.65 else sender.iban,
            "bic": sender.bic,
            "account_number": filled(rng, "#" * rng.randint(7, 11) + ("/##00" if czech else "")),
            "bank_number": filled(rng, "##00" if czech else rng.choice(("##-##-##", "#########", "### ### ##"))),
            "payment_reference": rng.choice(
                references if czech else (*references, filled(rng, rng.choice(structured)))
            ),
            "constant_symbol": filled(rng, "0##8"),
            "specific_symbol": filled(rng, "######"),
            "phone_number": sender.phone,
        }
        for role, party in (("sender", sender), ("recipient", self.recipient)):
            fields |= {f"{role}_{key}": getattr(party, key) for key in ("name", "tax_id", "company_id")}
            fields[f"{role}_address"] = ", ".join(party.address)
        others = {
            "title": self.title, "number": self.words.usual("number"), "days": str(self.days), "email": sender.email,
            "web": sender.web, "fax": sender.fax, "bank": sender.bank, "sender_city": sender.city,
            "country": sender.country, "year": str(self.issued.year), "tax_name": self.words.usual("tax"),
            "month": formats.month(self.issued - datetime.timedelta(15)),
        }  # fmt: skip
        values = {name: valued(text, name) for name, text in fields.items()}
        if rng.random() < 0.04:
            values["date_issue"] += plain(f" {rng.randrange(24):02}:{rng.randrange(60):02}")
        values["account_holder"] = values["sender_name"]
        values["amount_total"] = formats.money(bill.total, "amount_total", code=True)
        values["amount_due"] = formats.money(bill.due, *self.due_fields, code=True)
        return values | {name: plain(text) for name, text in others.items()}

    def _fresh_values(self) -> dict[str, Callable[[], str]]:
        """Values that differ at each use and are no field: what a model must learn to pass over."""
        rng, formats = self.rng, self.formats
        return {
            "date": lambda: formats.date(self.other_date()),
            "period": self._period,
            "code": lambda: identifier(rng, self.issued),
            "digits": lambda: filled(rng, "####"),
            "long_number": lambda: filled(rng, "#" * 13),
            "word": lambda: invented_word(rng),
            "time": lambda: f"{rng.randrange(24):02}:{rng.randrange(60):02}",
            "person": lambda: person(rng, self.market),
            "city": lambda: rng.choice(pool(self.market.locale, "city")),
            "service": lambda: self.words.pick("services"),
            "money": lambda: string(formats.money(self.price())),
            "percent": lambda: formats.percent(Decimal(rng.choice(("1.5", "2", "5", "8", "10")))),
            "factor": lambda: formats.number(Decimal(rng.randrange(500, 30000)) / 1000),
            "other_iban": lambda: grouped(invent_iban(rng, self.market)[:8] + "X" * 10 + filled(rng, "####")),
        }

    @property
    def due_fields(self) -> tuple[str, ...]:
        return ("amount_due", "amount_total") if self.bill.due == self.bill.total else ("amount_due",)

    def other_date(self) -> datetime.date:
        return self.issued + datetime.timedelta(self.rng.randint(-40, 10))

    def _period(self) -> str:
        start = self.rng.choice((self.issued, self.other_date().replace(day=1)))
        first, last = map(self.formats.date, (start, start + datetime.timedelta(self.rng.choice((29, 30, 30, 364)))))
        return first.removesuffix(f", {start.year}") + self.rng.choice((" - ", " – ", " - ", "-")) + last

    def value(self, name: str) -> Text:
        return self._values[name] if name in self._values else plain(self._fresh[name]())

    def fill(self, template: str, **extra: Text) -> Text:
        """`template` with a value for each name in braces."""
        text = []
        for index, part in enumerate(re.split(r"\{(\w+)\}", template)):
            text += plain(part) if index % 2 == 0 else extra.get(part) or self.value(part)
        return [span for span in text if span.text]

    def sentence(self, key: str) -> Text:
        return self.fill(self.template(key))

    def _suits(self, phrase: str) -> bool:
        """Only what asks for money speaks of "this invoice"."""
        return self.payable or self.settles_invoice or self.invoice_word[:6].lower() not in phrase.lower()

    def template(self, key: str) -> str:
        options = phrases(self.market.language)[key]
        if not key.startswith("intro_"):
            options = list(filter(self._suits, options)) or options
        return self.rng.choice([text for text in options if self.totalled or "{amount_" not in text] or ["{word}"])

    def label(self, key: str) -> Text:
        if key not in self._labels:
            own = key
            if key == "invoice_id" and self.kind != "invoice" and not self.settles_invoice:
                own = KINDS[self.kind].number if self.rng.random() < 0.7 else "number"
            if key == "date_issue" and self.kind == "receipt" and self.market.language == "en":
                own = "receipt_date"
            label = self.words.label(own)
            self._labels[key] = label if self._suits(label) else self.words.cased(self.template(own))
        return plain(self._labels[key])

    def pair(self, key: str) -> Pair:
        """The label and value for a field, or for one of the distractors."""
        if key == "other_pair":
            label, value = self.words.pick(key).split("=")
            return plain(self.words.cased(label)), self.fill(value)
        if distractor := {"other_id": "code", "other_date": "date", "other_person": "person"}.get(key):
            return plain(self.words.cased(self.words.pick(key))), self.value(distractor)
        label = re.sub("^(sender|recipient)_|_number$(?<=phone_number)|^amount_", "", key)
        if key == "date_due" and not self.payable:
            return self.pair("other_date") if self.kind != "quote" else (self.label("valid_until"), self.value("date"))
        if key == "order_id" and self.kind == "order":
            return self.pair("other_id")
        if key in ("amount_due", "amount_total") and not self.payable:
            return (self.label("total"), self.value("amount_total")) if self.totalled else self.pair("other_id")
        if key == "creditor_id":  # It looks like an IBAN.
            return self.label(key), plain(filled(self.rng, f"{self.market.country}##ZZZ###########"))
        if key == "date_due" and self.rng.random() < 0.04:  # Terms in place of a date.
            return self.label(key), self.value("terms")
        return self.label("recipient" if key == "recipient_name" else label), self.value(key)

    def prose(self, low: int, high: int) -> str:
        """Words of the language in no meaningful order."""
        if self.market.language != "en":
            return words(self.rng, self.market, self.rng.randint(low, high)).capitalize()
        locale = "en_US" if self.rng.random() < 0.9 else self.market.locale
        return " ".join(self.rng.choices(pool(locale, "word"), k=self.rng.randint(low, high))).capitalize()

    def description(self, wordiness: float) -> str:
        rng = self.rng
        if self.genre == "open_items":
            return string(self.fill(rng.choice(("{0} {{code}}", "{0} {{code}}, {{date}}")).format(self.invoice_word)))
        own = (_GENRE_ITEMS | (_ENGLISH_GENRE_ITEMS if self.market.language == "en" else {})).get(self.genre)
        if own and rng.random() < 0.7:
            endings = (
                ("", "", " {word}") if self.genre in ("till", "hotel") else ("", "", "", " {period}", " ({month})")
            )
            return string(self.fill(self.words.pick(own) + rng.choice(endings)))
        if rng.random() < 0.02:
            return string(self.value(rng.choice(("period", "code", "web", "month"))))
        kind = "goods" if rng.random() < self._sells_goods else "services"
        parts = [plain(self.words.pick(kind) if rng.random() < 0.7 else self.prose(1, 4))]
        if rng.random() < 0.25:
            parts.insert(rng.randint(0, 1), self.value("word"))
        if rng.random() < (0.45 if kind == "goods" else 0.1):
            parts.append(plain(filled(rng, rng.choice(_SPECIFICATIONS))))
        if rng.random() < 0.35:
            parts.append(self.sentence("qualifiers"))
        if rng.random() < wordiness:
            parts.append(plain(rng.choice(("", "- ", "")) + self.prose(2, rng.choice((5, 10, 22))).lower()))
        return string(joined(parts))
