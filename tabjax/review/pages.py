"""The words and pictures of pages, read when they are first wanted."""

from __future__ import annotations

import collections
import contextlib
import io
import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from PIL import Image, ImageOps

from tabjax import readers
from tabjax.batch.inputs import Input
from tabjax.document import PageInfo
from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.writers.pictures import LONG_SIDE, page_picture

_Value = TypeVar("_Value")


class _Recent(Generic[_Value]):
    """The values last asked for. One is made at a time, and those at hand do not wait for it."""

    def __init__(self, size: int) -> None:
        self._size, self._making = size, threading.Lock()
        self.values: collections.OrderedDict[Hashable, _Value] = collections.OrderedDict()

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        with contextlib.suppress(KeyError):
            self.values.move_to_end(key)
            return self.values[key]
        with self._making:
            value = self.values[key] = self.values[key] if key in self.values else make()
            if len(self.values) > self._size:
                self.values.popitem(last=False)
            return value


class Pages:
    def __init__(self, options: dict[str, Any]) -> None:
        """`options` are keyword arguments of `readers.read`."""
        self._options = {name: value for name, value in options.items() if name != "pages"}
        self._pages, self._pictures = _Recent[Page](300), _Recent[bytes](60)

    def page(self, item: Input, number: int) -> Page:
        return self._pages.get((item, item.version(), number), lambda: self._read(item, number))

    def at_hand(self, item: Input, number: int) -> Page | None:
        return self._pages.values.get((item, item.version(), number))

    def png(self, item: Input, info: PageInfo) -> bytes:
        def make() -> bytes:
            buffer = io.BytesIO()
            self._picture(item, info).save(buffer, "PNG", compress_level=1)
            return buffer.getvalue()

        return self._pictures.get((item, item.version(), info), make)

    def _picture(self, item: Input, info: PageInfo) -> Image.Image:
        """Without OCR where that can be, since it takes seconds. A photo that the reader flattens changes its size."""
        with contextlib.suppress(InputError):
            page = self._read(item, info.number, ocr="never", images=True)
            if PageInfo(page.number, page.width, page.height) == info:
                return page_picture(page)
        with contextlib.suppress(OSError, ValueError, EOFError), Image.open(item.path) as picture:
            picture.seek(info.number - 1)
            shown = ImageOps.exif_transpose(picture)
            if shown.mode in ("1", "L", "RGB") and shown.size == (info.width, info.height):
                shown = shown.convert("RGB" if shown.mode == "RGB" else "L")
                shown.thumbnail((LONG_SIDE, LONG_SIDE))
                return shown
        page = self._read(item, info.number, images=True)
        self._pages.get((item, item.version(), info.number), lambda: page.replace(image=None))
        return page_picture(page)

    def _read(self, item: Input, number: int, **changes: Any) -> Page:
        (page,) = readers.read(item.source(), number, **self._options | changes)
        return page
