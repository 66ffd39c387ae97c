"""Words for a report: sentences, titles, row labels and names, in one language."""

from __future__ import annotations

import datetime
import functools
import importlib
import random
import re
import string

import babel

from tabjax.synth.fonts import choose_family, covers
from tabjax.synth.reports.corpora import Corpora

# Per language: its word list's locale, small words, then "table", "figure", "source", "note", "total", "page".
_LANGUAGES = {
    "en": ("en_US", "the of the and to in a for of by with on is as that from", "Table Figure Source Note Total Page"),
    "de": ("de_DE", "der die das und in von zu mit für im den", "Tabelle Abbildung Quelle Hinweis Insgesamt Seite"),
    "fr": ("fr_FR", "de la le les et des du en à pour par dans", "Tableau Graphique Source Note Ensemble Page"),
    "es": ("es_ES", "de la el los y en del por para con las", "Cuadro Gráfico Fuente Nota Total Página"),
    "it": ("it_IT", "di il la e in per del con delle dei a", "Tabella Figura Fonte Nota Totale Pagina"),
    "nl": ("nl_NL", "de het van en in op voor met een per", "Tabel Figuur Bron Opmerking Totaal Pagina"),
    "pl": ("pl_PL", "i w na z do o od dla oraz według", "Tabela Wykres Źródło Uwaga Ogółem Strona"),
    "cs": ("cs_CZ", "a v na z do o pro podle se k", "Tabulka Graf Zdroj Poznámka Celkem Strana"),
    "ru": ("ru_RU", "и в на с по для от из к о", "Таблица Рисунок Источник Примечание Итого Страница"),
    "el": ("el_GR", "και το της των με για από σε", "Πίνακας Σχήμα Πηγή Σημείωση Σύνολο Σελίδα"),
    "ja": ("ja_JP", "の に を は が と で", "表 図 出典 注 合計 ページ"),
    "zh": ("zh_CN", "的 和 在 与 对 是", "表 图 来源 注 合计 页"),
}  # fmt: skip
_UNSPACED = ("ja", "zh")
_EXTRA_LETTERS = {
    "pl": "ąćęłńśźżŁŚŹŻ", "cs": "čďěňřťůČŘ", "ru": "жяЖЯ", "el": "αωάώΩ", "ja": "の図合計。", "zh": "图来计页。",
}  # fmt: skip
_NOUNS = """
income revenue expenses assets liabilities equity cash tax interest sales costs profit loss margin capital debt loans
deposits reserves dividends shares earnings investment depreciation inventory receivables payables grants funding budget
expenditure population households students schools teachers patients cases deaths children adults women men workers
employment wages prices exports imports production consumption energy emissions water waste land transport housing
education health services industry agriculture construction trade sector region district country age rate ratio share
index score level change growth difference average estimate sample size error weight dose exposure treatment control
response outcome risk model method baseline accuracy precision time duration period year quarter category type group
status source program project activity measure indicator target result value amount number volume area length capacity
temperature concentration frequency coverage participation assessment requirements compliance applications payments
benefits contributions operations equipment property facilities research development management policy survey data
""".split()  # fmt: skip  # noqa: SIM905
_ADJECTIVES = """
total net gross other current annual average mean median public private national regional local federal foreign domestic
operating financial general primary secondary higher lower estimated adjusted reported expected actual standard relative
long-term short-term non-current full-time urban rural direct indirect eligible weighted cumulative maximum minimum new
deferred accrued initial final overall social economic clinical technical environmental administrative
""".split()  # fmt: skip  # noqa: SIM905
UNITS = (
    "%", "%", "(%)", "(%)", "$m", "£m", "€m", "£000", "$'000", "US$ million", "EUR", "(n)", "(kg)", "(mg/L)", "(years)",
    "(in thousands)", "(millions)", "(per 1,000)", "(ms)", "(km²)", "GWh", "tonnes", "(days)", "(€ bn)", "(N = 214)",
)  # fmt: skip


