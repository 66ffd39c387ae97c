"""Which of a PDF page's glyphs a viewer shows.

Geometry and colours name the suspects. Only a page that has some is rendered, with and without them, since
transparency, masks and the shapes of paths decide the rest.
"""

from __future__ import annotations

import ctypes
import dataclasses
import itertools

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Bool, Float, Int

from tabjax.page import hull
from tabjax.readers.pdf_calls import Handle, unchecked
from tabjax.readers.pdf_glyphs import Glyphs
from tabjax.readers.pdf_graphics import GRADIENT, PICTURE, Graphics, box_array, object_bounds, text_box, text_clips
from tabjax.readers.pdf_rendering import cutout, left_out

_ALIKE = 6  # Levels of 255 by which two colours may differ and look the same.
_SCALE = 1.5  # Pixels a point.
_COPY_DISTANCE = 8  # Text objects. pdfium looks no further for copies.
_MOST_PAIRS = 2_000_000  # Of glyphs and areas, compared at once.
_fill_colour, _render_mode = unchecked(raw.FPDFPageObj_GetFillColor), unchecked(raw.FPDFTextObj_GetTextRenderMode)


@dataclasses.dataclass(frozen=True)
class Visible:
    glyphs: Glyphs
    overwritten: str  # Hidden glyphs that other text is printed over.


def visible_glyphs(pdf_page: pdfium.PdfPage, glyphs: Glyphs, graphics: Graphics) -> Visible:
    """Without text that is clipped away, covered, or of the colour behind it. A scan's layer of OCR text stays."""
    items, run_item = np.unique(glyphs.runs.objects, return_inverse=True)
    handles = list(map(Handle, items.tolist()))
    order = np.array([graphics.text_order.get(item, 0) for item in items.tolist()])[run_item]
    if (clips := text_clips(handles, graphics, glyphs.to_display)) is not None:
        glyphs = _within_clips(glyphs, clips[run_item], order)

    areas = np.array(graphics.areas, np.float32).reshape(-1, 9)
    suspects = _camouflaged(glyphs.runs.boxes, _colours(handles)[run_item], order, areas)[glyphs.run]
    under_fill, under_picture = _covered(glyphs, order, areas)
    if not (suspects.any() or under_fill.any() or under_picture.any()):
        return Visible(glyphs, "")
    if under_picture.mean() > 0.5:
        under_picture[:] = False  # Scanners may put their OCR text under the picture.
    chosen = np.flatnonzero(suspects | under_fill | under_picture)
    if not len(chosen):
        return Visible(glyphs, "")
    unseen, blank = _rendered(pdf_page, glyphs, chosen)
    unseen[unseen & ~blank] = ~_repainted(glyphs, chosen[unseen & ~blank], graphics)
    chosen, blank = chosen[unseen], blank[unseen]
    boxes, others = glyphs.boxes[chosen], np.delete(glyphs.boxes, chosen, 0)
    centres, reach = (boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]) * (0.3, 0)
    overprinted = _in_any(centres - reach, others) | _in_any(centres + reach, others)
    # Unseen text in the place of other ink spells out a picture of text, or its outlines.
    spelling = ~blank & ~under_fill[chosen] & (under_picture[chosen] | _in_any(centres, box_array(graphics.curves)))
    # A word that shows in part stays whole, unless the rest was typed over.
    runs, lengths = glyphs.run[chosen], np.bincount(glyphs.run)
    unseen_runs = np.bincount(runs, minlength=len(lengths)) == lengths
    unseen_runs &= 2 * np.bincount(runs[spelling & ~overprinted], minlength=len(lengths)) <= lengths
    retyped = np.isin(runs, runs[overprinted & ~suspects[chosen]])
    # Where a retyped glyph equals the one under it, pdfium reports only the covered one.
    hidden = np.where(retyped, blank | overprinted | ~_twinned(glyphs, chosen, retyped, graphics), unseen_runs[runs])
    if hidden.sum() == len(glyphs):
        return Visible(glyphs, "")  # Nothing shows, so nothing contradicts it.
    kept = np.delete(np.arange(len(glyphs)), chosen[hidden])
    return Visible(glyphs.take(kept), _overwritten(glyphs, chosen[hidden & retyped], kept))


