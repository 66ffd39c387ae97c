"""Renders one-page PDFs as flat scans and as phone photos, to measure what a photo loses against a scan.

    python benchmarks/photos.py CHECKS/invoices OUT --count=12

NAME.pdf gives OUT/scans/NAME.png and OUT/photos/NAME.jpg, and its truth is copied to OUT/truth. A photo shows the
sheet turned and tilted on a grained ground, in uneven light, with blur, noise and JPEG artefacts.
"""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

import cv2
import numpy as np
import pypdfium2 as pdfium
from jaxtyping import UInt8

SIZE = 1950, 2600  # Five megapixels.


def photographed(scan: UInt8[np.ndarray, "y x"], random: np.random.Generator) -> UInt8[np.ndarray, "y2 x2"]:
    height, width = scan.shape
    size = SIZE if height >= width else SIZE[::-1]
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    sheet = np.column_stack([corners - (width / 2, height / 2), np.zeros(4)]) / max(scan.shape)
    turned = sheet @ cv2.Rodrigues(np.radians(random.uniform(-1, 1, 3) * (22, 18, 8)))[0].T
    seen = turned[:, :2] / (1.3 + turned[:, 2:])
    seen = seen * random.uniform(0.8, 1.02) / np.abs(seen / size * 2).max() + np.divide(size, 2)
    warp = cv2.getPerspectiveTransform(corners, seen.astype(np.float32))

    def smooth_noise(columns: int, rows: int) -> np.ndarray:
        return cv2.resize(random.standard_normal((rows, columns)), size, interpolation=cv2.INTER_CUBIC)

    ground = random.uniform(40, 190) + 7 * smooth_noise(8, 300)
    cover = cv2.warpPerspective(np.ones(scan.shape), warp, size)
    photo = cv2.warpPerspective(20 + 0.85 * scan, warp, size) + (1 - cover) * ground
    photo = cv2.GaussianBlur(photo * (0.85 + 0.08 * smooth_noise(3, 3)), (0, 0), random.uniform(0.6, 1.1))
    return (photo + 3 * random.standard_normal(photo.shape)).clip(0, 255).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of PDFs, with NAME.truth.json beside each")
    parser.add_argument("output", type=Path)
    parser.add_argument("--count", type=int, default=12, help="how many, spread evenly over the folder")
    options = parser.parse_args()
    if not (pdfs := [pdf for pdf in sorted(options.pdfs.glob("*.pdf")) if len(pdfium.PdfDocument(pdf)) == 1]):
        parser.error(f"{options.pdfs} holds no PDF of one page")
    for folder in ("scans", "photos", "truth"):
        (options.output / folder).mkdir(parents=True, exist_ok=True)
    for index in np.unique(np.linspace(0, len(pdfs) - 1, options.count).astype(int)).tolist():
        pdf = pdfs[index]
        with pdfium.PdfDocument(pdf) as document:
            document.init_forms()
            scan = np.array(document[0].render(200 / 72, grayscale=True).to_pil().convert("L"))
        photo = photographed(scan, np.random.default_rng(index))
        cv2.imwrite(str(options.output / "scans" / f"{pdf.stem}.png"), scan)
        cv2.imwrite(str(options.output / "photos" / f"{pdf.stem}.jpg"), photo, [cv2.IMWRITE_JPEG_QUALITY, 80])
        shutil.copy(pdf.with_suffix(".truth.json"), options.output / "truth")


if __name__ == "__main__":
    main()
