"""Small PDFs for the readers' tests. The page is 400 by 300 points."""

import io

from reportlab.pdfgen.canvas import Canvas

from tabjax.readers import read


def drawn(*pages, **options):
    """A PDF with a page for each function that draws on a reportlab canvas."""
    buffer = io.BytesIO()
    canvas = Canvas(buffer, pagesize=(400, 300), **options)
    for draw in pages:
        canvas.setFont("Helvetica", 10)
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def written(content, page_entries="", characters=None, font_entries="", catalog_entries=""):
    """A one-page PDF with this content stream. `characters` says what codes of its font /F stand for."""
    pairs = [f"<{ord(code):02x}> <{text.encode('utf-16-be').hex()}>" for code, text in (characters or {}).items()]
    cmap = (
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap 1 begincodespacerange <00> <ff> "
        f"endcodespacerange {len(pairs)} beginbfchar {' '.join(pairs)} endbfchar endcmap end end"
    )
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog_entries} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 400 300] >>",
        f"<< /Type /Page /Parent 2 0 R /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> {page_entries} >>",
        f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        f"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica {'/ToUnicode 6 0 R' if pairs else ''} {font_entries} >>",
        f"<< /Length {len(cmap)} >>\nstream\n{cmap}\nendstream",
    ]
    body, offsets = "%PDF-1.4\n", ""
    for number, entry in enumerate(objects, 1):
        offsets += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{entry}\nendobj\n"
    end = f"xref\n0 7\n0000000000 65535 f \n{offsets}trailer << /Size 7 /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF"
    return (body + end).encode("latin-1")


def only_page(source, **options):
    (page,) = read(source, **options)
    return page
