import pytest

from tabjax.decode.values.texts import (
    clean_iban,
    clean_identifier,
    clean_name,
    could_be_name,
    currency_in,
    iban_is_valid,
    name_goes_on,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("No.:123", "123"), ("#123", "123"), ("Invoice#A-7,", "A-7"), ("Nr.RE-5", "RE-5"), ("N°2024/7", "2024/7"),
        ("č.FV12", "FV12"), ("NO-123", "NO-123"), ("N123", "N123"), ("INV.2024.1", "INV.2024.1"),
        ("FV 7/21", "FV 7/21"), ("#", None), ("发票号码：123", "123"), ("請求書番号Ａ－１２", "A-12"),
        ("第123号", "123"),
        ("Счет №45/1", "45/1"), ("เลขที่IV123", "IV123"), ("١٢٣", "123"),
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


@pytest.mark.parametrize("rest", [" SWIFT: NWBKGB2L", " BIC NWBKGB2L", "\nSwift/BIC NWBKGB2L", ", bic: NWBKGB2L"])
def test_an_iban_ends_at_swift_or_bic(rest):
    # With a wrong checksum, its country's length does not end it.
    assert clean_iban(f"IBAN GB82 WEST 1234 5689 7654 32{rest}") == "GB82WEST12345689765432"


def test_names_lose_labels_and_honorifics():
    assert [clean_name(text) for text in ("名称：青山有限公司", "山田商事 御中")] == ["青山有限公司", "山田商事"]


def test_a_legal_form_alone_belongs_to_the_line_beside_it():
    assert not any(map(could_be_name, ("Sdn. Bhd.", "Kft.", "ООО", "Ltd. Şti.")))
    assert name_goes_on("Kedai Maju", "SDN BHD", 0.1)
    assert name_goes_on("Общество с ограниченной ответственностью", "«Ромашка»", 0.1)
    assert not name_goes_on("Napfény Kft.", "Kiss Anna", 0.9)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("5,00TL", "TRY"), ("Rp.25,000", "IDR"), ("合計1,200円也", "JPY"), ("￥5", "¥"), ("5 руб.", "RUB"),
        ("5 ر.س", "SAR"),
        ("45.000đ", "VND"), ("5 บาท", "THB"), ("US$5", "USD"), ("9.90SR", None), ("All items", None), ("2 đôi", None),
    ],
)  # fmt: skip
def test_currencies_of_other_countries(text, code):
    assert currency_in(text) == code


def test_currencies():
    texts = ("12,00€", "Total (CHF)", "R$ 5", "100 Kč", "$5", "12 pcs")
    assert [currency_in(text) for text in texts] == ["EUR", "CHF", "BRL", "CZK", "$", None]
