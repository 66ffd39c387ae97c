"""Quick calls into pdfium. A page needs thousands, and ctypes' checks of their arguments take half of the time."""

from __future__ import annotations

import ctypes
import functools
from typing import Any

_prototype = functools.cache(ctypes.PYFUNCTYPE)


class Handle(ctypes.c_void_p):
    """As a subclass, a result stays a pointer that can be passed on, and does not become an int."""


def unchecked(function: Any, returns: Any = ctypes.c_int) -> Any:
    """`function` for ints, Handles and `ctypes.byref`s. An address passed as an int would be cut to 32 bits."""
    quick: Any = ctypes.cast(function, _prototype(returns))
    quick.argtypes = None
    return quick
