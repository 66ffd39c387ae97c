"""The inputs of Holeček's network (section III-C), and batches of them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Sequence

import jraph
import numpy as np
from jaxtyping import Float, Int, UInt8
from PIL import Image, ImageDraw, ImageFont

from tabjax.page import NONE, Page

ALPHABET = "abcdefghijklmnopqrstuvwxyz0123456789 ,.-+:/%?$£€#()&'"
WORD_LENGTH = 40
CHARACTERS_A_WORD = 8  # The room in a batch.
COUNT_SCALE = 30
BASIC_FEATURES = 5  # The first text features: counts that tell nothing readable.
PICTURE_WIDTH, PICTURE_HEIGHT = 620, 877

_NUMBER_SCALES = np.array([1e2, 1e5, 1e9])
_NUMBER = re.compile(r"[-+]?([0-9][0-9.,']*?)(?:[.,]([0-9]{1,2}))?")
_LINE_OVERLAP = 0.5
_BATCH_WORDS = 768
_SPARE_NODES = 8  # jraph pads with at least one, and products are faster on round sizes.


class PaddedPages(jraph.GraphsTuple):
    """A padded GraphsTuple whose words, with a gap after each, have at most CHARACTERS_A_WORD characters a node.

    The network then spells them out in a fifth of the room that it keeps for any other graph.
    """

    @property
    def targets(self) -> Int[np.ndarray, "word output"]:
        return self.nodes["targets"]

    @property
    def characters(self) -> Int[np.ndarray, "word character"]:
        return self.nodes["characters"]


def field_of_view_neighbours(boxes: Float[np.ndarray, "word 4"], count: int) -> Int[np.ndarray, "word slot"]:
    """The `count` closest words to the left, above, to the right and below, in that order; NONE fills up.

    The diagonals that leave a box's corners part the page into four fields of 90 degrees.
    """
    table = np.full((len(boxes), 4, count), NONE, np.int32)
    x0, y0, x1, y1 = boxes.T
    dx, dy = ((low + high)[None] / 2 - (low + high)[:, None] / 2 for low, high in ((x0, x1), (y0, y1)))
    beyond_x, beyond_y = np.abs(dx) - (x1 - x0)[:, None] / 2, np.abs(dy) - (y1 - y0)[:, None] / 2
    sides = np.where(beyond_x > beyond_y, 2 * (dx > 0), 1 + 2 * (dy > 0))
    gap_x, gap_y = (beyond_x - (x1 - x0) / 2).clip(0), (beyond_y - (y1 - y0) / 2).clip(0)
    distances = np.sqrt(gap_x**2 + gap_y**2) + 1e-3 * (np.abs(dx) + np.abs(dy))  # Centres break ties.
    np.fill_diagonal(distances, np.inf)
    words = np.arange(len(boxes))
    for side in range(4):
        seen = np.where(sides == side, distances, np.inf)
        for rank in range(count):
            closest = seen.argmin(1)
            table[:, side, rank] = np.where(np.isfinite(seen[words, closest]), closest, NONE)
            seen[words, closest] = np.inf
    return table.reshape(len(boxes), -1)


def line_positions(boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "word 2"]:
    """Each word's line, and its place in it. It joins a line whose first word it overlaps by over half in y."""
    extents, lines = boxes[:, 1::2].tolist(), np.zeros(len(boxes), np.int32)
    line, (line_top, line_bottom) = -1, (-np.inf, -np.inf)
    for word in np.argsort(boxes[:, 1] + boxes[:, 3], kind="stable").tolist():
        top, bottom = extents[word]
        overlap = min(bottom, line_bottom) - max(top, line_top)
        if line < 0 or overlap <= _LINE_OVERLAP * min(bottom - top, line_bottom - line_top):
            line, line_top, line_bottom = line + 1, top, bottom
        lines[word] = line
    order = np.lexsort((boxes[:, 0], lines))
    places = np.empty_like(lines)
    places[order] = np.arange(len(boxes)) - np.searchsorted(lines[order], lines[order])
    return np.stack([lines, places], 1)


