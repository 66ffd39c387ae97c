import io
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from tabjax.errors import InputError, MissingExtraError
from tabjax.page import Page, no_boxes
from tabjax.readers import images, read
from tests.readers.pdfs import drawn, only_page


def table(canvas):
    for y, row in ((230, ["Größe café", "Qty", "Amount"]), (205, ["Blue paper", "1", "1,204.50"])):
        for x, text in zip((40, 160, 220), row, strict=True):
            canvas.setFont("Helvetica", 13)
            canvas.drawString(x, y, text)
    canvas.line(30, 222, 300, 222)
    canvas.line(216, 195, 216, 245)


PRINTED = only_page(drawn(table), images=True)
PICTURE = Image.fromarray(PRINTED.image)


def saved(picture, kind, **options):
    buffer = io.BytesIO()
    picture.save(buffer, kind, **options)
    return buffer.getvalue()


def scanned(canvas):
    canvas.drawImage(ImageReader(PICTURE), 0, 0, 400, 300)


def stamp(canvas):
    canvas.drawString(20, 20, "Received")


def test_a_scanned_pdf_page_reads_like_the_printed_one():
    typed, page = read(drawn(stamp, lambda canvas: (scanned(canvas), stamp(canvas))))
    assert typed.font_sizes is not None
    assert sorted(page.texts) == sorted([*PRINTED.texts, "Received"])
    np.testing.assert_allclose(page.boxes[[page.texts.index(text) for text in PRINTED.texts]], PRINTED.boxes, atol=2.5)
    np.testing.assert_allclose(page.rules, PRINTED.rules, atol=2)


@pytest.mark.parametrize("angle", [92, 177])
def test_turned_and_skewed_scans(angle):
    page = only_page(saved(PICTURE.crop((0, 60, 660, 260)).rotate(-angle, 3, expand=True, fillcolor=255), "PNG"))
    assert sorted(page.texts) == sorted(PRINTED.texts)
    np.testing.assert_allclose(page.angles, angle, atol=0.3)
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    expected = (PRINTED.boxes[:, :2] + PRINTED.boxes[:, 2:] - (330, 160)) @ [[cos, sin], [-sin, cos]]
    boxes = page.boxes[[page.texts.index(text) for text in PRINTED.texts]]
    np.testing.assert_allclose((boxes[:, :2] + boxes[:, 2:] - (page.width, page.height)) / 2, expected, atol=4)


@pytest.mark.parametrize("size", [(1, 1), (300, 2), (64, 64)])
def test_a_blank_image_is_never_silently_empty(size):
    assert only_page(saved(Image.new("L", size, 255), "PNG")).warnings == ("page 1: OCR found no text",)


def test_a_text_layer_is_used_with_the_rules_of_the_picture():
    def draw(canvas):
        scanned(canvas)
        layer = canvas.beginText(20, 100)
        layer.setTextRenderMode(3)
        layer.textLines("words from an earlier run of OCR\n" * 5)
        canvas.drawText(layer)

    page = only_page(drawn(draw))
    assert (len(page), len(page.drawings)) == (35, 0)
    np.testing.assert_allclose(page.rules, PRINTED.rules, atol=2)


def test_images_reach_ocr_as_a_viewer_shows_them(monkeypatch):
    monkeypatch.setattr(
        images, "scanned_page", lambda image, *_, **__: Page(*image.shape[::-1], (), no_boxes(), image=image)
    )
    turned = Image.Exif()
    turned[0x0112] = 6
    ink = Image.merge("LA", [Image.new("L", PICTURE.size), Image.fromarray(255 - PRINTED.image)])
    for data in (
        saved(PICTURE.rotate(90, expand=True), "JPEG", exif=turned, quality=95),
        saved(PICTURE.convert("CMYK"), "TIFF"),
        saved(Image.fromarray(PRINTED.image.astype(np.uint16) * 257), "PNG"),
        saved(ink, "PNG"),
    ):
        np.testing.assert_allclose(only_page(data, images=True).image, PRINTED.image.astype(int), atol=20)
    frames = saved(PICTURE, "TIFF", save_all=True, append_images=[Image.new("1", (30, 20)), Image.new("L", (50, 40))])
    assert [(page.number, page.width) for page in read(frames, "2-end")] == [(2, 30), (3, 50)]


def test_heic_and_avif(monkeypatch):
    monkeypatch.setattr(images, "scanned_page", lambda image, *_, **__: Page(64, 48, (), no_boxes(), image=image))
    left_half_black = np.tile(np.repeat(np.uint8([0, 255]), 32), (48, 1))
    heic = Path(__file__).with_name("left_half_black.heic").read_bytes()
    for data in (heic, saved(Image.fromarray(left_half_black), "AVIF")):
        np.testing.assert_allclose(only_page(data, images=True).image, left_half_black.astype(int), atol=20)
        with pytest.raises(InputError, match="<bytes>: the image is damaged"):
            only_page(data[:-40])
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(MissingExtraError, match="HEIC photo needs the ocr extra"):
        only_page(heic)


def test_without_the_extra_a_scan_gets_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "tabjax.readers.scan", None)
    for source in (saved(PICTURE, "PNG"), drawn(scanned, lambda canvas: None)):
        with pytest.raises(MissingExtraError, match="<bytes>: reading a scan .* pip install"):
            list(read(source))
    scan, typed = read(drawn(scanned, stamp))
    assert "pip install" in scan.warnings[0] and typed.texts == ("Received",)


def test_ocr_never_says_what_it_left_unread():
    assert "picture" in only_page(drawn(scanned), ocr="never").warnings[0]
    with pytest.raises(InputError, match="only be read by OCR"):
        only_page(saved(PICTURE, "PNG"), ocr="never")
