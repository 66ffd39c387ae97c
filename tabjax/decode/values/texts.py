"""Identifiers, bank details, currencies and names, cleaned of what is printed around them."""

from __future__ import annotations

import re

from stdnum import numdb
from stdnum.iso7064 import mod_97_10

from tabjax.decode.values.numbers import narrow, plain

_CODES = (
    "AED ARS AUD BAM BDT BGN BHD BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP GHS HKD HRK HUF IDR ILS INR IQD ISK JOD "
    "JPY KES KRW KWD LKR LYD MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TND TRY TWD "
    "TZS UAH UGX USD UYU VND XAF XOF ZAR AZN BYN GEL KZT MDL MKD"
)
THREE_DECIMAL_CURRENCIES = frozenset({"BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"})
# A sign that several currencies share stands for itself.
_CURRENCIES = {code: code for code in _CODES.split()} | {
    "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "KČ": "CZK", "ZŁ": "PLN", "FT": "HUF", "LEI": "RON",
    "₹": "INR", "₽": "RUB", "₺": "TRY", "₴": "UAH", "₪": "ILS", "₩": "KRW", "₫": "VND", "₱": "PHP", "₦": "NGN",
    "฿": "THB", "RP": "IDR", "RM": "MYR", "FR": "CHF", "SFR": "CHF", "R$": "BRL", "US$": "USD", "A$": "AUD",
    "AU$": "AUD", "C$": "CAD", "CA$": "CAD", "NZ$": "NZD", "S$": "SGD", "HK$": "HKD", "MX$": "MXN",
    "NT$": "TWD", "S/": "PEN", "TL": "TRY", "LEK": "ALL", "LEKË": "ALL", "KSH": "KES", "TSH": "TZS", "KD": "KWD",
    "Đ": "VND", "VNĐ": "VND", "ĐỒNG": "VND", "RUPIAH": "IDR", "RINGGIT": "MYR", "FORINT": "HUF", "BAHT": "THB",
    "NIS": "ILS", "RMB": "CNY", "人民币": "CNY", "新台幣": "TWD", "新臺幣": "TWD", "円": "JPY", "원": "KRW",
    "РУБ": "RUB", "РУБЛЕЙ": "RUB", "ГРН": "UAH", "ЛВ": "BGN", "ЛЕВА": "BGN", "ЕВРО": "EUR", "ΕΥΡΏ": "EUR", "₸": "KZT",
    "Р.": "RUB", "ДИН": "RSD", "РСД": "RSD",
    "ر.س": "SAR", "د.إ": "AED", "ج.م": "EGP", "ر.ق": "QAR", "د.ك": "KWD", "د.ب": "BHD", "ر.ع": "OMR", "د.أ": "JOD",
    "د.ت": "TND", "د.م": "MAD", 'ש"ח': "ILS", "ש״ח": "ILS", "บาท": "THB", "रु": "INR", "रुपये": "INR",
    "$": "$", "¥": "¥", "元": "元", "KR": "kr", "RS": "Rs", "ريال": "ريال", "درهم": "درهم",
}  # fmt: skip
_UNSPACED = "\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3"  # Kana, Han and Hangul, whose words touch.
_LETTER = rf"[^\W\d_{_UNSPACED}]"
_WORD_EDGE = rf"(?:(?<!{_LETTER})|(?!{_LETTER}))"
_CURRENCY = re.compile(
    rf"{_WORD_EDGE}(?:{'|'.join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))}){_WORD_EDGE}"
)
_ID_LABEL = re.compile(
    r"^(?:[^\W\d_][^\d:#]*[:#]+|[^\d]*?\b(?:no|nr|nro|núm|num|n|č|c|čís)\.(?:[°º])?|n\.?[°º]|[^\d]*?№|#|"
    r"\D*(?:[号號][码碼]|[番编編单單][号號]|번호|เลขที่|رقم)|第)[\s.:#_]*(?=\w)",
    re.IGNORECASE,
)
_LEGAL_FORM = (
    r"(?:g?mbh|ag|kg|se|ug|e\.? ?v|inc|llc|llp|ltda?|limited|plc|corp(?:oration)?|company|co|[bn]\.?v|s\.?a\.?s?|"
    r"s\.?l|s\.?[ap]?\.?r\.?l|s\.?p\.?a|s\.? ?r\.? ?o|a\.? ?s|(?:sp\. ?z )?o\. ?o|oyj?|ab|aps|a/s|asa|"
    r"kft|[nz]y?rt|bt|a\.? ?ş|(?:ltd\.? ?)?şti|(?:sdn\.? ?)?bhd|berhad|tbk|p[tv][ety]\.? ltd|jsc|(?:j\.)?d\.? ?o\.? ?o|"
    r"d\.d|oü|e?hf|sh\.?p\.?k|е?оод|е?ад|α\.?ε|ε\.?π\.?ε|ι\.?κ\.?ε|בע[\"״]מ|ذ\.م\.م|จำกัด|(?:股份)?有限(?:责任)?公司|"
    r"株式会社|주식회사)\.?"
)
_LEADING_LEGAL_FORM = (
    r"(?:pt|cv|uab|sia|ооо|[зоп]?ао|ип|тов|фоп|(?:株式|有限|合同)会社|주식회사|\(주\)|บริษัท|شركة|"
    r"công ty(?: tnhh| cổ phần)?|общество с ограниченной ответственностью|товариство з обмеженою відповідальністю)\.?"
)
_HONORIFIC = re.compile(r"(?<=\S) ?(?:御中|様|귀하|귀중)$")
_IBAN_START = re.compile(r"[A-Z]{2} ?\d\d")


