"""The Chinese, Japanese and Korean fonts that PDF viewers supply themselves, so that no font file is needed."""

from __future__ import annotations

import copy
import functools
from typing import Any

from reportlab.pdfbase import cidfonts

# Each face's map from Unicode, and the legacy encoding whose characters it has.
FACES = {
    "STSong-Light": ("UniGB-UCS2-H", "gbk"),
    "MSung-Light": ("UniCNS-UCS2-H", "cp950"),
    "HeiseiMin-W3": ("UniJIS-UCS2-H", "cp932"),
    "HeiseiKakuGo-W5": ("UniJIS-UCS2-H", "cp932"),
    "HYSMyeongJo-Medium": ("UniKS-UCS2-H", "cp949"),
    "HYGothic-Medium": ("UniKS-UCS2-H", "cp949"),
}
BOLD = ",Bold"  # After a face's name, it asks the viewer to embolden the face.
_SIGNS = "€£¥₩–—·’“”•©º"  # Later supplements of the character collections added most of these.


@functools.cache
def _advances(codec: str) -> dict[str, float]:
    repertoire = "".join(map(chr, range(0xA1, 0xD800))) + "".join(map(chr, range(0xF900, 0xFFF0)))
    wide = set(repertoire.encode(codec, "ignore").decode(codec)) | set(_SIGNS)
    narrow = "".join(map(chr, range(32, 127))) + ("¥" if codec == "cp932" else "")
    return dict.fromkeys(sorted(wide), 1.0) | dict.fromkeys(narrow, 0.5)


class CidFont(cidfonts.UnicodeCIDFont):
    """A face with half-width ASCII and all else full-width. reportlab's own widths differ from those it writes."""

    def __init__(self, name: str) -> None:
        self._face = name.removesuffix(BOLD)
        super().__init__(self._face)
        self.name = self.fontName = name
        self.encodingName, codec = FACES[self._face]
        self.advances = _advances(codec)

    def addObjects(self, doc: Any) -> None:  # noqa: N802
        resource = f"F{len(doc.fontMapping) + 1}"
        font = copy.deepcopy(cidfonts.CIDFontInfo[self._face])
        font |= {"Name": f"/{resource}", "Encoding": f"/{self.encodingName}", "BaseFont": f"/{self.name}"}
        last_narrow = 100 if "JIS" in self.encodingName else 96 if "KS" in self.encodingName else 95
        font["DescendantFonts"][0] |= {"BaseFont": f"/{self.name}", "DW": 1000, "W": [1, last_narrow, 500]}
        doc.idToObject["BasicFonts"].dict[resource] = doc.Reference(cidfonts.structToPDF(font), resource)
        doc.fontMapping[self.name] = f"/{resource}"