@functools.lru_cache(maxsize=2**17)
def word_features(text: str) -> tuple[Float[np.ndarray, " feature"], Int[np.ndarray, " character"]]:
    """The tailored features of a word, and its first characters as places in ALPHABET from 1, padded with 0."""
    codes = [code for c in unicodedata.normalize("NFKD", text).lower() if (code := ALPHABET.find(c)) >= 0]
    counts = [len(text), *(sum(map(kind, text)) for kind in (str.isupper, str.islower, str.isalpha, str.isdigit))]
    histograms = [np.bincount(np.array(part, int), minlength=len(ALPHABET)) for part in (codes, codes[:2], codes[-2:])]
    number = _NUMBER.fullmatch(text)
    value = float(re.sub(r"\D", "", number[1]) + "." + (number[2] or "")) if number else 0.0
    features = np.concatenate([np.concatenate([counts, *histograms]) / COUNT_SCALE, value / _NUMBER_SCALES])
    characters = np.array((codes + [-1] * WORD_LENGTH)[:WORD_LENGTH], np.int8) + 1
    return features.clip(0, 1).astype(np.float32), characters


def page_picture(page: Page) -> UInt8[np.ndarray, "y x"]:
    """The page's image at the paper's size. A page without one is drawn from its words, rules and fills."""
    if page.image is not None:
        return np.asarray(Image.fromarray(page.image).resize((PICTURE_WIDTH, PICTURE_HEIGHT), Image.Resampling.BOX))
    picture = Image.new("L", (PICTURE_WIDTH, PICTURE_HEIGHT), 255)
    draw = ImageDraw.Draw(picture)
    for boxes, grey in ((page.fills, 220), (page.rules, 0)):
        for box in _in_pixels(page, boxes).tolist():
            draw.rectangle(box, grey)
    for text, (x0, y0, _, y1) in zip(page.texts, _in_pixels(page, page.boxes).tolist(), strict=True):
        draw.text((x0, y0), text[:WORD_LENGTH], 0, _font(int(np.clip(y1 - y0, 4, 40))))
    return np.asarray(picture)


_font = functools.cache(ImageFont.load_default)


def _in_pixels(page: Page, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
    return (boxes * np.tile([PICTURE_WIDTH / page.width, PICTURE_HEIGHT / page.height], 2)).astype(np.float32)


def holecek_graph(page: Page, neighbours: int, picture: bool) -> jraph.GraphsTuple:
    """The page's words in reading order; the node feature `word` gives each one's index on the page.

    An edge leads from a neighbour to its word. Its `slot` is its column in `field_of_view_neighbours`, one-hot.
    """
    positions = np.hstack([line_positions(page.boxes), line_positions(page.boxes[:, [1, 0, 3, 2]])])
    order = np.lexsort((positions[:, 1], positions[:, 0]))
    text, characters = map(np.stack, zip(*(word_features(page.texts[word]) for word in order.tolist()), strict=True))
    nodes = {
        "word": order,
        "boxes": _in_pixels(page, page.boxes[order]),
        "positions": positions[order],
        "text": text,
        "characters": characters,
    }
    table = field_of_view_neighbours(page.boxes[order], neighbours)
    receivers, slots = np.nonzero(table != NONE)
    return jraph.GraphsTuple(
        nodes=nodes,
        edges={"slot": np.eye(table.shape[1], dtype=bool)[slots]},
        senders=table[receivers, slots],
        receivers=receivers.astype(np.int32),
        globals=page_picture(page)[None] if picture else None,
        n_node=np.array([len(page)]),
        n_edge=np.array([len(slots)]),
    )


def _room(graphs: Sequence[jraph.GraphsTuple]) -> int:
    """The words that a batch must have room for, so that its characters fit too."""
    words = sum(int(graph.n_node[0]) for graph in graphs)
    characters = words + sum(np.count_nonzero(graph.nodes["characters"]) for graph in graphs)
    return max(words, -(-int(characters) // CHARACTERS_A_WORD))


def fits(pages: int, graphs: Sequence[jraph.GraphsTuple]) -> bool:
    return len(graphs) == 1 or (len(graphs) <= pages and _room(graphs) <= _BATCH_WORDS)


def padded_batch(pages: int, graphs: Sequence[jraph.GraphsTuple]) -> PaddedPages:
    """Of one shape, unless a single page needs more; then of twice the size, or four times."""
    size = _BATCH_WORDS << ((_room(graphs) - 1) // _BATCH_WORDS).bit_length()
    batch = jraph.batch_np(graphs)
    n_edges = size * batch.edges["slot"].shape[1]
    return PaddedPages(*jraph.pad_with_graphs(batch, size + _SPARE_NODES, n_edges, pages + 1))