def currency_in(text: str) -> str | None:
    """The ISO 4217 code of the first currency in `text`, or the sign itself where currencies share it."""
    match = _CURRENCY.search(plain(text).upper())
    return _CURRENCIES[match[0]] if match else None


def is_currency(word: str) -> bool:
    bare = plain(word).upper().strip("-()")
    return bare in _CURRENCIES or bare.strip("-().") in _CURRENCIES


def clean_identifier(text: str) -> str | None:
    """`text` without a label or punctuation that touches it: "No.:123," gives "123"."""
    return re.sub(r"^[\W_]+|[\W_号號호]+$", "", _ID_LABEL.sub("", " ".join(narrow(text).split()))) or None


def clean_name(text: str) -> str | None:
    text = re.sub(
        r"^(?:(?:[^\W\d_]{2,} ){0,2}[^\W\d_]{2,} ?[:：]|名? ?[称稱][:：])\s*(?=\w)", "", " ".join(text.split())
    )
    return _HONORIFIC.sub("", text).strip(" ,;:：|•·-–—_") or None


def could_be_name(text: str) -> bool:
    """False for a number, a legal form alone, or a sentence."""
    has_letters = sum(map(str.isalpha, text)) > 1
    most_words = 20 if text.lower().startswith("công ty") else 10  # Vietnamese spaces its syllables.
    is_form = re.fullmatch(f"{_LEGAL_FORM}|{_LEADING_LEGAL_FORM}", text, re.IGNORECASE)
    return has_letters and len(text.split()) <= most_words and not is_form


def has_legal_form(name: str) -> bool:
    return bool(re.search(rf"(?:^|\W){_LEGAL_FORM}\W*$|^{_LEADING_LEGAL_FORM}(?![a-zа-я])", name, re.IGNORECASE))


def name_goes_on(upper: str, lower: str, probability: float) -> bool:
    """Whether two lines are one name, and not a firm and a person. `probability` is that of the less likely line."""
    if re.search(r"(?:[&,-]|\b(?:and|und|et|of|für|de))$", upper) or lower.startswith("&"):
        return True
    if re.fullmatch(_LEGAL_FORM, lower, re.IGNORECASE) or re.fullmatch(_LEADING_LEGAL_FORM, upper, re.IGNORECASE):
        return True
    upper_ends, lower_ends = (re.search(rf"\b{_LEGAL_FORM}\W*$", line, re.IGNORECASE) for line in (upper, lower))
    return not upper_ends and probability > (0.55 if lower_ends else 0.85)


def clean_address(text: str) -> str | None:
    return ", ".join(filter(None, map(clean_name, text.splitlines()))) or None


def clean_iban(text: str) -> str | None:
    """Letters and digits from the country code on. A wrong checksum is for the checks to report."""
    text = re.sub(r"^.*IBAN", "", text.upper(), flags=re.DOTALL)
    text = re.sub(r"\s(?:SWIFT|BIC)\b.*", "", text, flags=re.DOTALL)
    start = _IBAN_START.search(text)
    compact = re.sub(r"[^A-Z0-9]", "", text[start.start() if start else 0 :])
    cut = compact[: iban_length(compact)]
    if iban_is_valid(cut):
        return cut
    return compact if start and len(compact) >= 12 and "XXXX" not in compact else None


def iban_length(iban: str) -> int | None:
    """The length of IBANs in the country that `iban` begins with."""
    structure = numdb.get("iban").info(iban[:2])[0][1].get("bban") if len(iban) >= 2 else None
    return 4 + sum(map(int, re.findall(r"\d+", structure))) if structure else None


def iban_is_valid(iban: str) -> bool:
    return len(iban) == iban_length(iban) and mod_97_10.is_valid(iban[4:] + iban[:4])
