"""Compares the PDF reader's words with those of pdfplumber and of Poppler's pdftotext.

    python benchmarks/reader_words.py FOLDER --cache=DIR [--examples=20]

Words are matched by place. Where they differ, overlapping words form a group, and the group is named for its kind
of difference. The peers are no truth: docs/pdf-text.md says who is right in each kind.
"""

from __future__ import annotations

import argparse
import collections
import hashlib
import html
import json
import re
import subprocess
import time
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tabjax.errors import InputError
from tabjax.page import shared_areas
from tabjax.readers import read

Words = list[tuple[str, float, float, float, float]]  # Text and box.
PAGES = 3  # Of each file.
_POPPLER_WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def pdftotext_words(path: Path) -> list[Words]:
    command = ["pdftotext", "-bbox", "-cropbox", "-l", str(PAGES), str(path), "-"]
    pages = subprocess.run(command, capture_output=True).stdout.decode(errors="replace").split("<page ")[1:]
    return [
        [
            (html.unescape(text), float(x0), float(y0), float(x1), float(y1))
            for x0, y0, x1, y1, text in _POPPLER_WORD.findall(page)
        ]
        for page in pages
    ]


def pdfplumber_words(path: Path) -> list[Words]:
    import pdfplumber

    pages = []
    with pdfplumber.open(path) as document:
        for page in document.pages[:PAGES]:
            x, y = page.cropbox[:2]
            words = page.extract_words(x_tolerance_ratio=0.15)
            pages.append([(w["text"], w["x0"] - x, w["top"] - y, w["x1"] - x, w["bottom"] - y) for w in words])
    return pages


PEERS = {"pdfplumber": pdfplumber_words, "pdftotext": pdftotext_words}


def cached(peer: Callable[[Path], list[Words]], path: Path, cache: Path) -> list[Words]:
    file = cache / f"{peer.__name__}-{hashlib.sha256(path.read_bytes()).hexdigest()[:16]}.json"
    if not file.exists():
        file.write_text(json.dumps(peer(path)))
    return json.loads(file.read_text())


def groups(ours: Words, theirs: Words) -> Iterator[tuple[list[str], list[str]]]:
    """The texts, from left to right, of each set of words that overlap by half of the smaller box."""
    boxes = np.array([word[1:] for word in ours + theirs]).reshape(-1, 4)
    areas, n = (boxes[:, 2:] - boxes[:, :2]).prod(1), len(ours)
    first, second = np.nonzero(shared_areas(boxes[:n], boxes[n:]) > 0.5 * np.minimum(areas[:n, None], areas[n:]))
    _, labels = connected_components(coo_array((np.ones(len(first)), (first, second + n)), (len(boxes),) * 2))
    found: dict[int, tuple[list[str], list[str]]] = collections.defaultdict(lambda: ([], []))
    for index in np.argsort(boxes[:, 0], kind="stable").tolist():
        found[labels[index]][index >= n].append(ours[index][0] if index < n else theirs[index - n][0])
    yield from found.values()


def difference(ours: list[str], theirs: list[str]) -> str:
    if sorted(ours) == sorted(theirs):
        return "same"
    if not ours or not theirs:
        return "only ours" if ours else "only theirs"
    mine, other = (unicodedata.normalize("NFKC", "".join(words)) for words in (ours, theirs))
    if mine == other:
        return "spelling" if len(ours) == len(theirs) else "we split" if len(ours) > len(theirs) else "we join"
    if sorted(mine) == sorted(other):
        return "order"
    return "doubled" if set(mine) == set(other) and len(other) >= 2 * len(mine) else "characters"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache", type=Path, required=True, help="a folder for the peers' words")
    parser.add_argument("--examples", type=int, default=0, help="files to show for each kind on which the peers agree")
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    counts: dict[str, collections.Counter[str]] = {name: collections.Counter() for name in (*PEERS, "both")}
    examples: dict[str, dict[str, list]] = collections.defaultdict(lambda: collections.defaultdict(list))
    paths, n_pages, seconds = sorted(options.folder.rglob("*.pdf")), 0, 0.0
    for path in paths:
        try:
            start = time.process_time()
            pages = [page for page, _ in zip(read(path, ocr="never"), range(PAGES), strict=False)]
            seconds, n_pages = seconds + time.process_time() - start, n_pages + len(pages)
        except InputError as error:
            print(error)
            continue
        peers = {name: cached(peer, path, options.cache) for name, peer in PEERS.items()}
        for page, *their_pages in zip(pages, *peers.values(), strict=False):
            ours: Words = [(text, *box) for text, box in zip(page.texts, page.boxes.tolist(), strict=True)]
            found = [collections.Counter((tuple(a), tuple(b)) for a, b in groups(ours, w)) for w in their_pages]
            for name, pairs in zip(counts, [*found, found[0] & found[1]], strict=True):
                for mine, theirs in pairs.elements():
                    kind = difference(list(mine), list(theirs))
                    counts[name][kind] += len(mine) or len(theirs)
                    if name == "both" and kind != "same":
                        examples[kind][f"{path.name}:{page.number}"].append(f"{' '.join(mine)} | {' '.join(theirs)}")
    print(f"{len(paths)} files, {n_pages} pages, {1000 * seconds / n_pages:.1f} ms a page\n")
    print(f"| Words | {' | '.join(counts)} |\n|---|---|---|---|")
    for kind, _ in (counts["pdfplumber"] + counts["pdftotext"]).most_common():
        print(f"| {kind} | {' | '.join(f'{column[kind]:,}' for column in counts.values())} |")
    for kind, files in examples.items():
        for where, found_here in sorted(files.items(), key=lambda item: -len(item[1]))[: options.examples]:
            print(f"{kind}: {where} ({len(found_here)}): {[text[:60] for text in found_here[:4]]}")


if __name__ == "__main__":
    main()
