from decimal import Decimal

import numpy as np
import pytest
from PIL import Image
from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.utils import ImageReader

from tabjax.page import PaymentCode, no_boxes
from tabjax.readers.payment_codes import code_places, find_codes, parse_code
from tests.readers.pdfs import drawn, only_page

IBAN, NOWHERE = "DE89370400440532013000", (0, 0, 0, 0)
EPC = f"BCD\n002\n1\nSCT\n\nFir Ltd\n{IBAN}\nEUR12.3\n\nRF18539007547034"
SWISS = ["SPC", "0200", "1", "CH4431999123000889012", "S", "Tanne AG", "Weg", "1", "2501", "Biel", "CH", *[""] * 7]
SWISS += ["1949.75", "CHF", *[""] * 7, "QRR", "210000000003139471430009017", "Order 7", "EPD"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (EPC.encode(), ("epc", IBAN, Decimal("12.30"), "EUR", "RF18539007547034", "Fir Ltd")),
        (
            f"BCD\r\n001\r\n3\r\nSCT\r\nCOBADEFF\r\nŁoś\r\n{IBAN}\r\n\r\n\r\n\r\nNo. 7".encode("iso8859-2"),
            ("epc", IBAN, None, None, "No. 7", "Łoś"),
        ),
        (
            "\r\n".join(SWISS).encode(),
            ("swiss_qr", SWISS[3], Decimal("1949.75"), "CHF", "210000000003139471430009017", "Tanne AG"),
        ),
        (
            b"SPD*1.0*ACC:CZ5855000000001265098001+RZBCCZPP*AM:480.50*CC:CZK*RN:A%2AB*X-VS:2026",
            ("spayd", "CZ5855000000001265098001", Decimal("480.5"), "CZK", "2026", "A*B"),
        ),
        (f"SPD*1.0*ACC:{IBAN}*AM:NaN".encode(), ("spayd", IBAN, None, None, None, None)),
    ],
)
def test_each_scheme(content, expected):
    assert parse_code(content) == PaymentCode(*expected, NOWHERE)


@pytest.mark.parametrize("content", [b"", b"BCD", b"SPC\n0200", b"SPD*1.0*AM:5", b"\xff\xfe", b"Ticket 12"])
def test_other_codes_are_no_payments(content):
    assert parse_code(content) is None


def modules(canvas):
    canvas.drawString(30, 250, "Please pay")
    QrCode(EPC, width=90, height=90, qrBorder=0).drawOn(canvas, 200, 100)


def picture(canvas):
    canvas.drawString(30, 250, "Please pay")
    image = Image.fromarray(only_page(drawn(modules), images=True, ocr="never").image).crop((400, 220, 580, 400))
    canvas.drawImage(ImageReader(image), 200, 100, 90, 90)


@pytest.mark.parametrize("draw", [modules, picture])
def test_a_code_on_a_pdf_page(draw):
    (code,) = only_page(drawn(draw), ocr="never").payment_codes
    assert (code.iban, code.amount) == (IBAN, Decimal("12.3"))
    np.testing.assert_allclose(code.box, (200, 110, 290, 200), atol=2)


def test_a_code_on_a_turned_scan():
    scan = Image.fromarray(only_page(drawn(modules), images=True, ocr="never").image).rotate(93, 3, fillcolor=255)
    assert [code.iban for code in find_codes(np.array(scan))] == [IBAN]


def test_a_ruled_table_and_a_wide_picture_are_not_searched():
    sides = np.array([(x, y, x + 30, y) for x in range(0, 300, 30) for y in range(0, 300, 15)], np.float32)
    assert len(code_places(np.array([[0, 0, 200, 60]]), sides)) == len(code_places(no_boxes(), no_boxes())) == 0
