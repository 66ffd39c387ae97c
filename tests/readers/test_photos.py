import io

import cv2
import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from tabjax.readers.keystone import without_keystone
from tabjax.readers.photos import flattened, sheet_corners
from tests.readers.pdfs import drawn, only_page

FRAME = np.float32([[0, 0], [800, 0], [800, 600], [0, 600]])
TILTED = np.float32([[170, 90], [860, 150], [900, 640], [90, 720]])


def grid(canvas):
    canvas.grid(range(40, 361, 80), range(40, 261, 44))


def prices(canvas):
    canvas.setFont("Helvetica", 14)
    for x, y, text in ((30, 260, "Paper"), (320, 260, "12.50"), (30, 30, "Total"), (320, 30, "98.10")):
        canvas.drawString(x, y, text)


def scan_of(draw):
    return only_page(drawn(draw), images=True, ocr="never").image


def photographed(scan, corners, ground=90):
    warp = cv2.getPerspectiveTransform(FRAME, np.float32(corners))
    photo = cv2.warpPerspective(scan, warp, (1000, 800), borderValue=ground) * np.linspace(0.7, 0.95, 1000)
    return (photo + np.random.default_rng(0).normal(0, 2, photo.shape)).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("ground", [30, 120, 215])
@pytest.mark.parametrize("corners", [TILTED, [[150, -30], [930, 110], [850, 700], [60, 640]]])
def test_the_sheets_corners_are_found(corners, ground):
    np.testing.assert_allclose(sheet_corners(photographed(scan_of(grid), corners, ground)), corners, atol=8)


@pytest.mark.parametrize("in_pdf", [False, True])
def test_a_photo_reads_like_the_flat_page(in_pdf):
    photo, file = Image.fromarray(photographed(scan_of(prices), TILTED)), io.BytesIO()
    photo.save(file, "PNG")
    source = drawn(lambda canvas: canvas.drawImage(ImageReader(photo), 0, 0, 400, 300)) if in_pdf else file
    flat, page = only_page(drawn(prices)), only_page(source, images=True)
    assert sorted(page.texts) == sorted(flat.texts)
    boxes = page.boxes[[page.texts.index(text) for text in flat.texts]] / ((page.width, page.height) * 2)
    np.testing.assert_allclose(boxes, flat.boxes / ((400, 300) * 2), atol=0.015)
    assert page.image.shape[1] / page.image.shape[0] == pytest.approx(page.width / page.height)


def test_scans_keep_their_pixels():
    scan = scan_of(grid)
    banded = np.vstack([np.full((90, 800), 60, np.uint8), scan])
    skewed = np.array(Image.fromarray(scan).rotate(3, 3, expand=True, fillcolor=255))
    for image in (scan, banded, skewed, np.pad(scan, 25)):
        assert flattened(image) is image


def test_text_beside_a_white_panel_is_not_cropped_away():
    def draw(canvas):
        canvas.setFillGray(0.8)
        canvas.rect(0, 0, 400, 300, stroke=0, fill=1)
        canvas.setFillGray(1)
        canvas.rect(100, 40, 200, 150, stroke=0, fill=1)
        canvas.setFillGray(0)
        canvas.setFont("Helvetica", 16)
        canvas.drawString(100, 250, "Invoice 4711")

    scan = scan_of(draw)
    assert sheet_corners(scan) is not None
    assert (flattened(scan) < 100).sum() > 0.8 * (scan < 100).sum()


def test_without_edges_the_print_tells_the_perspective():
    flat = without_keystone(photographed(scan_of(grid), [[130, 80], [880, 130], [920, 690], [80, 730]], ground=255))
    ink = cv2.morphologyEx(flat, cv2.MORPH_BLACKHAT, np.ones((9, 9), np.uint8)) > 60
    outline = max(cv2.findContours(ink.astype(np.uint8), cv2.RETR_EXTERNAL, 1)[0], key=cv2.contourArea)
    _, _, width, height = cv2.boundingRect(outline)
    assert cv2.contourArea(outline) > 0.975 * width * height