def _twinned(
    glyphs: Glyphs, chosen: Int[np.ndarray, " chosen"], asked: Bool[np.ndarray, " chosen"], graphics: Graphics
) -> Bool[np.ndarray, " chosen"]:
    """Whether a glyph lies within the text that is painted next, which may thus have a glyph in its place."""
    painted, twinned = list(graphics.text_order), np.zeros(len(chosen), bool)
    for index, item in zip(np.flatnonzero(asked).tolist(), glyphs.objects(chosen[asked]).tolist(), strict=True):
        later = painted[graphics.text_order.get(item, len(painted)) + 1 :][:_COPY_DISTANCE]
        boxes = box_array([text_box(other, graphics, glyphs.to_display) for other in later])
        twinned[index] = _contains(glyphs.ink(chosen[index : index + 1]).reshape(2, 2).mean(0)[None], boxes).any()
    return twinned


def _repainted(glyphs: Glyphs, chosen: Int[np.ndarray, " chosen"], graphics: Graphics) -> Bool[np.ndarray, " chosen"]:
    """Whether a glyph's text is painted again in its place, as over a shadow. pdfium reports only the first copy."""
    painted, reported = list(graphics.text_order), set(glyphs.runs.objects.tolist())
    items, repainted = glyphs.objects(chosen), []
    for item in set(items.tolist()) & graphics.text_order.keys():
        box = np.array(object_bounds(Handle(item)))
        later = painted[graphics.text_order[item] + 1 :][:_COPY_DISTANCE]
        copies = np.array([object_bounds(Handle(other)) for other in later if other not in reported]).reshape(-1, 4)
        if (np.abs(copies - box).max(1) < 0.5 * min(box[2:] - box[:2])).any():
            repainted.append(item)
    return np.isin(items, repainted)


def _overwritten(glyphs: Glyphs, covered: Int[np.ndarray, " covered"], kept: Int[np.ndarray, " kept"]) -> str:
    """The covered digits in whose place other digits stand, as on a document that was altered."""
    digits = (glyphs.codes >= ord("0")) & (glyphs.codes <= ord("9"))
    covered, kept = covered[digits[covered]], kept[digits[kept]]
    centres, changed = (glyphs.boxes[covered, :2] + glyphs.boxes[covered, 2:]) / 2, np.zeros(len(covered), bool)
    for digit in np.unique(glyphs.codes[covered]).tolist():
        mine, same = glyphs.codes[covered] == digit, glyphs.codes[kept] == digit
        changed[mine] = _in_any(centres[mine], glyphs.boxes[kept[~same]])
        changed[mine] &= ~_in_any(centres[mine], glyphs.boxes[kept[same]])
    if not changed.any():
        return ""
    return "".join(map(chr, glyphs.codes[glyphs.run == glyphs.run[covered[changed][0]]].clip(32, 0xD7FF).tolist()))