@functools.cache
def _vocabulary(language: str) -> tuple[list[str], list[str], list[str], list[str], list[str]]:
    """Words, countries, months, given names and surnames."""
    name = _LANGUAGES[language][0]
    words = importlib.import_module(f"faker.providers.lorem.{name}").Provider.word_list
    people = importlib.import_module(f"faker.providers.person.{name}").Provider
    locale = babel.Locale(language)
    countries = sorted(name for code, name in locale.territories.items() if code.isalpha() and len(name) < 24)
    surnames = getattr(people, "unisex_last_names", people.last_names)
    months = list(locale.months["format"]["wide"].values())
    # Some providers build their lists from sets, whose order changes from run to run.
    words = [word for word in words if len(word) > 2 or language in _UNSPACED]
    return words, countries, months, sorted(people.first_names), sorted(surnames)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Wording:
    def __init__(self, rng: random.Random, corpora: Corpora) -> None:
        self.rng, self.corpora = rng, corpora
        language = "en" if rng.random() < 0.76 else rng.choice((*sorted(_LANGUAGES), *_UNSPACED))
        letters = _EXTRA_LETTERS.get(language, "")
        if not covers(choose_family(rng, letters), letters):
            language = "en"
        self.english, self.unspaced = language == "en", language in _UNSPACED
        self.letters = _EXTRA_LETTERS.get(language, "")
        _, small, terms = _LANGUAGES[language]
        self._small = small.split()
        self.table, self.figure, self.source, self.note, self.total, self.page = terms.split()
        self._words, self.countries, self.months, self._given_names, self._surnames = _vocabulary(language)

    def word(self) -> str:
        return self.rng.choice(_NOUNS if self.english and self.rng.random() < 0.7 else self._words)

    def phrase(self, least: int = 1, most: int = 4) -> str:
        """A noun phrase with a capital, more often short than long."""
        rng = self.rng
        count = min(rng.randint(least, most), rng.randint(least, most + 1))
        words: list[str] = []
        for i in range(count):
            if 0 < i < count - 1 and words[-1] not in self._small and rng.random() < 0.4:
                words.append(rng.choice(self._small))
            elif self.english and i < count - 1 and rng.random() < 0.45:
                words.append(rng.choice(_ADJECTIVES))
            else:
                words.append(self.word())
        if self.unspaced:
            # Lines break at spaces only, so a long phrase keeps some.
            words = ["".join(words[i : i + 3]) for i in range(0, count, 3)]
        return capitalised(" ".join(words))

    def row_label(self, most: int) -> str:
        if self.english and self.corpora.row_labels and self.rng.random() < 0.35:
            label = self.rng.choice(self.corpora.row_labels)
            if label.count(" ") < most:
                return label
        return self.phrase(1, most) + (f" ({self.acronym()})" if self.rng.random() < 0.05 else "")

    def prose(self, count: int) -> str:
        """Exactly `count` words of running text."""
        words: list[str] = []
        real = self.english and self.corpora.paragraphs and self.rng.random() < 0.55
        while len(words) < count:
            words += self.rng.choice(self.corpora.paragraphs).split() if real else self._sentence()
        text = " ".join(words[:count]).rstrip(".,;:") + "."
        return re.sub(r"(?<=[^ -~])[.,]", "。", text) if self.unspaced else text

    def _sentence(self) -> list[str]:
        rng = self.rng
        words = []
        for _ in range(rng.randint(6, 26)):
            draw = rng.random()
            if draw < 0.36:
                words.append(rng.choice(self._small))
            elif draw < 0.94:
                word = self.word() if draw < 0.7 else rng.choice(self._words)
                words.append(word + ("," if rng.random() < 0.08 else ""))
            else:
                figure = f"{rng.uniform(0, 99):.1f}"
                words.append(rng.choice((figure, f"{figure}%", f"({figure})", str(self.year()), self.acronym())))
        return [capitalised(words[0]), *words[1:-1], words[-1].rstrip(",") + "."]

    def year(self) -> int:
        return self.rng.randint(1975, 2027)

    def date(self, style: int) -> str:
        day = datetime.date(self.year(), self.rng.randint(1, 12), self.rng.randint(1, 28))
        month = self.months[day.month - 1]
        return (
            f"{month} {day.day}, {day.year}", f"{day.day} {month} {day.year}", day.isoformat(), f"{day:%d.%m.%Y}",
            f"{day:%m/%d/%y}", f"{month[:3]} {day.year}",
        )[style % 6]  # fmt: skip

    def acronym(self) -> str:
        return "".join(self.rng.choices(string.ascii_uppercase, k=self.rng.randint(2, 5)))

    def surname(self) -> str:
        return self.rng.choice(self._surnames)

    def person(self) -> str:
        return f"{self.rng.choice(self._given_names)} {self.surname()}"

    def series(self, count: int, most_words: int) -> list[str]:
        """`count` labels of one kind, for rows, columns or an axis."""
        rng = self.rng
        year, step, start = self.year(), rng.choice((1, 1, 1, -1, -1, 5)), rng.randint(0, 11)
        width, dash = rng.choice((5, 10, 25, 100)), rng.choice(("-", "–", " - ", " to "))
        suffix, stem = rng.choice(("", "", f" {self.word()}")), self.phrase(1, 1)
        places = sorted(rng.choices(self.countries, k=count))
        kinds = (
            (9, lambda i: self.row_label(most_words)),
            (2.5, lambda i: places[i]),
            (2.5, lambda i: str(year + step * i)),
            (0.5, lambda i: f"{year + i}{dash.strip() if len(dash) < 4 else '/'}{(year + i + 1) % 100:02}"),
            (0.6, lambda i: self.months[(start + i) % 12][: 3 if start % 2 else None]),
            (0.5, lambda i: f"Q{i % 4 + 1} {year + i // 4}"),
            (1, lambda i: f"{width * i}{dash}{width * (i + 1) - 1}{suffix}"),
            (0.7, lambda i: self.acronym()),
            (0.6, lambda i: f"{stem} {i + 1 if start % 2 else string.ascii_uppercase[i % 26]}"),
            (0.5, lambda i: str((i + 1) * (width if start % 2 else 1))),
            (0.5, lambda i: f"{i + 1}{'.' * (start % 2)} {self.phrase(1, most_words)}"),
            (0.4, lambda i: f"{self.surname()} et al. ({self.year()})" if most_words > 2 else self.surname()),
            (0.4, lambda i: self.date(start)),
        )
        [(_, label)] = rng.choices(kinds, [weight for weight, _ in kinds])
        return [label(i) for i in range(count)]
