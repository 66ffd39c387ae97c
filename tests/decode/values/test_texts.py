import pytest

from tabjax.decode.values.texts import clean_iban, clean_identifier, currency_in, iban_is_valid


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("No.:123", "123"), ("#123", "123"), ("Invoice#A-7,", "A-7"), ("Nr.RE-5", "RE-5"), ("N°2024/7", "2024/7"),
        ("č.FV12", "FV12"), ("NO-123", "NO-123"), ("N123", "N123"), ("INV.2024.1", "INV.2024.1"),
        ("FV 7/21", "FV 7/21"), ("#", None),
    ],
)  # fmt: skip
def test_identifiers_lose_their_labels(text, value):
    assert clean_identifier(text) == value


def test_iban():
    valid = "GB82WEST12345698765432"
    assert clean_iban("IBAN:GB82 WEST 1234 5698 7654 32, BIC") == valid
    assert iban_is_valid(valid)
    assert not iban_is_valid(valid.replace("98", "89"))
    assert clean_iban("GB82 WEST 1234 5689 7654 32") == valid.replace("98", "89")
    assert clean_iban("12345678") is None


def test_currencies():
    texts = ("12,00€", "Total (CHF)", "R$ 5", "100 Kč", "$5", "12 pcs")
    assert [currency_in(text) for text in texts] == ["EUR", "CHF", "BRL", "CZK", "$", None]