def _within_clips(glyphs: Glyphs, clips: Float[np.ndarray, "run 4"], order: Int[np.ndarray, " run"]) -> Glyphs:
    """Without the lines that lie outside their clipping box. A line that starts inside is squeezed into it.

    Spreadsheets clip a long text at the edge of its cell. All of it is that cell's value, and none the next one's.
    """
    boxes = glyphs.runs.boxes
    slack = 0.3 * glyphs.runs.sizes[:, None]
    cut = ((boxes[:, :2] < clips[:, :2] - slack) | (boxes[:, 2:] > clips[:, 2:] + slack)).any(1)
    if not cut.any():
        return glyphs
    centres = (glyphs.boxes[:, :2] + glyphs.boxes[:, 2:]) / 2
    kept, glyph_boxes, run_boxes = np.ones(len(glyphs), bool), glyphs.boxes.copy(), boxes.copy()
    sizes, runs = glyphs.runs.sizes, glyphs.runs
    lines = np.column_stack([clips, runs.quarters, np.where(runs.quarters < 0, order, runs.baselines.round())])
    _, line_of_run = np.unique(lines, axis=0, return_inverse=True)
    line_of_glyph = line_of_run[glyphs.run]
    for line in np.unique(line_of_run[cut]).tolist():
        members = np.flatnonzero(line_of_glyph == line)
        run = glyphs.run[members[0]]
        clip, along = clips[run], runs.quarters[run] % 2
        inside = ((centres[members] >= clip[:2]) & (centres[members] <= clip[2:])).all(1)
        if runs.quarters[run] < 0 or not inside.any():
            kept[members] = inside.any()
            continue
        # What is far from the last glyph that shows is other text, not its continuation.
        members, inside = (array[np.argsort(centres[members, along])] for array in (members, inside))
        gaps = glyph_boxes[members[1:], along] - glyph_boxes[members[:-1], along + 2]
        phrase = np.append(0, np.cumsum(gaps > 0.8 * sizes[run]))
        kept[members] = np.isin(phrase, phrase[inside])
        for number in np.intersect1d(phrase[inside], phrase[~inside]).tolist():
            squeezed = members[phrase == number]
            start, end = glyph_boxes[squeezed[0], along], glyph_boxes[squeezed[-1], along + 2]
            margin = min(0.3 * sizes[run], 0.1 * (clip[along + 2] - clip[along]))
            target = max(start, clip[along] + margin * (start < clip[along])), min(end, clip[along + 2] - margin)
            for array, rows in ((glyph_boxes, squeezed), (run_boxes, np.unique(glyphs.run[squeezed]))):
                array[rows, along::2] = np.interp(array[rows, along::2], (start, end), target)
    return glyphs.replace(boxes=glyph_boxes, runs=dataclasses.replace(runs, boxes=run_boxes)).take(kept)


def _colours(handles: list[Handle]) -> Int[np.ndarray, "item 4"]:
    """Red, green, blue and opacity. Text that is not painted has no opacity."""
    room = (ctypes.c_uint * (4 * len(handles)))()
    parts = [map(ctypes.byref, itertools.repeat(room), itertools.count(4 * k, 16)) for k in range(4)]
    known = np.fromiter(map(_fill_colour, handles, *parts), bool, len(handles))
    colours = np.frombuffer(memoryview(room), np.uint32).reshape(-1, 4).astype(int)
    colours[~known, 3] = 255
    colours[np.fromiter(map(_render_mode, handles), int, len(handles)) == raw.FPDF_TEXTRENDERMODE_INVISIBLE, 3] = 0
    return colours


def _camouflaged(
    boxes: Float[np.ndarray, "run 4"],
    colours: Int[np.ndarray, "run 4"],
    order: Int[np.ndarray, " run"],
    areas: Float[np.ndarray, "area 9"],
) -> Bool[np.ndarray, " run"]:
    """Runs that are not painted, or are painted in the colour behind them, and that lie on no picture."""
    found = (colours[:, :3].min(1) >= 255 - _ALIKE) | (colours[:, 3] == 0)
    if not len(areas):
        return found
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    # Dark text is in doubt only on a fill that is about as dark.
    brightness, fills = colours[:, :3].sum(1), areas[areas[:, 8] > 0]
    doubtful = found.copy()
    for runs in _batches(np.arange(len(boxes)), len(fills)):
        near = np.abs(brightness[runs, None] - fills[:, 5:8].sum(1)) <= 3 * _ALIKE
        doubtful[runs] |= near.any() and (near & _contains(centres[runs], fills)).any(1)
    for runs in _batches(np.flatnonzero(doubtful), len(areas)):
        here = _contains(centres[runs], areas)
        behind = here & (areas[:, 4] <= order[runs, None])
        top = areas[len(areas) - 1 - behind[:, ::-1].argmax(1)]
        same = (np.abs(top[:, 5:8] - colours[runs, :3]).max(1) <= _ALIKE) & (top[:, 8] != GRADIENT)
        found[runs] = np.where(behind.any(1), same | (colours[runs, 3] == 0), found[runs])
        found[runs] &= ~(here & (areas[:, 8] == PICTURE)).any(1)
    return found


def _covered(
    glyphs: Glyphs, order: Int[np.ndarray, " run"], areas: Float[np.ndarray, "area 9"]
) -> tuple[Bool[np.ndarray, " glyph"], Bool[np.ndarray, " glyph"]]:
    """Glyphs under an opaque fill that is painted later, and those under a picture."""
    under_fill, under_picture = np.zeros((2, len(glyphs)), bool)
    areas = areas[((areas[:, 8] == 255) | (areas[:, 8] == PICTURE)) & (areas[:, 4] > order.min())]
    if not len(areas):
        return under_fill, under_picture
    (x0, y0, x1, y1), touched = glyphs.runs.boxes.T[..., None].astype(np.float32), np.zeros(len(order), bool)
    left, top, right, bottom, place = np.ascontiguousarray(areas.T[:5])
    inset = 0.25 * glyphs.runs.sizes[:, None].astype(np.float32)
    for runs in _batches(np.arange(len(order)), len(areas)):
        overlap = (place > order[runs, None]) & (top < (y1 - inset)[runs]) & (bottom > (y0 + inset)[runs])
        touched[runs] = (overlap & (left < (x1 - inset / 2)[runs]) & (right > (x0 + inset / 2)[runs])).any(1)
    for chosen in _batches(np.flatnonzero(touched[glyphs.run]), len(areas)):
        centres = (glyphs.boxes[chosen, :2] + glyphs.boxes[chosen, 2:]) / 2
        over = _contains(centres, areas) & (place > order[glyphs.run[chosen], None])
        under_picture[chosen] = (over & (areas[:, 8] == PICTURE)).any(1)
        under_fill[chosen] = over.any(1) & ~under_picture[chosen]
    return under_fill, under_picture


def _batches(rows: Int[np.ndarray, " row"], n_columns: int) -> list[Int[np.ndarray, " some"]]:
    step = _MOST_PAIRS // max(n_columns, 1) + 1
    return [rows[start : start + step] for start in range(0, len(rows) if n_columns else 0, step)]


def _contains(points: Float[np.ndarray, "point 2"], boxes: np.ndarray) -> Bool[np.ndarray, "point box"]:
    (x, y), (x0, y0, x1, y1) = points.T[..., None], np.ascontiguousarray(boxes.T[:4])
    return (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)


def _in_any(points: Float[np.ndarray, "point 2"], boxes: Float[np.ndarray, "box 4"]) -> Bool[np.ndarray, " point"]:
    found = np.zeros(len(points), bool)
    for rows in _batches(np.arange(len(points)), len(boxes)):
        found[rows] = _contains(points[rows], boxes).any(1)
    return found


def _rendered(
    pdf_page: pdfium.PdfPage, glyphs: Glyphs, chosen: Int[np.ndarray, " chosen"]
) -> tuple[Bool[np.ndarray, " chosen"], Bool[np.ndarray, " chosen"]]:
    """Whether the page looks the same without each glyph, and whether its place is of one colour."""
    boxes = np.nan_to_num(glyphs.boxes[chosen]).clip(0, pdf_page.get_size() * 2)
    region, scale = np.array(hull(boxes)), _SCALE * max(1, 8 / max(np.median(glyphs.sizes[chosen]), 2))
    shown = cutout(pdf_page, region, scale)
    with left_out(glyphs.objects(chosen).tolist()):
        changes = np.abs(cutout(pdf_page, region, scale).image.astype(np.int16) - shown.image)
    margins = 0.2 * (boxes[:, 2:] - boxes[:, :2]) * (1, 0.5)  # A neighbour's ink reaches into the box.
    cores = shown.in_pixels(boxes + np.hstack([margins, -margins])).astype(int)
    places = [np.s_[y0 : y1 + 1, x0 : x1 + 1] for x0, y0, x1, y1 in cores.tolist()]
    unseen = np.array([changes[place].max() <= _ALIKE for place in places])
    return unseen, np.array([np.ptp(shown.image[place]) <= _ALIKE for place in places])
